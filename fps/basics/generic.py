"""Textbook algorithms that work in any ring, and so are written once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import add, mul
from typing import Any, TypeVar, cast

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import spend

T = TypeVar("T")


def binary_power(base: T, exponent: int, multiply: Callable[[T, T], T] = mul) -> T:
    """base^exponent for an exponent of at least 1, by repeated squaring from the top bit down."""
    power = base
    for digit in bin(exponent)[3:]:
        power = multiply(power, power)
        if digit == "1":
            power = multiply(power, base)
    return power


def horner(
    coefficients: Sequence[T],
    point: Any,
    start: T,
    multiply: Callable[[T, Any], T] = mul,
    plus: Callable[[T, T], T] = add,
) -> T:
    """c0 + c1*point + ..., by Horner's rule. `start` is 0, or stands for the terms left out."""
    for c in reversed(coefficients):
        start = plus(multiply(start, point), c)
    return start


def taylor_shift(p: T, shift: Any, stride: Any = 1) -> T:
    """p(stride*n + shift), for a polynomial of FLINT's or one that imitates those."""
    if not isinstance(p, fmpz_poly | fmpq_poly):
        return cast(T, cast(Any, p)(fmpq_poly([shift, stride])))
    bits = (p if isinstance(p, fmpz_poly) else p.numer()).height_bits()
    spend(3 + len(p) ** 2 * (bits + 32) // 20_000)
    return cast(T, cast(Any, p)(type(p)([shift, stride])))


def interpolate(values: Sequence[fmpq], first: int) -> fmpq_poly:
    """The polynomial that takes these values at first, first + 1, ..., in Newton's form."""
    p, basis = fmpq_poly(), fmpq_poly([1])
    for k, value in enumerate(values, first):
        p += basis * ((value - p(k)) / basis(k))
        basis *= fmpq_poly([-k, 1])
    return p
