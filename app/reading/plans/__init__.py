"""Saved plans, and edited run cards."""
