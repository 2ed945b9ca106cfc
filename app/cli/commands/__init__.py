"""Each command: its flags, and the job that it calls."""
