# $NF: the lines whose last field is not that of the line before.
$NF != previous { print NR, $NF }
{ previous = $NF }
