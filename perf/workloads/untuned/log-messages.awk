{ sub(/\[[0-9]+\]/, "", $5); t[$5 " " $6]++ } END { for (k in t) n++; print n }
