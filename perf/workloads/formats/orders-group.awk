# flags: --from=csv -H
# versus mlr: mlr --icsv --onidx --ofs ' ' stats1 -a count,sum -f quantity -g city "$@"
# versus gawk: gawk -v FPAT='[^,]*|"([^"]|"")*"' 'NR > 1 { rows[$4]++; total[$4] += $6 } END { for (key in rows) { city = key; gsub(/"/, "", city); print city, rows[key], total[key] } }' "$@"
{ rows[@"city"]++; total[@"city"] += @"quantity" }
END { for (city in rows) print city, rows[city], total[city] }
