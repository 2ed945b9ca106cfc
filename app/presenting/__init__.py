"""From results to words, charts, pages and files. Nothing here works out a figure."""
