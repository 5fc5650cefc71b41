# What is printed while a file is read replaces that file.
#   inplace::suffix   keeps the original under its name plus this suffix; INPLACE_SUFFIX is the older name
#   inplace::enable   0 leaves the files that follow as they are

@load "inplace"
@namespace "inplace"

BEGIN { enable = 1 }

# A file is finished only when the next one starts, so that every ENDFILE rule still prints into it.
BEGINFILE {
    finish()
    if (enable && begin(FILENAME) == 0) filename = FILENAME
}

END { finish() }

function finish() {
    if (filename != "") end(filename, suffix != "" ? suffix : awk::INPLACE_SUFFIX)
    filename = ""
}
