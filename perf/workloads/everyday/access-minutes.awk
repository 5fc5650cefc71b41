# A regex FS: server errors per minute.
BEGIN { FS = "[][ :]+" }
$12 >= 500 { errors[$5 ":" $6]++ }
END { for (minute in errors) print minute, errors[minute] }
