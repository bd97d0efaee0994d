"""A sum of many rescaled copies of one series, as in a Lambert series, by a sieve.

Each copy adds the coefficients of f along an arithmetic progression of places in one list, which
takes about n log n additions in all. `_add_by_copies` does just that; `_add_chains` and
`_add_by_terms` are faster where they apply.
"""

from collections.abc import Iterable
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
from fps.rings.ring import Operand, Ring
from fps.settings import check_count

Entries = list[Operand]
Links = tuple[list[int], list[int]]

# A quotient of neighbouring coefficients is small if FLINT keeps its parts in machine words.
_WORD_BITS = 62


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


class _Layout(NamedTuple):
    """f has the exponents first + j step, and copy i adds term j to the entry of index
    (places[i] + j step strides[i])/grid."""

    places: list[int]
    strides: list[int]
    first: int
    step: int
    grid: int


def sieve(f: Block, copies: Copies, n: Exponent) -> Block:
    """The sum of the copies of f below x^n."""
    order = min(n, copies.least(f.order))
    if not f or (start := copies.least(f.start)) >= order:
        return unknown(order)
    scalars = [*copies.weights, *(copies.ratios or ())]
    ring = rings.ring_of(f.poly, *dict(zip(map(type, scalars), scalars)).values())
    if not f.whole or (copies.ratios and f.start < 0):
        return _sum_of_blocks(f, copies, order)
    (values, divisor), first, step = ring.unpack(f.poly), whole(f.start), whole(f.step)
    if type(values[0]) is fmpz:
        values = list(map(int, values))
    places = list(map(sub, copies.places(first), repeat(whole(start))))
    grid = gcd(*places, *(copies.strides if step else ())) or 1
    reach = max(places) + max(copies.strides) * step * (len(values) - 1) + 1
    check_count(size := -(min(reach, ceil(order - start)) // -grid))
    layout = _Layout(places, copies.strides, first, step, grid)
    if current():
        _pay(copies, layout, size, len(values), ring.height(f.poly))
    totals: list[Operand] = [0] * size
    ratios = ring.entries(copies.ratios) if copies.ratios else [1] * len(places)
    weights = ring.entries(copies.weights)
    links = _links(values) if copies.ratios and ring is rings.RATIONALS else None
    if links and all(type(r) is int for r in ratios):
        weights, common = whole_weights(list(map(fmpq, weights)))
        _add_chains(totals, layout, values[0], links, weights, ratios)
        return block(ring.pack(totals, divisor * common), start, grid, order)
    early = isqrt(size)
    if early + 1 < len(places) and not copies.ratios and _rises(places) and _rises(copies.strides):
        _add_by_terms(totals, layout, values, weights, early)
        weights = weights[:early]
    _add_by_copies(totals, layout, values, weights, ratios, ring)
    return block(ring.pack(totals, divisor), start, grid, order)


def _pay(copies: Copies, layout: _Layout, size: int, count: int, height: int) -> None:
    """Each copy adds a term at every stride. With parameters, the additions pay for themselves."""
    gaps = (max(m * layout.step // layout.grid, 1) for m in copies.strides)
    additions = sum(min(count, size // gap + 1) for gap in gaps)
    spend(size // 4 + additions * (1 + height // 2000) // 4)
    # The powers of a ratio grow, and sums of such fractions each take a gcd.
    if fractions := [r for r in copies.ratios or () if isinstance(r, fmpq) and r.q != 1]:
        spend(additions * count * max(r.height_bits() for r in fractions) // 1000)


def _add_chains(
    totals: Entries, layout: _Layout, lead: int, links: Links, weights: Entries, ratios: Entries
) -> None:
    """Get each term of a copy from the one before, so that no two large numbers are multiplied."""
    (places, strides, first, step, grid), size = layout, len(totals)
    for c, place, m, r in zip(weights, places, strides, ratios):
        spots = range(place // grid, size, m * step // grid or size)
        tops = map(mul, links[0], repeat(r**step))
        add_chain(totals, spots, c * lead * r**first, tops, links[1])


def _add_by_terms(
    totals: Entries, layout: _Layout, values: Entries, weights: Entries, early: int
) -> None:
    """Add the copies from number `early` on. They have few terms each, so the loop runs over the
    terms of f, as in Dirichlet's hyperbola method. Places and strides must rise in equal steps."""
    (places, strides, _, step, grid), size = layout, len(totals)
    for j, value in enumerate(values):
        i, next_i = ((places[k] + strides[k] * step * j) // grid for k in (early, early + 1))
        if i >= size:
            break
        gap = next_i - i
        _add(totals, i, gap, value, weights[early : early + (size - i) // gap + 1])


def _add_by_copies(
    totals: Entries, layout: _Layout, values: Entries, weights: Entries, ratios: Entries, ring: Ring
) -> None:
    """Add one copy after another, as many as there are weights."""
    (places, strides, first, step, grid), size = layout, len(totals)
    for c, place, m, r in zip(weights, places, strides, ratios):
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


def _links(values: Entries) -> Links | None:
    """The numerator and denominator of each one's quotient by the one before, if they are small."""
    tops, bottoms = [], []
    for before, value in pairwise(values):
        if not value or (link := fmpq(value, before)).height_bits() > _WORD_BITS:
            return None
        tops.append(int(link.p))
        bottoms.append(int(link.q))
    return [*tops, 0], [*bottoms, 1]


def _rises(numbers: list[int]) -> bool:
    """Whether two or more numbers rise in equal steps."""
    first, rise = numbers[0], numbers[1] - numbers[0]
    return rise > 0 and numbers == list(range(first, first + rise * len(numbers), rise))


def _add(totals: Entries, i: int, gap: int, c: Operand, values: Entries) -> None:
    """Add c times the values to the entries i, i + gap, ..."""
    scaled = values if c == 1 else map(mul, values, repeat(c))
    sums = list(map(add, totals[i : i + gap * len(values) : gap], scaled))
    totals[i : i + gap * len(sums) : gap] = sums


def _sum_of_blocks(f: Block, copies: Copies, order: Exponent) -> Block:
    """The plain method, which also takes fractional exponents and rescaled poles."""
    parts = [unknown(order)]
    for i, (c, s, m) in enumerate(zip(copies.weights, copies.shifts, copies.strides)):
        r, head = copies.ratios[i] if copies.ratios else 1, f.cut(-((s - order) // m))
        if c:
            parts.append(composition.rescale(head, fmpq(1) * r, m).shift(s).scale(fmpq(1) * c))
    return add_all(parts)
