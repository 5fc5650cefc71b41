# counts: characters
{ print substr($4, 14, 5), $9, length($7) }
