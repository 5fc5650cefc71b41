BEGIN { FS = "\"" } $4 != "-" { split($4, u, "/"); r[u[3]]++ } END { for (k in r) n++; print n }
