"""What bad input is told: errors, limits on size, keys and ids."""
