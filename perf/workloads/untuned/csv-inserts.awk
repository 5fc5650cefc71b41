BEGIN { FS = "," } { printf "INSERT INTO t VALUES (%d, \"%s\", %.2f);\n", $1, $3, $6 }
