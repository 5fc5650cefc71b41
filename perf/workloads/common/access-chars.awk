# counts: characters
NR % 20 == 0 { n = length($0); for (i = 1; i <= n; i++) c[substr($0, i, 1)]++ } END { for (k in c) print k, c[k] }
