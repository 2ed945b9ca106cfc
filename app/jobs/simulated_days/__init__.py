"""Planning on simulated days: sites and cards for a given fleet, and rosters."""
