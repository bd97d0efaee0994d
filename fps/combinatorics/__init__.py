"""Riordan arrays, Bell polynomials and continued fractions, written against the public `Series`."""
