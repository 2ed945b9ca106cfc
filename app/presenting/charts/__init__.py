"""Charts and maps, by Matplotlib."""
