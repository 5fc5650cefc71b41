$6 == "Failed" { u[$9]++ } END { for (k in u) n++; print n }
