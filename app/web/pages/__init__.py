"""One file for each page, and for each of its larger forms."""
