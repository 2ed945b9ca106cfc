"""The simulator: a second opinion on every plan, and the only one on a real day.

Two engines, SimPy and a compiled loop, read one `Setup` and write one `Record` of calls, from which
`counting.py` works out every measure. None of it uses the hypercube's arithmetic.
"""
