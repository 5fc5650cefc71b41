/^[A-Z]/ { print NR, $1 }
