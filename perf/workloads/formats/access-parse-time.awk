# versus tsawk-plain: tsawk '{ n[substr($4, 2, 17)]++ } END { for (minute in n) print n[minute] }' "$@"
{ n[int(parse_time($4) / 60)]++ }
END { for (minute in n) print n[minute] }
