"""The back-test: a log replayed, the model set beside the record, and travel fitted to it."""
