# Several patterns and match(): the addresses named in lines that report trouble.
/[Ff]ail|[Ii]nvalid|error| 40[34] / {
    if (match($0, /[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+/)) trouble[substr($0, RSTART, RLENGTH)]++
    else anonymous++
}
END { for (address in trouble) print address, trouble[address]; print anonymous + 0 }
