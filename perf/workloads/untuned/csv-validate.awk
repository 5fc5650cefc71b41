BEGIN { FS = "," } NF != 10 || $3 == "" { bad++ } END { print bad + 0 }
