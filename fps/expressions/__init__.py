"""Formulas that fps gives as results: their trees, and their text and LaTeX."""
