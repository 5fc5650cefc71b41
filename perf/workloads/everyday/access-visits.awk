# Visits per client: a request after half an hour of silence starts a new one.
{
    split(substr($4, 2), part, /[\/:]/)
    now = part[1] * 86400 + part[4] * 3600 + part[5] * 60 + part[6]
    if (!($1 in last) || now - last[$1] > 1800) visits[$1]++
    last[$1] = now
}
END { for (client in visits) print client, visits[client] }
