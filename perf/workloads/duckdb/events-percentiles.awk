# flags: --from=json
# duckdb: SELECT service, quantile_disc(req.ms, 0.5), quantile_disc(req.ms, 0.99) FROM read_json($file, format = 'newline_delimited') GROUP BY service
{ ms[@"service"][@"req.ms"]++ }
END { for (service in ms) print service, quantile(ms[service], 0.5), quantile(ms[service], 0.99) }
