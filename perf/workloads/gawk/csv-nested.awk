BEGIN { FS = "," }
{ sales[$3][$2]["rows"]++; sales[$3][$2]["units"] += $5 }
END { for (shop in sales) for (day in sales[shop]) print shop, day, sales[shop][day]["rows"], sales[shop][day]["units"] }
