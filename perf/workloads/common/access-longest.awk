# counts: characters
length($0) > max { max = length($0); line = $0 } END { print max, line }
