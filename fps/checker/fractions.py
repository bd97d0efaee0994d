"""Rational functions of several letters, in which certificates are written.

Each is a `ParamPoly` without x. Its own letters start with "_", as no parameter of a user's does.
"""

from collections.abc import Mapping
from typing import Any

from fps.basics.generic import horner
from fps.rings.parameters.poly import ParamPoly, context

NOUGHT = ParamPoly(context([]).constant(0))


def letter(name: str) -> ParamPoly:
    return ParamPoly.parameter(f"_{name}")


def in_letter(p: Any, name: str) -> ParamPoly:
    """A polynomial in x, with this letter in the place of x."""
    return horner((NOUGHT + p).by_powers(), letter(name), NOUGHT)


def moved(f: ParamPoly, steps: Mapping[str, int]) -> ParamPoly:
    """With each letter increased by its step."""
    names, letters = f.top.context().names(), f.top.context().gens()
    images = [g + steps.get(name[1:], 0) * (name[0] == "_") for name, g in zip(names, letters)]
    return ParamPoly(f.top.compose(*images), f.bottom.compose(*images))


def derivative(f: ParamPoly, name: str) -> ParamPoly:
    return f.derivative(f"_{name}")
