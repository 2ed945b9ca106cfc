"""What every presenter words things with."""
