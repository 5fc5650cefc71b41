# The ratio is to tsawk's own plain split, so 0.67 means 1.5 times its time.
# flags: --from=clf
# versus tsawk-plain: tsawk '{ bytes[$9] += $10 } END { for (status in bytes) print status, bytes[status] }' "$@"
{ bytes[@"status"] += @"bytes" }
END { for (status in bytes) print status, bytes[status] }
