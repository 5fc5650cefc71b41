# Arrays in functions: the key=value pairs of each line, and how many values each key has.
function parse(pairs,    i, at, count) {
    delete pairs
    for (i = 1; i <= NF; i++)
        if ((at = index($i, "=")) > 1) { pairs[substr($i, 1, at - 1)] = substr($i, at + 1); count++ }
    return count
}
function tally(pairs,    key) {
    for (key in pairs) if (!seen[key, pairs[key]]++) distinct[key]++
}
parse(found) { tally(found) }
END { for (key in distinct) print key, distinct[key] }
