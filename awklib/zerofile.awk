# Calls the program's zerofile(name, position) for each file without records. position is the index of the file in ARGV.

ENDFILE {
    if (FNR == 0)
        zerofile(FILENAME, ARGIND)
}
