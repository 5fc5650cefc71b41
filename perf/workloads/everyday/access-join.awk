# A two-file join: the category of each client, from a table of orders.
# inputs: csv access
NR == FNR { split($0, order, ","); category[order[8]] = order[3]; next }
$1 in category { print category[$1], $7, $9 }
