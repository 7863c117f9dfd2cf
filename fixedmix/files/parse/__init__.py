"""A cell's text into a number, a date, a period or the meaning of a heading."""
