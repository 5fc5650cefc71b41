# What one-liners commonly do. The code that this runs goes into the code cache.
function share(part, whole) { return whole ? 100 * part / whole : 0 }

BEGIN { OFS = "\t" }
NR == 1
!seen[$1]++ { print $1, $NF }
/^[a-z]+ (1|2)/ && $2 >= limit || $1 == "alpha" { sum[$1] += $2; total += $2 }
$3 ~ /html/ { gsub(/[0-9]+/, "N"); sub(/a/, "b", $3); $2 = NF; print }
{
    count = split($3, parts, "/")
    for (i = 1; i <= count; i++) if (length(parts[i]) > 0) text = text toupper(substr(parts[i], 1, 1))
    if (match($0, /\.[a-z]+/) || index($0, "?")) next
}
END {
    for (key in sum) printf "%-8s %d %.2f\n", key, sum[key], share(sum[key], total)
    print NR, text, total / NR, int(total) % 7, ("beta" in sum)
}
