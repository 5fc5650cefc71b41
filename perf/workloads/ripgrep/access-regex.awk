# versus rg: rg --no-config -j1 -c '(bot|spider|crawler)/[0-9]+\.[0-9]' "$@"
# versus rg --no-mmap: rg --no-mmap --no-config -j1 -c '(bot|spider|crawler)/[0-9]+\.[0-9]' "$@"
/(bot|spider|crawler)\/[0-9]+\.[0-9]/ { n++ } END { print n }
