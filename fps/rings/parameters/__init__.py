"""Rational functions of named parameters."""

from fps.rings.parameters.ring import BOUND, LOADERS, parameter

__all__ = ["BOUND", "LOADERS", "parameter"]
