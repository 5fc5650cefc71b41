{ n = split($7, p, "/"); d[n]++ } END { for (i = 1; i < 9; i++) print i, d[i] + 0 }
