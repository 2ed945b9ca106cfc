"""Each kind of result as a few sentences and tables."""
