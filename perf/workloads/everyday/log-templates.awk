# String functions: each line with its numbers and addresses masked, counted as a kind of message.
{
    message = tolower(substr($0, index($0, $5)))
    gsub(/[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+/, "<ip>", message)
    gsub(/[0-9]+/, "<n>", message)
    sub(/[ \r]+$/, "", message)
    kinds[substr(message, 1, 60)]++
}
END { for (kind in kinds) print kinds[kind], kind }
