"""Formulas in indices as Python functions, which use what structure their sums have.

Compiled code gives the value that the plain evaluator would, or *declines* by raising one of
`arithmetic.DECLINED`. The caller then asks the plain evaluator, which alone words the errors.
"""
