"""The search on simulated days, and the compiled call loop that scores its plans."""
