# ctime([seconds]) returns a time as the command date shows it. Without seconds, or with 0, it is the present.

function ctime(seconds)
{
    return strftime("%a %b %e %H:%M:%S %Z %Y", seconds + 0 ? seconds : systime())
}
