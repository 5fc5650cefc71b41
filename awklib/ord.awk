# ord(str) returns the code of the first character of str, for codes up to 255. chr(c) is its inverse.

function ord(str)
{
    if (!("A" in _ord_))
        _ord_init()
    return _ord_[substr(str, 1, 1)]
}

function chr(c)
{
    return sprintf("%c", +c)
}

function _ord_init(    code)
{
    for (code = 255; code >= 0; code--)
        _ord_[chr(code)] = code
}

# Some scripts read the table themselves.
BEGIN { _ord_init() }
