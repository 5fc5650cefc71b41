# versus rg: rg --no-config -j1 -c Macintosh "$@"
# versus rg --no-mmap: rg --no-mmap --no-config -j1 -c Macintosh "$@"
/Macintosh/ { n++ } END { print n }
