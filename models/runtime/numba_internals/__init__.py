"""Quicker compiling and loading, by way of Numba's private parts.

Only `kernels.py` imports this, and only under a version of Numba that it was tested with.
"""
