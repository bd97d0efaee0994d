"""Linear dependence over Q(x), or over Q(x) with parameters, by fraction-free elimination.

Ranks are taken at one point modulo one prime, which can only understate them. The exact elimination
then runs once, on as many coordinates as it needs, and takes each row's content out at every step.
That keeps the entries far smaller than the minors that Bareiss's method would carry.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import lcm
from typing import Any, NamedTuple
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
        pivots = _pivots(reduced)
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


def sparse_dependence(
    columns: Sequence[Mapping[Any, fmpq_poly]], free: int
) -> list[Polynomial] | None:
    """The weights of the first dependence that ends after the first `free` of some long vectors.

    One elimination modulo the prime shows which of them take part, and only those are solved for.
    """
    places = {place: i for i, place in enumerate(sorted({p for column in columns for p in column}))}
    spend(3 * sum(map(len, columns)) + len(places) * len(columns) ** 2 // 2000)
    values = nmod_mat(len(places), len(columns), _PRIME)
    for j, column in enumerate(columns):
        for place, p in column.items():
            values[places[place], j] = _at_the_point(p.numer()) / p.denom()
    pivots = _pivots(reduced := values.rref()[0])
    if (last := next((j for j in range(free, len(columns)) if j not in pivots), None)) is None:
        return None
    used = [*(j for i, j in enumerate(pivots) if j < last and int(reduced[i, last])), last]
    spend(len(used) * len(places))
    by_columns = nmod_mat([[values[i, j] for i in range(len(places))] for j in used], _PRIME)
    scale = lcm(*(int(p.denom()) for j in used for p in columns[j].values()))
    whole = [{place: (p * scale).numer() for place, p in columns[j].items()} for j in used]
    rows = [[column.get(place, ZERO) for column in whole] for place in places]
    solution = _null_vector([rows[i] for i in _pivots(by_columns.rref()[0])])
    require(solution[-1] and not any(_dot(row, solution) for row in rows))
    weights = dict(zip(used, coprime(solution)))
    return [weights.get(j, ZERO) for j in range(last + 1)]


def _pivots(reduced: nmod_mat) -> list[int]:
    """The first nonzero place in each nonzero row of an echelon form."""
    pivots = list[int]()
    for j in range(reduced.ncols()):
        pivots += [j] * (len(pivots) < reduced.nrows() and bool(int(reduced[len(pivots), j])))
    return pivots


def _dot(a: Sequence[Polynomial], b: Sequence[Polynomial]) -> Polynomial:
    return sum((p * q for p, q in zip(a, b) if p), ZERO)


def _null_vector(matrix: list[list[Polynomial]]) -> list[Polynomial]:
    """Of independent rows that are one longer than their number.

    The pivot is short, and by Markowitz's rule it is also one that makes few entries nonzero.
    """
    rows = [{j: p for j, p in enumerate(row) if p} for row in matrix]
    done: list[tuple[int, dict[int, Polynomial]]] = []
    while rows:
        require(all(rows))  # Relations among constants can hide a dependence from the ranks.
        spend(sum(map(len, rows)) // 4)
        heights = Counter(j for row in rows for j in row)
        _, a, b = min(
            (len(p) * (1 + (len(row) - 1) * (heights[j] - 1)), a, j)
            for a, row in enumerate(rows)
            for j, p in row.items()
        )
        done.append((b, own := rows.pop(a)))
        for a, row in enumerate(rows):
            if b in row:
                require(bits_in([row[b]]) < _LARGEST)
                spend_on_bits(2 * bits_in([*row.values(), *own.values()]))
                s, t = coprime([own[b], row[b]])
                new = {j: row.get(j, ZERO) * s - own.get(j, ZERO) * t for j in {*row, *own} - {b}}
                places = sorted(j for j in new if new[j])
                rows[a] = dict(zip(places, coprime([new[j] for j in places])))
    pivots = {b for b, _ in done}
    solution = [ZERO if j in pivots else ONE for j in range(len(matrix) + 1)]
    for b, row in reversed(done):
        spend_on_bits(2 * bits_in([*row.values(), *solution]))
        scale, total = coprime([row[b], sum((p * solution[j] for j, p in row.items()), ZERO)])
        solution = [p * scale for p in solution]
        solution[b] = -total
    return solution
