# inputs: access.gz
# versus zcat: zcat "$@" | tsawk '{ bytes[$9] += $10 } END { for (status in bytes) print status, bytes[status] }'
{ bytes[$9] += $10 }
END { for (status in bytes) print status, bytes[status] }
