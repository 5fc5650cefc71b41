# Drops the operands that name files which cannot be read.

BEGIN { _readable_check() }

function _readable_check(    at, name, line)
{
    for (at = 1; at < ARGC; at++) {
        name = ARGV[at]
        # Assignments are no files, and a test of standard input would take a line from it.
        if (name ~ /^(|-|\/dev\/stdin)$|^[a-zA-Z_][a-zA-Z0-9_]*(::[a-zA-Z_][a-zA-Z0-9_]*)?=/)
            continue
        if ((getline line < name) < 0)
            delete ARGV[at]
        else
            close(name)
    }
}
