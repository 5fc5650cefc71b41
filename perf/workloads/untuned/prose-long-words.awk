{ for (i = NF; i > 0; i--) if (length($i) > 8) n++ } END { print n }
