# rewind() leaves the present file, and reads it again from its start.

function rewind(    at)
{
    for (at = ARGC++; at > ARGIND; at--)
        ARGV[at] = ARGV[at - 1]
    nextfile
}
