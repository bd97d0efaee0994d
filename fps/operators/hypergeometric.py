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
    FieldValue,
    Polynomial,
    above_and_below,
    constant,
    from_values,
    in_order,
    integer_value,
    parts,
    past_roots,
    rational_part,
    rising,
    shifted_function,
    simplest,
)
from fps.rings import scalar_power

# Gamma(s*n + c) becomes s rising factorials and a polynomial of degree c, so both have limits.
_STEEPEST, _FARTHEST = 200, 500


class SimilarityClass(NamedTuple):
    """base^n times rising factorials (a)_n to some powers, with each a's rational part in (0, 1].

    Terms of different classes are independent over the rational functions. See Petkovšek, Wilf and
    Zeilberger, "A = B" (1996), section 5.6.
    """

    base: FieldValue
    powers: tuple[tuple[FieldValue, int], ...] = ()

    def __hash__(self) -> int:
        """An `fmpq` is hashed by way of a `Fraction`, which is slow."""
        return hash((getattr(self.base, "p", None), len(self.powers)))

    def times(self, other: SimilarityClass, e: int = 1) -> SimilarityClass:
        pairs = [*self.powers, *((a, k * e) for a, k in other.powers)]
        pairs.sort(key=lambda pair: in_order(pair[0]))
        totals = ((a, sum(k for _, k in alike)) for a, alike in groupby(pairs, itemgetter(0)))
        base = simplest(self.base * scalar_power(other.base, e))
        return SimilarityClass(base, tuple(pair for pair in totals if pair[1]))

    def ratio(self) -> RationalFunction:
        """Its value at n + 1 over that at n."""
        top, bottom = above_and_below((from_values([a, 1]), e) for a, e in self.powers)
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
        start = self.start if e > 0 else past_roots(bottom, self.start)
        return HypergeometricSum(
            {PLAIN.times(shape, e): RationalFunction(top ** abs(e), bottom ** abs(e))}, start
        )

    def recurrence(self) -> ore.RecurrenceOperator:
        """With constant coefficients, if it is an exponential polynomial."""
        if all(not s.powers and len(value.bottom) == 1 for s, value in self.parts.items()):
            factors = (from_values([1, -s.base]) ** len(v.top) for s, v in self.parts.items())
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


def polynomial(p: Polynomial) -> HypergeometricSum:
    return HypergeometricSum({PLAIN: RationalFunction(p)})


def exponential(base: FieldValue, slope: int, offset: int) -> HypergeometricSum:
    """base^(slope*n + offset)."""
    shape = SimilarityClass(simplest(scalar_power(base, slope)))
    return HypergeometricSum({shape: constant(scalar_power(base, offset))})


def positive_from(slope: int, offset: fmpq) -> int | None:
    """The n from which on slope*n + offset is positive, or None if it does not stay so."""
    if slope > 0:
        return max(int((-offset / slope).floor()) + 1, 0)
    return 0 if slope == 0 and offset > 0 else None


@lru_cache(512)
def gamma(slope: int, offset: FieldValue) -> HypergeometricSum:
    """Gamma(slope*n + offset)/Gamma(c), where c is the offset less an integer, and in (0, 1]."""
    steps = int(rational_part(offset).ceil()) - 1
    c, size = offset - steps, abs(slope)
    start = 0 if integer_value(offset) is None else positive_from(slope, offset)
    require(start is not None and size <= _STEEPEST and abs(steps) <= _FARTHEST)
    rest = RationalFunction(rising(from_values([c + min(steps, 0), slope]), abs(steps)))
    rest = rest if steps >= 0 else rest.inverse()
    # Gauss's multiplication formula, and for a negative slope (c)_(-m) = (-1)^m/(1 - c)_m.
    first, sign = (c, 1) if slope >= 0 else (1 - c, -1)
    firsts = [(first + i) / size for i in range(size)]
    if firsts and not rational_part(a := firsts[0]):
        firsts, rest = [*firsts[1:], a + 1], rest * RationalFunction(from_values([1, 1 / a]))
    shape = SimilarityClass(rational_power(fmpq(slope), slope), tuple((a, sign) for a in firsts))
    return HypergeometricSum({shape: rest}, start or 0)
