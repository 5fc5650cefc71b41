{ c[substr($1, 1, 1)]++ } END { for (k in c) n++; print n }
