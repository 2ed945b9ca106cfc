"""A table, whatever it came from: its headings, numbers and times."""
