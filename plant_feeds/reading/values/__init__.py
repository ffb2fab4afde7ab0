"""From one cell to one value: a number, a date, or a month, as each country writes it."""
