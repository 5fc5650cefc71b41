# versus rg: rg --no-config -j1 -c Macintosh "$@"
/Macintosh/ { n++ } END { print n }
