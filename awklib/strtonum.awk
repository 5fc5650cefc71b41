# mystrtonum(str) is strtonum in POSIX awk. It reads octal, hexadecimal and decimal numbers, and returns "NOT-A-NUMBER" for other text.

function mystrtonum(str)
{
    if (str ~ /^0[0-7]*$/)
        return _strtonum_digits(str, 8)
    if (str ~ /^0[xX][0-9a-fA-F]+$/)
        return _strtonum_digits(tolower(substr(str, 3)), 16)
    return str ~ /^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$/ ? str + 0 : "NOT-A-NUMBER"
}

function _strtonum_digits(digits, base,    value, at)
{
    for (at = 1; at <= length(digits); at++)
        value = value * base + index("123456789abcdef", substr(digits, at, 1))
    return value
}
