"""One file for each kind of input. Each gives a table."""
