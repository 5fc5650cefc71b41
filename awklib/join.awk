# join(array, start, end [, sep]) returns array[start] to array[end] as one string.
# The separator is a space if sep is empty, and nothing if sep is SUBSEP.

function join(array, start, end, sep,    glue, text)
{
    glue = sep == "" ? " " : sep == SUBSEP ? "" : sep
    text = array[start]
    while (++start <= end + 0)
        text = text glue array[start]
    return text
}
