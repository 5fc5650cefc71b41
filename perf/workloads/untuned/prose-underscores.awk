{ gsub(/ +/, "_"); print }
