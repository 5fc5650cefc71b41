# Rewriting a table: a date taken apart, a name in capitals and a computed column.
BEGIN { FS = OFS = "," }
{
    split($2, date, "-")
    $2 = date[3] "/" date[2] "/" date[1]
    $4 = toupper($4)
    $(NF + 1) = sprintf("%.2f", $5 * $6)
    print
}
