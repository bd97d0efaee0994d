"""Sums of hypergeometric terms in n, in a normal form that holds from some index on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from math import prod
from operator import itemgetter
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.budget import require
from fps.basics.numbers import rational_power
from fps.kernels.rational_functions import RationalFunction
from fps.operators import ore
from fps.operators.elimination import Vector, first_dependence, over_one_denominator
from fps.operators.polynomials import (
    above_and_below,
    constant,
    parts,
    past_roots,
    rising,
    shifted_function,
)

# Gamma(s*n + c) becomes s rising factorials and a polynomial of degree c, so both have limits.
_STEEPEST, _FARTHEST = 200, 500


class SimilarityClass(NamedTuple):
    """base^n times rising factorials (a)_n to some powers, with each a in (0, 1].

    Terms of different classes are independent over the rational functions. See Petkovšek, Wilf and
    Zeilberger, "A = B" (1996), section 5.6.
    """

    base: fmpq
    powers: tuple[tuple[fmpq, int], ...] = ()

    def __hash__(self) -> int:
        """An `fmpq` is hashed by way of a `Fraction`, which is slow."""
        return hash((self.base.p, len(self.powers)))

    def times(self, other: SimilarityClass, e: int = 1) -> SimilarityClass:
        pairs = sorted([*self.powers, *((a, k * e) for a, k in other.powers)], key=itemgetter(0))
        totals = ((a, sum(k for _, k in alike)) for a, alike in groupby(pairs, itemgetter(0)))
        base = self.base * rational_power(other.base, e)
        return SimilarityClass(base, tuple(pair for pair in totals if pair[1]))

    def ratio(self) -> RationalFunction:
        """Its value at n + 1 over that at n."""
        top, bottom = above_and_below((fmpq_poly([a, 1]), e) for a, e in self.powers)
        return RationalFunction(top * self.base, bottom)


PLAIN = SimilarityClass(fmpq(1))


class HypergeometricSum:
    """A rational function for each class. It is defined, and has that value, from `start` on."""

    def __init__(self, parts: Mapping[SimilarityClass, RationalFunction], start: int = 0) -> None:
        self.parts = {shape: value for shape, value in parts.items() if value}
        self.start = start

    def __add__(self, other: HypergeometricSum) -> HypergeometricSum:
        parts = dict(self.parts)
        for shape, value in other.parts.items():
            parts[shape] = parts[shape] + value if shape in parts else value
        return HypergeometricSum(parts, max(self.start, other.start))

    def __mul__(self, other: HypergeometricSum) -> HypergeometricSum:
        product = HypergeometricSum({}, max(self.start, other.start))
        for shape, value in self.parts.items():
            product += HypergeometricSum(
                {shape.times(s): value * v for s, v in other.parts.items()}
            )
        return product

    def __pow__(self, e: int) -> HypergeometricSum:
        """Of a single term, or a natural power of 0."""
        if e == 1 or (e > 0 and not self.parts):
            return self
        require(len(self.parts) == 1)
        ((shape, value),) = self.parts.items()
        top, bottom = parts(value if e > 0 else value.inverse())
        start = self.start if e > 0 else past_roots(bottom.numer(), self.start)
        return HypergeometricSum(
            {PLAIN.times(shape, e): RationalFunction(top ** abs(e), bottom ** abs(e))}, start
        )

    def recurrence(self) -> ore.RecurrenceOperator:
        """With constant coefficients, if it is an exponential polynomial."""
        if all(not s.powers and len(value.bottom) == 1 for s, value in self.parts.items()):
            factors = (fmpq_poly([1, -s.base]) ** len(v.top) for s, v in self.parts.items())
            denominator = prod(factors, start=fmpq_poly([1]))
            return ore.constant_coefficients(denominator, self.start + denominator.degree())
        return self.shortest_recurrence()

    def shortest_recurrence(self) -> ore.RecurrenceOperator:
        return ore.from_forward_form(first_dependence(self._shifts()), self.start)

    def _shifts(self) -> Iterator[Vector]:
        values, ratios = list(self.parts.values()), [shape.ratio() for shape in self.parts]
        while True:
            yield over_one_denominator(values)
            values = [shifted_function(value, 1) * ratio for value, ratio in zip(values, ratios)]


def polynomial(p: fmpq_poly) -> HypergeometricSum:
    return HypergeometricSum({PLAIN: RationalFunction(p)})


def exponential(base: fmpq, slope: int, offset: int) -> HypergeometricSum:
    """base^(slope*n + offset)."""
    return HypergeometricSum(
        {SimilarityClass(rational_power(base, slope)): constant(rational_power(base, offset))}
    )


def positive_from(slope: int, offset: fmpq) -> int | None:
    """The n from which on slope*n + offset is positive, or None if it does not stay so."""
    if slope > 0:
        return max(int((-offset / slope).floor()) + 1, 0)
    return 0 if slope == 0 and offset > 0 else None


@lru_cache(512)
def gamma(slope: int, offset: fmpq) -> HypergeometricSum:
    """Gamma(slope*n + offset)/Gamma(c), where c in (0, 1] differs from the offset by an integer."""
    steps = int(offset.ceil()) - 1
    c, size = offset - steps, abs(slope)
    start = positive_from(slope, offset) if c == 1 else 0
    require(start is not None and size <= _STEEPEST and abs(steps) <= _FARTHEST)
    rest = RationalFunction(rising(fmpq_poly([min(c, offset), slope]), abs(steps)))
    # Gauss's multiplication formula, and for a negative slope (c)_(-m) = (-1)^m/(1 - c)_m.
    first, sign = (c, 1) if slope >= 0 else (1 - c, -1)
    powers = tuple(((first + i) / size, sign) for i in range(size))
    shape = SimilarityClass(rational_power(fmpq(slope), slope), powers)
    return HypergeometricSum({shape: rest if steps >= 0 else rest.inverse()}, start or 0)
