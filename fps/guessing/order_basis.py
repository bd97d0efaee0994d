"""Polynomials p_i with a vanishing sum of p_i*f_i, by an order basis modulo primes.

The f_i are power series, as in Hermite-Padé approximation, or sequences that the p_i multiply point
by point. A basis of all solutions to the first equations is kept, and each further equation is met
by eliminating with the row of least degree, which is then multiplied by a linear factor. For m
series and N equations that takes m*N^2 operations, where Gaussian elimination takes N^3. See
Beckermann and Labahn, "A uniform approach for the fast computation of matrix-type Padé
approximants" (1994).
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import mul
from typing import NamedTuple

from flint import nmod_poly

from fps.basics import modular
from fps.basics.budget import spend
from fps.basics.switch import threshold

# FLINT eliminates so many entries in a unit of work.
_ENTRIES_PER_UNIT = 400
# Up to so many unknowns, one call to FLINT for a rank is quicker than all the steps.
_FEW_UNKNOWNS = 80


class Ansatz(NamedTuple):
    """`values(p)` lists the terms of each f_i modulo p, one for each equation.

    p_i has a degree of at most degrees[i]. If there is a `first_point`, equation t takes the p_i at
    that plus t. Otherwise it is the coefficient of x^t in the sum of the products.
    """

    values: Callable[[int], Sequence[Sequence[int]]]
    degrees: Sequence[int]
    first_point: int | None = None


class Image(NamedTuple):
    """A solution modulo a prime, which the first `rows` equations fixed.

    The weight of x^j*f_i is at place j*m + i, where m is the number of the f_i.
    """

    weights: list[int]
    rows: int

    def used(self, width: int) -> list[tuple[int, int]]:
        """Each (j, i) with a nonzero weight."""
        return [divmod(place, width) for place, weight in enumerate(self.weights) if weight]


def _least(ansatz: Ansatz, p: int, count: int | None, solve: bool) -> Image | None:
    """The solution of least degree for `count` equations, with weights only if `solve` is set.

    A row is one polynomial. Its high part has what is left of the equations, the next one on top,
    and its low part has the weights. So one remainder eliminates in both.
    """
    values = [each[:count] for each in ansatz.values(p)]
    width, count = len(values), len(values[0])
    low = width * (max(ansatz.degrees) + 2) * solve
    rows = {i: nmod_poly(each[::-1], p).left_shift(low) for i, each in enumerate(values)}
    for i in rows if solve else ():
        rows[i][i] = 1
    # A row's rank is its degree less the highest allowed, and then its place.
    ranks = {i: (-degree, i) for i, degree in enumerate(ansatz.degrees)}
    pivots = []
    while ranks and len(rows[best := min(ranks, key=ranks.__getitem__)]) > low:
        top = max(map(len, rows.values()))
        active = [i for i, row in rows.items() if len(row) == top]
        spend(len(active) * (1 + top // _ENTRIES_PER_UNIT) + 3)
        pivot = rows.pop(place := min(active, key=ranks.__getitem__))
        rows.update({i: rows[i] % pivot for i in active if i != place})
        pivots.append((rank := ranks.pop(place), equation := low + count - top))
        if rank[0] < 0:
            rest, weights = pivot.right_shift(low), pivot.truncate(low)
            if ansatz.first_point is None:
                rest, weights = rest.right_shift(1), weights.left_shift(width)
            else:
                rest = rest * (len(rest) - 1) - rest.derivative().left_shift(1)
                weights = weights.left_shift(width) - weights * (ansatz.first_point + equation)
            rows[place], ranks[place] = rest.left_shift(low) + weights, (rank[0] + 1, place)
    if not ranks:
        return None
    needed = max((equation + 1 for rank, equation in pivots if rank < ranks[best]), default=0)
    return Image(list(map(int, rows[best].coeffs())), needed)


def _tests(ansatz: Ansatz, p: int, image: Image) -> Iterator[int]:
    """The further equations that could have refuted it. One whose terms are all 0 could not."""
    values = ansatz.values(p)
    lags = {(j * (ansatz.first_point is None), i) for j, i in image.used(len(values))}
    later = range(image.rows, len(values[0]))
    return (t for t in later if any(t >= lag and values[i][t - lag] for lag, i in lags))


def _is_solvable(ansatz: Ansatz, p: int) -> bool:
    """Most searches fail, and that shows sooner without the weights."""
    if sum(ansatz.degrees) + len(ansatz.degrees) > threshold(_FEW_UNKNOWNS):
        return _least(ansatz, p, None, False) is not None
    columns = []
    for f, degree in zip(ansatz.values(p), ansatz.degrees):
        for _ in range(degree + 1):
            columns.append(f)
            if ansatz.first_point is None:
                f = [0, *f[:-1]]
            else:
                f = list(map(mul, f, itertools.count(ansatz.first_point)))
    return not modular.are_independent(columns, p)


def image_modulo(p: int, ansatz: Ansatz, tests: int = 2) -> Image | None:
    """The solution of least degree, if beyond the equations that fix it `tests` could refute it."""
    if not _is_solvable(ansatz, p) or not (image := _least(ansatz, p, None, True)):
        return None
    return image if len(list(islice(_tests(ansatz, p, image), tests))) == tests else None


def like(image: Image, ansatz: Ansatz, p: int) -> Image | None:
    """The same solution modulo another prime, from just the unknowns and equations that it
    takes."""
    slack = min(ansatz.degrees[i] - j for j, i in image.used(len(ansatz.degrees)))
    narrowed = ansatz._replace(degrees=[degree - slack for degree in ansatz.degrees])
    return _least(narrowed, p, image.rows + 1, True)


def lifted(
    image: Image, primes: Iterable[int], ansatz: Ansatz, wanted: slice = slice(None)
) -> modular.LinearRelation | None:
    """The `wanted` weights as integers, given the image modulo the first of the primes."""
    pairs = ((p, like(image, ansatz, p) if i else image) for i, p in enumerate(primes))
    weights = modular.lifted((p, each.weights[wanted] if each else None) for p, each in pairs)
    return None if weights is None else modular.LinearRelation(weights, image.rows)


def relation(
    primes: Iterator[int], ansatz: Ansatz, tests: int = 2, wanted: slice = slice(None)
) -> modular.LinearRelation | None:
    """The solution of least degree over the integers. The caller confirms it exactly."""
    image = image_modulo(first := next(primes), ansatz, tests)
    return image and lifted(image, chain([first], primes), ansatz, wanted)
