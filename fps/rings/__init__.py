"""The coefficient rings, one module or folder each. `ring.py` says what a ring must do.

A value of the rationals is an `fmpq` or an `fmpq_poly`. Any other knows its ring.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import cast

from flint import fmpq, fmpq_poly

from fps.basics.exponents import Exponent
from fps.rings import parameters, rationals
from fps.rings.ring import Operand, Poly, Ring, Scalar

RATIONALS = cast(Ring, rationals.QQ)


def _constant(*data: Operand) -> object:
    # Most programs have no constants, and start sooner without them.
    return import_module("fps.rings.constants").loaded(*data)


# For each tag of a stored form, what makes the value from its data.
LOADERS: dict[str, Callable[..., object]] = {
    **rationals.LOADERS,
    **parameters.LOADERS,
    "constant": _constant,
}


def ring_of(*values: Poly | Scalar) -> Ring:
    """The ring that holds all these polynomials or coefficients."""
    widest = RATIONALS
    for value in values:
        if type(value) is not fmpq_poly and type(value) is not fmpq:
            if (ring := getattr(value, "ring", widest)).rank >= widest.rank:
                widest = ring
    return widest


def build(coefficients: Sequence[Scalar]) -> Poly:
    kinds = dict(zip(map(type, coefficients), coefficients))
    return ring_of(*kinds.values()).build(coefficients)


def scalar_power(value: Scalar, exponent: Exponent) -> Scalar:
    return ring_of(value).scalar_power(value, exponent)
