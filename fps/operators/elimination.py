"""Linear dependence over Q(x), or over Q(x) with parameters, by fraction-free elimination.

Ranks are taken at one point modulo one prime, which can only understate them. The exact elimination
then runs once, on as many coordinates as it needs, and takes each row's content out at every step.
That keeps the entries far smaller than the minors that Bareiss's method would carry.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple
from zlib import crc32

from flint import fmpq, fmpq_poly, fmpz_poly, nmod, nmod_mat, nmod_poly

from fps.basics.budget import NotApplicable, require, spend, spend_on_bits
from fps.kernels.rational_functions import RationalFunction
from fps.operators.polynomials import (
    ONE,
    ZERO,
    Polynomial,
    bits_in,
    coprime,
    least_common_multiple,
    parts,
)

# A prime that fills a machine word, and a point of no significance.
_PRIME, _POINT = 2**61 - 1, 1234567891

# One gcd of polynomials with this many bits is a whole search's work.
_LARGEST = 3 * 10**7


class Vector(NamedTuple):
    """Entries over one denominator. Those beyond the end are 0."""

    entries: Sequence[Polynomial]
    denominator: Polynomial = ONE

    def lowest(self) -> "Vector":
        *entries, denominator = coprime([*self.entries, self.denominator])
        require(bits_in([denominator]) < _LARGEST)
        return Vector(entries, denominator)


def over_one_denominator(values: Iterable[RationalFunction]) -> Vector:
    values = list(values)
    if not all(type(v.top) is type(v.bottom) is fmpq_poly for v in values):
        scale: Polynomial = reduce(least_common_multiple, (v.bottom for v in values))
        *entries, denominator = coprime([*(v.top * (scale // v.bottom) for v in values), scale])
        return Vector(entries, denominator)
    pairs = [(p.numer() * q.denom(), q.numer() * p.denom()) for p, q in map(parts, values)]
    common = ONE
    for _, bottom in pairs:
        common *= bottom // common.gcd(bottom)
    return Vector([top * (common // bottom) for top, bottom in pairs], common)


def _at_the_point(p: Polynomial) -> nmod:
    if type(p) is fmpz_poly:
        return nmod_poly(p, _PRIME)(_POINT)
    # Each parameter takes a value that depends on its name alone, and x takes the usual one.
    point = [_POINT, *(crc32(name.encode()) for name in p.top.context().names()[1:])]
    return nmod(p.top(*map(fmpq, point)), _PRIME)


class Span:
    """Takes vectors one at a time, and keeps those that are independent of the ones before."""

    def __init__(self) -> None:
        self._count = 0
        self._kept: dict[int, Vector] = {}
        self._values: list[list[nmod]] = []

    def append(self, vector: Vector, solve: bool = True) -> list[Polynomial] | None:
        """Coprime weights that combine all the vectors so far to zero, the last one not by 0."""
        spend(20 + 2 * len(vector.entries) * (len(self._values) + 3))
        number, self._count = self._count, self._count + 1
        values = [*self._values, [*map(_at_the_point, vector.entries)]]
        width = max(1, *map(len, values))
        padded = [[*row, *[nmod(0, _PRIME)] * (width - len(row))] for row in values]
        reduced, rank = nmod_mat(padded, _PRIME).rref()
        if rank == len(values):
            self._kept[number], self._values = vector, values
            return None
        if not solve:
            return None
        vectors = [*self._kept.values(), vector]
        rows = [
            [v.entries[j] if j < len(v.entries) else ZERO for v in vectors] for j in range(width)
        ]
        pivots = [next(j for j in range(width) if int(reduced[i, j])) for i in range(rank)]
        solution = _null_vector([coprime(rows[j]) for j in pivots])
        others = (row for j, row in enumerate(rows) if j not in pivots)
        require(solution[-1] and not any(_dot(row, solution) for row in others))
        weights = [ZERO] * self._count
        for i, weight, v in zip([*self._kept, number], solution, vectors):
            weights[i] = weight * v.denominator
        return coprime(weights)


def first_dependence(vectors: Iterable[Vector]) -> list[Polynomial]:
    span = Span()
    for vector in vectors:
        if (weights := span.append(vector)) is not None:
            return weights
    raise NotApplicable


def _dot(a: Sequence[Polynomial], b: Sequence[Polynomial]) -> Polynomial:
    return sum((p * q for p, q in zip(a, b)), ZERO)


def _null_vector(rows: list[list[Polynomial]]) -> list[Polynomial]:
    """Of independent rows that are one longer than their number."""
    size, pivots = len(rows), []
    free = set(range(size + 1))
    for i in range(size):
        options = [(len(rows[a][b]), a, b) for a in range(i, size) for b in free if rows[a][b]]
        require(options)  # Relations among constants can hide a dependence from the ranks.
        _, a, b = min(options)
        rows[i], rows[a] = rows[a], rows[i]
        free.remove(b)
        pivots.append(b)
        pivot = rows[i][b]
        for a in range(i + 1, size):
            if entry := rows[a][b]:
                require(bits_in([entry]) < _LARGEST)
                spend_on_bits(2 * bits_in([*rows[a], *rows[i]]))
                s, t = coprime([pivot, entry])
                rows[a] = coprime([p * s - q * t for p, q in zip(rows[a], rows[i])])
    solution = [ONE if j in free else ZERO for j in range(size + 1)]
    for row, b in zip(rows[::-1], pivots[::-1]):
        spend_on_bits(2 * bits_in([*row, *solution]))
        scale, total = coprime([row[b], _dot(row, solution)])
        solution = [p * scale for p in solution]
        solution[b] = -total
    return solution
