"""The public functions and classes: the jobs, with results that print, plot and save."""
