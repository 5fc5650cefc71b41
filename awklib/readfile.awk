# readfile(file) returns the whole text of a file, or "" if it cannot be read.

function readfile(file,    callers_rs, text, status)
{
    callers_rs = RS
    # This matches only an empty file, so any other is one record.
    RS = "^$"
    status = (getline text < file)
    RS = callers_rs
    close(file)
    return status > 0 ? text : ""
}
