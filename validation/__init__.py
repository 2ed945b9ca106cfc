"""Cross-checks between the methods, and against the paper."""
