# What programs commonly do to large files. The JIT and the planner that this runs go into the code cache.
function half(number) { return number / 2 }

/warm/ && NF > 1 { count[$1]++; total += half(length($2)); if (length($0) > longest) longest = length($0) }
$1 != "" { for (i = 1; i <= NF; i++) last = substr($i, 1, 2) "."; print $1, last; printf "%d\n", NF }
END { for (key in count) print key, count[key], total, longest }
