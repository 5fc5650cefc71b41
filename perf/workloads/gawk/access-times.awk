BEGIN { split("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", names); for (i in names) month[names[i]] = i }
{
    split(substr($4, 2), t, /[\/:]/)
    print strftime("%Y-%m-%dT%H:%M:%S %a", mktime(t[3] " " month[t[2]] " " t[1] " " t[4] " " t[5] " " t[6]) + 3600), $1
}
