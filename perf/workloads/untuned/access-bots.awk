tolower($0) ~ /bot/ { b++; next } { h++ } END { printf "%.2f\n", b / (b + h) }
