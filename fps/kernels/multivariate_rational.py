"""The coefficients of a rational function of several variables, up to given degrees.

The last variable is left to FLINT. Its series are kept backwards, since a quotient of series is
then a quotient of polynomials, and what a product leaves over is shifted out.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from operator import sub

from flint import fmpq, fmpq_poly

from fps.basics.forecast import Size, forecast
from fps.basics.numbers import rational_poly
from fps.rings.rationals import QQ
from fps.settings import check_count, check_size

Exponents = tuple[int, ...]
Terms = Mapping[Exponents, fmpq]


def _backwards(terms: Terms, length: int) -> dict[Exponents, tuple[fmpq_poly, int]]:
    """For each monomial in the other variables, its polynomial in the last, and the degree."""
    rows: dict[Exponents, dict[int, fmpq]] = {}
    for exponents, c in terms.items():
        if exponents[-1] < length:
            rows.setdefault(exponents[:-1], {})[exponents[-1]] = c
    return {
        place: (rational_poly(row.get(i, fmpq()) for i in range(max(row), -1, -1)), max(row))
        for place, row in rows.items()
    }


def lines(top: Terms, bottom: Terms, sizes: Sequence[int]) -> Iterator[tuple[Exponents, fmpq_poly]]:
    """The series in the last variable at each monomial in the others, for top/bottom, where bottom
    has a constant term. Exponent i of the last variable is at place sizes[-1] - 1 - i."""

    def sample(stage: int) -> Size:
        ((_, line),) = deque(_lines(top, bottom, [min(size, stage) for size in sizes]), 1)
        return QQ.size(line)

    check_count(prod(sizes[:-1]), "this array")
    forecast(sample, sizes[-1], max(c.height_bits() for c in bottom.values()))
    return _lines(top, bottom, sizes)


def _lines(
    top: Terms, bottom: Terms, sizes: Sequence[int]
) -> Iterator[tuple[Exponents, fmpq_poly]]:
    *outer, length = sizes
    cells = prod(outer)
    above, below = _backwards(top, length), _backwards(bottom, length)
    divisor, degree = below.pop((0,) * len(outer))
    reach = max((place[0] for place in below), default=0)
    recent: dict[Exponents, fmpq_poly] = {}
    for place in product(*map(range, outer)):
        p, d = above.get(place, (fmpq_poly(), 0))
        total = p.left_shift(length - 1 - d)
        for lag, (q, e) in below.items():
            if (before := recent.get(tuple(map(sub, place, lag)))) is not None:
                total -= (before * q).right_shift(e)
        line = recent[place] = total.left_shift(degree) // divisor
        recent.pop((place[0] - reach - 1, *place[1:]), None)
        if not any(place[1:]):
            check_size(length * (reach + 2) * cells // outer[0], line.numer().height_bits())
        yield place, line
