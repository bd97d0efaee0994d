"""A sum of many rescaled copies of one series, in about n log n additions."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, repeat
from math import ceil, gcd, isqrt
from operator import add, floordiv, mul, sub
from typing import NamedTuple

from flint import fmpq, fmpz

from fps import rings
from fps.basics.budget import current, spend
from fps.basics.exponents import INF, Exponent, whole
from fps.kernels import composition
from fps.kernels.binomial_sums import add_chain, whole_weights
from fps.kernels.block import Block, add_all, block, unknown
from fps.rings.ring import Operand
from fps.settings import check_count


class Copies(NamedTuple):
    """Copy i of f is weights[i] x^shifts[i] f(ratios[i] x^strides[i]); no ratios means 1s."""

    weights: list[Operand]
    shifts: list[int]
    strides: list[int]
    ratios: list[Operand] | None = None

    def least(self, e: Exponent) -> Exponent:
        """The first place to which any copy takes x^e."""
        if e == INF or not self.shifts:
            return INF
        return min(self.places(e))

    def places(self, e: Exponent) -> Iterable[Exponent]:
        """Where each copy takes x^e."""
        if not e:
            return self.shifts
        moved = self.strides if e == 1 else map(mul, self.strides, repeat(e))
        return map(add, self.shifts, moved) if any(self.shifts) else moved

    def needs(self, n: Exponent) -> int:
        """How far f has to be known for the sum below x^n."""
        gaps = map(sub, self.shifts, repeat(ceil(n)))
        return -min(map(floordiv, gaps, self.strides), default=0)


def sieve(f: Block, copies: Copies, n: Exponent) -> Block:
    order = min(n, copies.least(f.order))
    if not f or (start := copies.least(f.start)) >= order:
        return unknown(order)
    scalars = [*copies.weights, *(copies.ratios or ())]
    ring = rings.ring_of(f.poly, *dict(zip(map(type, scalars), scalars)).values())
    if not f.whole or (copies.ratios and f.start < 0):
        return _one_by_one(f, copies, order)
    (values, divisor), first, step = ring.unpack(f.poly), whole(f.start), whole(f.step)
    if type(values[0]) is fmpz:
        values = list(map(int, values))
    places = list(map(sub, copies.places(first), repeat(whole(start))))
    grid = gcd(*places, *(copies.strides if step else ())) or 1
    reach = max(places) + max(copies.strides) * step * (len(values) - 1) + 1
    check_count(size := -(min(reach, ceil(order - start)) // -grid))
    # Each copy adds a term at every stride. With parameters, those additions pay for themselves.
    if current():
        gaps = (max(m * step // grid, 1) for m in copies.strides)
        additions = sum(min(len(values), size // gap + 1) for gap in gaps)
        spend(size // 4 + additions * (1 + ring.height(f.poly) // 2000) // 4)
        # The powers of a ratio grow, and sums of such fractions each take a gcd.
        fractions = [r for r in copies.ratios or () if isinstance(r, fmpq) and r.q != 1]
        if fractions:
            spend(additions * len(values) * max(r.height_bits() for r in fractions) // 1000)
    totals: list[Operand] = [0] * size
    ratios = ring.entries(copies.ratios) if copies.ratios else [1] * len(places)
    weights = ring.entries(copies.weights)
    if copies.ratios and ring is rings.RATIONALS and (links := _links(values)):
        if all(type(r) is int for r in ratios):
            weights, common = whole_weights(list(map(fmpq, weights)))
            for c, place, m, r in zip(weights, places, copies.strides, ratios):
                spots = range(place // grid, size, m * step // grid or size)
                tops = map(mul, links[0], repeat(r**step))
                add_chain(totals, spots, c * values[0] * r**first, tops, links[1])
            return block(ring.pack(totals, divisor * common), start, grid, order)
    # Late copies have few terms each, so there the loop runs over the terms of f instead.
    early = isqrt(size)
    if (
        early + 1 < len(places)
        and not copies.ratios
        and _steady(places)
        and _steady(copies.strides)
    ):
        for j, value in enumerate(values):
            i, next_i = (
                (places[k] + copies.strides[k] * step * j) // grid for k in (early, early + 1)
            )
            if i >= size:
                break
            _add(
                totals,
                i,
                next_i - i,
                value,
                weights[early : early + (size - i) // (next_i - i) + 1],
            )
        weights = weights[:early]
    for c, place, m, r in zip(weights, places, copies.strides, ratios):
        if not c or (i := place // grid) >= size:
            continue
        gap = m * step // grid or size
        if r != 1:
            c, r = c * r**first, r**step
            for j, value in zip(range(i, size, gap), values):
                totals[j] += c * value
                (c,) = ring.entries([c * r])
        elif i + gap >= size:
            totals[i] += c * values[0]
        else:
            _add(totals, i, gap, c, values)
    return block(ring.pack(totals, divisor), start, grid, order)


def _links(values: list[Operand]) -> tuple[list[int], list[int]] | None:
    """The numerator and denominator of each one's quotient by the one before, if they are small."""
    tops, bottoms = [], []
    for before, value in pairwise(values):
        if not value or (link := fmpq(value, before)).height_bits() > 62:
            return None
        tops.append(int(link.p))
        bottoms.append(int(link.q))
    return [*tops, 0], [*bottoms, 1]


def _steady(numbers: list[int]) -> bool:
    """Whether they rise in equal steps."""
    rise = numbers[1] - numbers[0] if len(numbers) > 1 else 0
    return rise > 0 and numbers == list(
        range(numbers[0], numbers[-1] + 1, rise)[: len(numbers) + 1]
    )


def _add(totals: list[Operand], i: int, gap: int, c: Operand, values: Sequence[Operand]) -> None:
    scaled = values if c == 1 else map(mul, values, repeat(c))
    sums = list(map(add, totals[i : i + gap * len(values) : gap], scaled))
    totals[i : i + gap * len(sums) : gap] = sums


def _one_by_one(f: Block, copies: Copies, order: Exponent) -> Block:
    parts = [unknown(order)]
    for i, (c, s, m) in enumerate(zip(copies.weights, copies.shifts, copies.strides)):
        r, head = copies.ratios[i] if copies.ratios else 1, f.cut(-((s - order) // m))
        if c:
            parts.append(composition.rescale(head, fmpq(1) * r, m).shift(s).scale(fmpq(1) * c))
    return add_all(parts)
