# Makes lines of CSV, in POSIX awk. The separator is a comma unless sep is given.
#
# tocsv(fields [, sep])  returns fields[1], fields[2] and so on, up to the first gap, as one line
# tocsv_rec([sep])       returns the current record as one line

function tocsv(fields, sep,    line, i)
{
    if (sep == "")
        sep = ","
    line = ""
    for (i = 1; i in fields; i++)
        line = line (i > 1 ? sep : "") _tocsv_quote(fields[i], sep)
    return line
}

function tocsv_rec(sep,    fields, i)
{
    for (i = 1; i <= NF; i++)
        fields[i] = $i
    return tocsv(fields, sep)
}

function _tocsv_quote(text, sep)
{
    if (text !~ /["\r\n]/ && !index(text, sep))
        return text
    gsub(/"/, "\"\"", text)
    return "\"" text "\""
}
