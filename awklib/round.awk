# round(x) returns the whole number nearest to x. A half goes away from zero, not to even as in printf.

function round(x,    whole, rest)
{
    whole = int(x)
    # Adding a half first would round 0.49999999999999994 up.
    rest = x - whole
    return whole + (rest >= 0.5) - (rest <= -0.5)
}
