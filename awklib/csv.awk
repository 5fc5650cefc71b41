# Reads and writes CSV, in POSIX awk. It changes no variable of the caller but NR and FNR, as getline does.
#
# csv_read(rec), csv_read_file(rec, file), csv_read_command(rec, cmd)
#     fill rec[1] to rec[n] and return n, 0 at the end, or -1 on an error such as a quote that is never closed
# csv_header(rec)
#     turns rec[position] = name into rec[name] = position
# csv_write(rec), csv_write_file(rec, file), csv_append_file(rec, file), csv_write_command(rec, cmd)
#     write rec[1], rec[2] and so on, up to the first gap, as one row

function csv_read(rec)              { return _csv_read(rec, "main") }
function csv_read_file(rec, file)   { return _csv_read(rec, "file", file) }
function csv_read_command(rec, cmd) { return _csv_read(rec, "command", cmd) }

function csv_write(rec)              { printf "%s", _csv_row(rec) }
function csv_write_file(rec, file)   { printf "%s", _csv_row(rec) > file }
function csv_append_file(rec, file)  { printf "%s", _csv_row(rec) >> file }
function csv_write_command(rec, cmd) { printf "%s", _csv_row(rec) | cmd }

function csv_header(rec,    names, count, i)
{
    for (count = 0; (count + 1) in rec; count++)
        names[count + 1] = rec[count + 1]
    split("", rec)
    for (i = 1; i <= count; i++)
        rec[names[i]] = i
}

function _csv_read(rec, kind, source,    callers_rs, count)
{
    split("", rec)
    callers_rs = RS
    if (callers_rs != "\n")
        RS = "\n"
    count = _csv_read_row(rec, kind, source)
    if (callers_rs != "\n")
        RS = callers_rs
    return count
}

# A row goes on in the next line while it holds an odd number of quotes.
function _csv_read_row(rec, kind, source,    status, line, row, quotes)
{
    do {
        if (kind == "main")
            status = (getline line)
        else if (kind == "file")
            status = (getline line < source)
        else
            status = (source | getline line)
        if (status <= 0)
            return status < 0 || quotes ? -1 : 0
        sub(/\r$/, "", line)
        row = quotes ? row "\n" line : line
        quotes += gsub(/"/, "&", line)
    } while (quotes % 2)

    if (quotes)
        return _csv_split_quoted(row, rec)
    if (row != "")
        return split(row, rec, ",")
    rec[1] = ""
    return 1
}

# Cut at its quotes, a row has quoted text in its even parts. An empty part between two of them was a doubled quote.
function _csv_split_quoted(row, rec,    parts, part_count, cells, cell_count, count, i, j)
{
    part_count = split(row, parts, /"/)
    rec[count = 1] = ""
    for (i = 1; i <= part_count; i++) {
        if (i % 2 == 0)
            rec[count] = rec[count] parts[i]
        else if (parts[i] != "") {
            cell_count = split(parts[i], cells, /,/)
            rec[count] = rec[count] cells[1]
            for (j = 2; j <= cell_count; j++)
                rec[++count] = cells[j]
        } else if (i > 1 && i < part_count)
            rec[count] = rec[count] "\""
    }
    # Only split gives text the type of input, which compares as a number if it looks like one.
    for (i = 1; i <= count; i++)
        if (split(rec[i], cells, /,/) == 1)
            rec[i] = cells[1]
    return count
}

function _csv_row(rec,    row, text, i)
{
    for (i = 1; i in rec; i++) {
        text = rec[i] ""
        if (text ~ /[",\r\n]/) {
            gsub(/"/, "\"\"", text)
            text = "\"" text "\""
        }
        row = i > 1 ? row "," text : text
    }
    return row "\n"
}
