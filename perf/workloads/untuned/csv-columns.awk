BEGIN { FS = ","; OFS = "|" } { print $NF, $(NF-1), $1 }
