# Top N: the twenty paths that sent the most bytes.
$9 == 200 { sent[$7] += $10 }
END {
    for (path in sent) {
        for (place = count; place > 0 && (sent[path] > sent[top[place]] || (sent[path] == sent[top[place]] && path < top[place])); place--)
            if (place < 20) top[place + 1] = top[place]
        if (place < 20) { top[place + 1] = path; if (count < 20) count++ }
    }
    for (place = 1; place <= count; place++) printf "%2d %.0f %s\n", place, sent[top[place]], top[place]
}
