"""Checks on input, and their errors: limits on size, keys and ids."""
