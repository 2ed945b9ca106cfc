"""How the service did, from its log alone, and why its late calls were late."""
