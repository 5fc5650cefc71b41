# flags: --from=json
# versus jq: jq -c 'select(.level == "error" and .req.ms > 100)' "$@"
@"level" == "error" && @"req.ms" > 100
