# counts: characters
match($0, /"([A-Z]+) \/([^\/ ]*)[^ ]* HTTP\/([0-9.]+)" ([0-9]+)/, part) { hits[part[1] " " part[4]]++; letters += length(part[2]) }
END { for (key in hits) print key, hits[key]; print letters }
