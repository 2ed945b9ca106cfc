"""A first problem file, from a call log and a list of stations."""
