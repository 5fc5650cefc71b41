$6 ~ /GET|HEAD/ && $7 !~ /^\/api/ { print $1 "\t" $7 }
