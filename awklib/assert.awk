# assert(condition, string) reports string, and ends the program with status 1, unless condition holds.
# Include this file first, so that its END rule can skip the others.

function assert(condition, string)
{
    if (condition)
        return
    printf "%s\n", (FILENAME ":" FNR ": assertion failed: " string) > "/dev/stderr"
    exit (_assert_exit = 1)
}

END { if (_assert_exit) exit 1 }
