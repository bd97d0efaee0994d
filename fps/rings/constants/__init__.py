"""Irrational and complex constants, with or without parameters.

A value is a rational function of parameters and atoms, such as sqrt(2), exp(1) and log(a). Its form
uses only true relations among the atoms, so what looks zero is zero. What does not look zero is
certified by ball arithmetic before it divides or leads a series.
"""

from fps.rings.constants.normal_form import PI, I, function, power
from fps.rings.constants.numerics import approximation
from fps.rings.constants.ring import loaded

__all__ = ["PI", "I", "approximation", "function", "loaded", "power"]
