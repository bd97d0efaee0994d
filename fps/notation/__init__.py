"""Formulas as text, in three passes: `syntax`, `names` and `meaning`."""
