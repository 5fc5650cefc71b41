# Calls the program's beginfile(name) before the first record of each file, and its endfile(name) after the last.

FNR == 1 {
    _ftrans_end()
    _ftrans_open = 1
    beginfile(_ftrans_name = FILENAME)
}

END { _ftrans_end() }

function _ftrans_end()
{
    if (!_ftrans_open)
        return
    _ftrans_open = 0
    endfile(_ftrans_name)
}
