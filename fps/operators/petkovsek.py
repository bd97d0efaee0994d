"""The hypergeometric solutions of a recurrence.

This is Petkovšek's algorithm, with the factors of the first and last coefficient taken in classes
modulo shifts, and with the candidates sifted by their growth, as in van Hoeij, "Finite
singularities and hypergeometric solutions of linear recurrence equations" (1999).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import comb, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import require, spend
from fps.basics.generic import taylor_shift
from fps.kernels.rational_functions import RationalFunction
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import (
    FieldValue,
    Polynomial,
    above_and_below,
    are_rational,
    coprime,
    from_values,
    in_order,
    integer_value,
    monic_factors,
    null_space,
    over_the_field,
    rational_part,
    rising,
    roots,
    simplest,
)

_ONE = fmpq_poly([1])
# A rational solution of a higher degree would be no readable formula.
_HIGHEST_DEGREE = 200
# The choices of exponents for the classes are tried one by one.
_MOST_CANDIDATES = 10**6

# The coefficients of a monic irreducible polynomial whose roots have their mean in [-1, 0).
ShiftClass = tuple[FieldValue, ...]


class HypergeometricSolution(NamedTuple):
    """factor(n) base^n, times p(0) p(1) ... p(n-1) to a power for each class p."""

    factor: RationalFunction
    base: FieldValue
    powers: dict[ShiftClass, int]

    def step(self) -> tuple[Polynomial, Polynomial]:
        """The ratio of consecutive values of all but the factor."""
        top, bottom = above_and_below((from_values(p), e) for p, e in self.powers.items())
        return top * self.base, bottom


def _classes(p: Polynomial) -> dict[ShiftClass, Counter[int]]:
    """For each class q, how often each q(n + t) divides p."""
    shifts: dict[ShiftClass, Counter[int]] = defaultdict(Counter)
    for monic, e in monic_factors(p):
        t = int(rational_part(monic[monic.degree() - 1] / monic.degree()).ceil()) - 1
        shifts[tuple(taylor_shift(monic, -t).coeffs())][t] += e
    return shifts


def _twisted(
    weights: Sequence[Polynomial], top: Polynomial, bottom: Polynomial
) -> list[Polynomial]:
    """The operator for a/h, where h has the ratio top/bottom."""
    order = len(weights) - 1
    return [
        prod((taylor_shift(top if j < i else bottom, j) for j in range(order)), start=weight)
        for i, weight in enumerate(weights)
    ]


def _degrees(weights: Sequence[Polynomial]) -> list[FieldValue]:
    """The g in the field of coefficients for which a solution may grow as n^g."""
    by_difference = [
        sum((comb(i, j) * w for i, w in enumerate(weights)), fmpq_poly())
        for j in range(len(weights))
    ]
    height = max(q.degree() - j for j, q in enumerate(by_difference) if q)
    parts = (
        q[height + j] * rising(fmpq_poly([1 - j, 1]), j)
        for j, q in enumerate(by_difference)
        if height + j >= 0
    )
    return [root for root, _ in roots(sum(parts, fmpq_poly()))]


def _radicals(p: Polynomial) -> Iterator[tuple[FieldValue, int]]:
    """The roots of its quadratic factors. Opposite roots are left to the residue classes."""
    # Most programs have no constants, and start sooner without them.
    from fps.rings.constants import power

    for q, count in monic_factors(p):
        if len(q) == 3 and q[1]:
            root = power(q[1] ** 2 - 4 * q[0], Fraction(1, 2))
            yield from ((simplest((sign * root - q[1]) / 2), count) for sign in (1, -1))


def _growths(weights: Sequence[Polynomial]) -> Iterator[tuple[int, FieldValue, int]]:
    """The (s, z) for which a solution may grow as n!^s z^n, and how many may, by the Newton
    polygon. Over the rationals z must be rational, since partial fractions serve the rest
    better."""
    widest = max(map(len, weights))
    for s in range(-widest, widest + 1):
        height = max(w.degree() + i * s for i, w in enumerate(weights) if w)
        edge = from_values(
            w.leading_coefficient() if w.degree() + i * s == height else 0
            for i, w in enumerate(weights)
        )
        bases = [*roots(edge), *(() if are_rational(weights) else _radicals(edge))]
        yield from ((s, base, count) for base, count in bases if base)


def _rational_solutions(weights: Sequence[Polynomial], degree: int) -> list[RationalFunction]:
    """Those whose numerator's degree exceeds the denominator's by at most this. The denominator is
    Abramov's."""
    order, bottom = len(weights) - 1, _ONE
    leading, trailing = _classes(taylor_shift(weights[-1], -order)), _classes(weights[0])
    for p in leading.keys() & trailing.keys():
        require(max(leading[p]) - min(trailing[p]) <= _HIGHEST_DEGREE)
        for t in range(min(trailing[p]), max(leading[p]) + 1):
            above = sum(e for u, e in leading[p].items() if u >= t)
            below = sum(e for u, e in trailing[p].items() if u <= t)
            bottom *= taylor_shift(from_values(p), t) ** min(above, below)
    if (count := degree + len(bottom)) <= 0:
        return []
    require(count <= _HIGHEST_DEGREE)
    scaled, images = coprime(_twisted(weights, bottom, taylor_shift(bottom, 1))), []
    for _ in range(count):
        images.append(sum(scaled, fmpz_poly()))
        scaled = [p * fmpz_poly([i, 1]) for i, p in enumerate(scaled)]
    rows = [[p[j] for p in images] for j in range(max(1, *map(len, images)))]
    return [RationalFunction(from_values(vector), bottom) for vector in null_space(rows)]


def hypergeometric_solutions(recurrence: RecurrenceOperator) -> list[HypergeometricSolution]:
    """Independent hypergeometric solutions. It gives up unless every solution grows as such a term
    does, as all do if the recurrence is made of factors of order 1."""
    weights = [
        over_the_field(taylor_shift(weight, recurrence.order))
        for weight in recurrence.weights[::-1]
    ]
    above, below = _classes(weights[0]), _classes(weights[-1])
    classes = sorted(above.keys() | below.keys(), key=lambda p: [*map(in_order, p)])
    # A long factor that both ends share is next to always an apparent singularity.
    classes = [p for p in classes if len(p) <= 3 or above[p].total() != below[p].total()]
    ranges = [range(-below[p].total(), above[p].total() + 1) for p in classes]
    growths = list(_growths(weights))
    require(sum(count for *_, count in growths) == recurrence.order)
    require(prod(map(len, ranges)) <= _MOST_CANDIDATES)
    solutions: list[HypergeometricSolution] = []
    for s, z, count in growths:
        n, enough = fmpq_poly([0, 1]), len(solutions) + count
        degrees = _degrees(_twisted(weights, z * n ** max(s, 0), n ** max(-s, 0)))
        for exponents in product(*ranges) if degrees else ():
            spend(10)
            if len(solutions) == enough:
                break
            if sum(e * (len(p) - 1) for p, e in zip(classes, exponents)) != s:
                continue
            drift = sum((e * p[-2] for p, e in zip(classes, exponents)), fmpq())
            if fitting := [d for g in degrees if (d := integer_value(g - drift)) is not None]:
                h = HypergeometricSolution(
                    RationalFunction(_ONE), z, {p: e for p, e in zip(classes, exponents) if e}
                )
                factors = _rational_solutions(_twisted(weights, *h.step()), max(fitting))
                solutions += [h._replace(factor=factor) for factor in factors]
    return solutions
