"""Formulas for a(n), each kind by one module."""
