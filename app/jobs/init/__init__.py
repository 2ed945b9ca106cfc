"""A first problem, from a call log and a list of stations."""
