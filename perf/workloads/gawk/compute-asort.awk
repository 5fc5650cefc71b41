BEGIN {
    for (round = 0; round < 4; round++) {
        for (i = 1; i <= 300000; i++) { x = (x * 1103 + 12345) % 1000003; numbers[i] = x / 7; words["w" x] = "v" x % 9973 "-" i }
        asort(numbers, sorted); print sorted[1], sorted[150000]
        asort(words, sorted); print sorted[1], sorted[150000]
        asorti(words, sorted); print sorted[1], sorted[150000]
        delete words
    }
}
