"""From tables to a problem."""
