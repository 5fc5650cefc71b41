BEGIN { FS = "," } $2 != last { n++ } { last = $2 } END { print n }
