# shell_quote(s) returns s as one word for a POSIX shell.

function shell_quote(s,    word, at)
{
    word = ""
    while ((at = index(s, "'")) > 0) {
        word = word "'" substr(s, 1, at - 1) "'\"'\""
        s = substr(s, at + 1)
    }
    return word "'" s "'"
}
