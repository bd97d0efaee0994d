"""Triangles and square arrays of numbers T(n,k), from rules or from generating functions."""
