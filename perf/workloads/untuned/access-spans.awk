!($1 in f) { f[$1] = NR } { l[$1] = NR } END { for (k in f) s += l[k] - f[k]; printf "%.0f\n", s }
