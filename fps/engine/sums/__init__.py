"""Sums and products over an index."""
