# versus rg: rg --no-config -j1 -c -i 'spider|crawler' "$@"
# versus rg --no-mmap: rg --no-mmap --no-config -j1 -c -i 'spider|crawler' "$@"
tolower($0) ~ /spider|crawler/ { n++ } END { print n }
