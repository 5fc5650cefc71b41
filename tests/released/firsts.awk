!seen[$1]++ { order[++count] = $1; first[$1] = $2 }
$2 > most { most = $2; line = $0 }
$2 % 20 == 7 { item[++items] = $2 / 4; item[++items] = $3 ""; item[++items] = $9; print "seven:", $2 }
{ n[$1][$3]++; sum += $2 / 8 }
END {
  for (i = 1; i <= count; i++) print order[i], first[order[i]], (first[order[i]] > 5), n[order[i]]["é"]
  for (i = 1; i <= items; i++) print item[i], (item[i] > 5), (item[i] == 0)
  print most, line, sum, NR, $1
}
