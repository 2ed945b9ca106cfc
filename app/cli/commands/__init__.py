"""One file for each command: its flags, and the job that it calls."""
