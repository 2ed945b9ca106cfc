"""Results as JSON, data frames and files."""
