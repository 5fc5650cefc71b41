{ b = $10 == "-" ? 0 : $10; if (b > 10000) big++; else small++ } END { print big, small }
