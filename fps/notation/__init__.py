"""Formulas and term files as text. Nothing here evaluates text as Python."""
