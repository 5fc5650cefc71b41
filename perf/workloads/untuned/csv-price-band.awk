BEGIN { FS = "," } NR > 1 && $6 > 20 && $6 < 60 { print $1, $3 }
