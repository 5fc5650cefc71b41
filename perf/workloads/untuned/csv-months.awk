BEGIN { FS = "," } { k = substr($2, 1, 7); s[k] += $5 * $6; c[k]++ } END { for (k in s) t += int(s[k] / c[k]); print t }
