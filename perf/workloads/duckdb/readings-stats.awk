# duckdb: SELECT station, printf('%.1f %.1f %.1f', min(degrees), sum(degrees) / count(*), max(degrees)) FROM read_csv($file, delim = ';', header = false, auto_detect = false, columns = {station: 'VARCHAR', degrees: 'DOUBLE'}) GROUP BY station
BEGIN { FS = ";" }
{
    if (!($1 in n)) lo[$1] = hi[$1] = $2
    else { if ($2 < lo[$1]) lo[$1] = $2; if ($2 > hi[$1]) hi[$1] = $2 }
    n[$1]++; sum[$1] += $2
}
END { for (k in n) printf "%s %.1f %.1f %.1f\n", k, lo[k], sum[k] / n[k], hi[k] }
