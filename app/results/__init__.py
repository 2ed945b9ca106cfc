"""What the jobs give back, as plain data."""
