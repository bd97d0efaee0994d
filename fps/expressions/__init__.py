"""Formulas as values: one tree, one table of functions, one compiler and one printer."""
