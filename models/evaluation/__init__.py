"""From a plan to its measures: exactly, approximately, or on a sample of calls."""
