{ m[substr($4, 2, 17)]++ } END { for (k in m) if (m[k] > x) x = m[k]; print x }
