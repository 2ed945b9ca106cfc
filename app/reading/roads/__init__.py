"""Travel times from a road network."""
