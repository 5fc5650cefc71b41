match($0, /port [0-9]+/) { print substr($0, RSTART + 5, RLENGTH - 5) }
