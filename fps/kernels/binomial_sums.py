"""Sums of many series in each of which a coefficient is a small multiple of the one before."""

from collections.abc import Iterable, Sequence
from itertools import count
from math import lcm
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.basics.budget import spend
from fps.kernels.block import Block, block, unknown
from fps.rings.ring import Operand
from fps.settings import check_size


class BinomialTerm(NamedTuple):
    """weight * x^shift * (a + b x^stride)^e, where a is not 0, and is ±1 if e is negative."""

    weight: fmpq
    shift: int
    a: int
    b: int
    stride: int
    e: int

    def length(self, n: int) -> int:
        """How many of its terms lie below x^n."""
        below = max(-((self.shift - n) // self.stride), 0)
        return below if self.e < 0 else min(below, self.e + 1)

    def bits(self, n: int) -> int:
        """An estimate of the bits in its largest coefficient below x^n."""
        length, e = self.length(n), abs(self.e)
        choices = min(e + length, length * (e + length).bit_length())
        powers = e * (self.a.bit_length() - 1) + length * (self.b.bit_length() - 1)
        return self.weight.height_bits() + choices + max(powers, 0)


def add_chain(
    totals: list[Operand], places: range, first: fmpz, tops: Iterable[int], bottoms: Iterable[int]
) -> None:
    """Add `first`, then that times a top over a bottom, and so on. Each must be an integer."""
    spend(len(places) * (1 + (first.bit_length() + 16 * len(places)) // 2000))
    for i, top, bottom in zip(places, tops, bottoms):
        totals[i] += first
        first = first * top // bottom


def whole_weights(weights: Sequence[fmpq]) -> tuple[list[fmpz], int]:
    """The numerators over the least common denominator, and that denominator."""
    common = lcm(*{int(c.q) for c in weights})
    return [c.p * (common // c.q) for c in weights], common


def binomial_sum(rows: Sequence[BinomialTerm], n: int) -> Block:
    if not (rows := [row for row in rows if row.shift < n]):
        return unknown(n)
    low = min(row.shift for row in rows)
    size = max(row.shift + row.stride * (row.length(n) - 1) for row in rows) + 1 - low
    check_size(size, max(row.bits(n) for row in rows) // 2)
    weights, common = whole_weights([row.weight for row in rows])
    totals: list[Operand] = [0] * size
    for c, row in zip(weights, rows):
        _, shift, a, b, stride, e = row
        places = range(shift - low, size, stride)[: row.length(n)]
        add_chain(totals, places, c * fmpz(a) ** abs(e), count(b * e, -b), count(a, a))
    return block(fmpq_poly(fmpz_poly(totals), common), low, 1, n)
