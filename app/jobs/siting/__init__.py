"""Where the next station should go."""
