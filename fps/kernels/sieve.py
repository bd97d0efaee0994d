"""A sum of many rescaled copies of one series, in about n log n additions."""

from math import ceil, gcd
from typing import NamedTuple

from flint import fmpq

from fps import rings
from fps.basics.exponents import INF, Exponent, whole
from fps.kernels import composition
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
        return min([s + m * e for s, m in zip(self.shifts, self.strides)])

    def needs(self, n: Exponent) -> int:
        """How far f has to be known for the sum below x^n."""
        end = ceil(n)
        return max([-((s - end) // m) for s, m in zip(self.shifts, self.strides)], default=0)


def sieve(f: Block, copies: Copies, n: Exponent) -> Block:
    order = min(n, copies.least(f.order))
    if not f or (start := copies.least(f.start)) >= order:
        return unknown(order)
    scalars = [*copies.weights, *(copies.ratios or ())]
    ring = rings.ring_of(f.poly, *dict(zip(map(type, scalars), scalars)).values())
    if not f.whole or (copies.ratios and f.start < 0):
        return _one_by_one(f, copies, order)
    (values, divisor), first, step = ring.unpack(f.poly), whole(f.start), whole(f.step)
    values = [int(v) if hasattr(v, "bit_length") else v for v in values]
    places = [s + m * first - whole(start) for s, m in zip(copies.shifts, copies.strides)]
    grid = gcd(*places, *(copies.strides if step else ())) or 1
    reach = max(places) + max(copies.strides) * step * (len(values) - 1) + 1
    check_count(size := -(min(reach, ceil(order - start)) // -grid))
    totals: list[Operand] = [0] * size
    ratios = ring.entries(copies.ratios) if copies.ratios else [1] * len(places)
    for c, place, m, r in zip(ring.entries(copies.weights), places, copies.strides, ratios):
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
            sums = [total + c * value for total, value in zip(totals[i::gap], values)]
            totals[i : i + gap * len(sums) : gap] = sums
    return block(ring.pack(totals, divisor), start, grid, order)


def _one_by_one(f: Block, copies: Copies, order: Exponent) -> Block:
    parts = [unknown(order)]
    for i, (c, s, m) in enumerate(zip(copies.weights, copies.shifts, copies.strides)):
        r, head = copies.ratios[i] if copies.ratios else 1, f.cut(-((s - order) // m))
        if c:
            parts.append(composition.rescale(head, fmpq(1) * r, m).shift(s).scale(fmpq(1) * c))
    return add_all(parts)
