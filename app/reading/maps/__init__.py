"""Geometry, and the coordinate systems that it comes in."""
