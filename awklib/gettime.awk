# getlocaltime(time) fills an array with the parts of the present time, and returns that time as the command date shows it.

function getlocaltime(time,    now, pairs, count, i, pair)
{
    now = systime()
    delete time
    count = split("second:S minute:M hour:H althour:I monthday:d month:m year:y fullyear:Y weekday:w altweekday:u yearday:j " \
        "weeknum:U altweeknum:W monthname:B shortmonth:b dayname:A shortdayname:a timezone:Z ampm:p", pairs, " ")
    for (i = 1; i <= count; i++) {
        split(pairs[i], pair, ":")
        time[pair[1]] = strftime("%" pair[2], now)
        if (pair[2] !~ /[BbAaZp]/)
            time[pair[1]] += 0
    }
    return strftime("%a %b %e %H:%M:%S %Z %Y", now)
}
