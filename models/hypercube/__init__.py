"""The exact hypercube model (equations 4 to 6).

A state is a bit mask of the busy units.
"""
