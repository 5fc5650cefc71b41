# flags: --from=json
# duckdb: SELECT service, count(*), sum(req.ms) FROM read_json($file, format = 'newline_delimited') GROUP BY service
{ rows[@"service"]++; total[@"service"] += @"req.ms" }
END { for (service in rows) print service, rows[service], total[service] }
