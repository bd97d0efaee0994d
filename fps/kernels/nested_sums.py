"""Sums r0 (w0 + r1 (w1 + r2 (...))) whose ratios and weights are quotients of cheap factors.

The inner part is kept as a fraction, so there is one division in all. Where the factors are short,
the levels are multiplied in a balanced tree (binary splitting); otherwise one after another
(Horner's rule), at a precision that shrinks inwards.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from flint import fmpq_poly

from fps.basics.exponents import Exponent, whole
from fps.basics.switch import threshold
from fps.kernels import operations
from fps.kernels.block import Block, block
from fps.rings import ring_of
from fps.rings.ring import Poly


class HornerLevel(NamedTuple):
    """The ratio above/below and the weight top/bottom, as factors that count as exact and start at
    x^0; and the valuation of this level's term in the whole sum."""

    above: Sequence[Block]
    below: Sequence[Block]
    top: Sequence[Block]
    bottom: Sequence[Block]
    valuation: int


_ONE: Poly = fmpq_poly([1])

# Shifts and additions replace the product of a long polynomial by a few terms with wide gaps.
_FEW_TERMS, _NARROW_GAP, _SHORT_POLY = 4, 2, 8
# Binary splitting pays for more levels than this, if no factor has a higher degree than this.
_FEW_LEVELS, _LOW_DEGREE = 32, 16


def _times(p: Poly, factors: Sequence[Block], length: int) -> Poly:
    for factor in factors:
        q, step = factor.poly, whole(factor.step)
        if len(q) == 1:
            p = p if (lead := q[0]) == 1 else p * lead
        elif len(q) <= _FEW_TERMS and step > _NARROW_GAP and len(p) > _SHORT_POLY:
            p = _sparse(p, factor, length)
        else:
            q = factor.spread(0, 1, length)
            p = ring_of(p, q).multiply(p, q, length)
    return p


def _sparse(p: Poly, factor: Block, length: int) -> Poly:
    total = p if (lead := factor.lead) == 1 else p * lead
    for i in range(1, len(factor.poly)):
        if (c := factor.poly[i]) and (e := i * whole(factor.step)) < length:
            moved = p.truncate(length - e).left_shift(e)
            total = total + moved if c == 1 else total - moved if c == -1 else total + moved * c
    return total


def _shifted(p: Poly, places: int, length: int) -> Poly:
    return p.truncate(max(length - places, 0)).left_shift(places) if places else p


def total(levels: Sequence[HornerLevel], n: Exponent) -> Block:
    """The sum below x^n. Every level's valuation, or that of one further in, is below n."""
    lows, end = [levels[-1].valuation], ceil(n)
    for level in reversed(levels):
        lows.append(min(lows[-1], level.valuation))
    lows.reverse()

    def step(i: int, p: Poly, q: Poly) -> tuple[Poly, Poly]:
        level, length = levels[i], end - lows[i]
        inner = _times(_shifted(p, lows[i + 1] - lows[i], length), level.bottom, length)
        own = _times(_shifted(q, level.valuation - lows[i], length), level.top, length)
        top = _times(inner + own, level.above, length)
        return top, _times(q, (*level.below, *level.bottom), length)

    def matrix(first: int, stop: int) -> tuple[Poly, Poly, Poly]:
        """(u, v, w), where these levels take p/q to (u p + v q)/(w q)."""
        if stop - first == 1:
            return step(first, _ONE, fmpq_poly())[0], *step(first, fmpq_poly(), _ONE)
        middle, length = (first + stop) // 2, end - lows[first]
        (a, b, c), (u, v, w) = matrix(first, middle), matrix(middle, stop)
        times = ring_of(a, b, c, u, v, w).multiply
        last = stop == len(levels)
        return (
            _ONE if last else times(a, u, length),
            times(a, v, length) + times(b, w, length),
            times(c, w, length),
        )

    factors = (f for level in levels for f in (*level.above, *level.below, *level.bottom))
    if len(levels) > threshold(_FEW_LEVELS, 4) and all(f.last <= _LOW_DEGREE for f in factors):
        _, p, q = matrix(0, len(levels))
    else:
        p, q = fmpq_poly(), _ONE
        for i in reversed(range(len(levels))):
            p, q = step(i, p, q)
    length = end - lows[0]
    return block(p / q[0] if len(q) == 1 else operations.divide(p, q, length), lows[0], 1, n)
