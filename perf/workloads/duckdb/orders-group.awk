# flags: --from=csv -H
# duckdb: SELECT city, count(*), sum(quantity) FROM read_csv($file, header = true) GROUP BY city
{ rows[@"city"]++; total[@"city"] += @"quantity" }
END { for (city in rows) print city, rows[city], total[city] }
