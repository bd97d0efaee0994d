"""Exponents of x: integers or fractions, with infinity for "exact" and "no term at all"."""

import math
from fractions import Fraction
from typing import TypeAlias, cast

from fps.errors import LimitError

Exponent: TypeAlias = int | Fraction

# It compares and adds as an exponent must, but has no numerator, and is never sent to FLINT.
INF = cast(Exponent, math.inf)

# Exponents meet INF in float arithmetic, so even a product of two must fit in a float.
_LARGEST = 10**150


def tidy(e: Exponent) -> Exponent:
    """A whole Fraction as an int."""
    return e.numerator if type(e) is Fraction and e.denominator == 1 else e


def checked(e: Exponent) -> Exponent:
    if e != INF and (abs(e.numerator) > _LARGEST or e.denominator > _LARGEST):
        raise LimitError("an exponent has more than 150 digits")
    return tidy(e)


def whole(e: Exponent) -> int:
    """An exponent that is known to be an integer."""
    return e.numerator


def ratio(a: Exponent, b: Exponent) -> Exponent:
    """a/b, exactly."""
    if b == 1 or a == INF:
        return a
    return tidy(Fraction(a, b))


def gcd(a: Exponent, b: Exponent) -> Exponent:
    """The largest step of which both are whole multiples."""
    if type(a) is int and type(b) is int:
        return math.gcd(a, b)
    top, bottom = math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator)
    return ratio(top, bottom)


def slots(span: Exponent, step: Exponent) -> int:
    """How many of 0, step, 2*step, ... lie below `span`, which is finite."""
    if span <= 0:
        return 0
    return int(-(-span // step)) if step else 1


def power_text(e: Exponent, variable: str = "x") -> str:
    """x^e as the parser reads it."""
    if e == 1:
        return variable
    return f"{variable}^{e}" if e.denominator == 1 else f"{variable}^({e})"
