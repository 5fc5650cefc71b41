$9 ~ /^4/ { n[$9]++ } END { for (k in n) t += n[k]; print t }
