"""The one shape of a block of terms, with addition and multiplication."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_poly

from fps import rings
from fps.basics.budget import spend_on_bits
from fps.basics.exponents import INF, Exponent, gcd, slots, tidy
from fps.basics.switch import threshold
from fps.rings import ring_of
from fps.rings.ring import Poly, Scalar
from fps.settings import check_count, check_size

_NOTHING = fmpq_poly()

# A factor of so few bits, or a sum of so few terms, is too small to be worth a check of its size.
_SMALL_BITS, _FEW_TERMS = 64, 256
# A product ignores so many surplus terms, since cutting them off would copy all the others.
_SURPLUS = 8


class Block:
    """x^start * poly(x^step) + O(x^order), where order is INF if nothing is left out.

    poly(0) is nonzero and step is as large as can be; a single term has step 0. With no terms,
    start equals order, so that start always bounds the valuation from below.
    """

    __slots__ = ("order", "poly", "start", "step")

    def __init__(self, poly: Poly, start: Exponent, step: Exponent, order: Exponent) -> None:
        self.poly, self.start, self.step, self.order = poly, start, step, order

    def __bool__(self) -> bool:
        return bool(self.poly)

    @property
    def last(self) -> Exponent:
        """The highest exponent present."""
        return self.start + (len(self.poly) - 1) * self.step

    @property
    def lead(self) -> Scalar:
        return self.poly[0]

    @property
    def whole(self) -> bool:
        """Whether every exponent is an integer."""
        return not self.poly or (self.start.denominator == 1 and self.step.denominator == 1)

    def coefficient(self, exponent: Exponent) -> Scalar:
        """Zero where no term is present; the caller minds the order."""
        if not self.poly or not self.start <= exponent <= self.last:
            return fmpq()
        index, rest = divmod(exponent - self.start, self.step or 1)
        return fmpq() if rest else self.poly[index]

    def terms(self) -> Iterator[tuple[Exponent, Scalar]]:
        """The nonzero terms as (exponent, coefficient)."""
        for i, value in enumerate(ring_of(self.poly).coefficients(self.poly)):
            if value:
                yield tidy(self.start + i * self.step), value

    def cut(self, n: Exponent) -> Block:
        """Without the terms from x^n on. An exact block that loses none stays exact."""
        if self.order <= n or (self.order == INF and (not self.poly or self.last < n)):
            return self
        return self.limit(n)

    def limit(self, n: Exponent) -> Block:
        """This plus O(x^n)."""
        return self if self.order <= n else block(self.poly, self.start, self.step, n)

    def exact(self) -> Block:
        """The terms present, as a polynomial."""
        return Block(self.poly, self.start, self.step, INF) if self.poly else ZERO

    def shift(self, e: Exponent) -> Block:
        return Block(self.poly, tidy(self.start + e), self.step, tidy(self.order + e))

    def scale(self, factor: Scalar) -> Block:
        """Times a nonzero coefficient."""
        if factor == 1 or not self.poly:
            return self
        if type(factor) is not fmpq or not ring_of(self.poly).integral_domain:
            return block(self.poly * factor, self.start, self.step, self.order)
        if (bits := factor.height_bits()) > _SMALL_BITS:
            check_size(len(self.poly), bits + ring_of(self.poly).height(self.poly))
        return Block(self.poly * factor, self.start, self.step, self.order)

    def __neg__(self) -> Block:
        return Block(-self.poly, self.start, self.step, self.order)

    def spread(self, start: Exponent, step: Exponent, end: Exponent = INF) -> Poly:
        """The terms below x^end as q, where they are x^start * q(x^step) on a finer grid."""
        p = self.poly
        if p and self.last >= end:
            p = p.truncate(slots(end - self.start, self.step))
        if not p:
            return p
        if self.step != step and len(p) > 1:
            p = ring_of(p).inflate(p, self.step // step)
        if self.start != start:
            offset = (self.start - start) // step
            check_count(offset)
            p = p.left_shift(offset)
        return p


def unknown(order: Exponent) -> Block:
    """O(x^order)."""
    order = tidy(order)
    return Block(_NOTHING, order, 0, order)


def block(poly: Poly, start: Exponent = 0, step: Exponent = 1, order: Exponent = INF) -> Block:
    """x^start * poly(x^step) + O(x^order) in normal form."""
    if poly and order != INF and len(poly) > (count := slots(order - start, step)):
        poly = poly.truncate(count)
    if not poly:
        return unknown(order)
    offset, stride, poly = ring_of(poly).deflate(poly)
    return Block(poly, tidy(start + offset * step), tidy(step * stride), tidy(order))


def from_coefficients(values: Sequence[Scalar], order: Exponent = INF) -> Block:
    return block(rings.build(values), 0, 1, order)


def monomial(value: Scalar, exponent: Exponent = 0) -> Block:
    if type(value) is fmpq:
        return Block(fmpq_poly([value]), tidy(exponent), 0, INF) if value else ZERO
    return block(rings.build([value]), exponent, 0)


ZERO = unknown(INF)
ONE = monomial(fmpq(1))
X = monomial(fmpq(1), 1)


def add(a: Block, b: Block) -> Block:
    order = min(a.order, b.order)
    if b.start >= order:
        return a.limit(order)
    if a.start >= order:
        return b.limit(order)
    start = min(a.start, b.start)
    step = gcd(gcd(a.step, b.step), a.start - b.start)
    p, q = a.spread(start, step, order), b.spread(start, step, order)
    if (count := max(len(p), len(q))) > _FEW_TERMS:
        check_size(count, bits := max(ring_of(p).height(p), ring_of(q).height(q)) // 2)
        spend_on_bits(count * bits // 10)
    return block(p + q, start, step, order)


def add_all(blocks: Sequence[Block]) -> Block:
    """A sum of any number of blocks."""
    if len(blocks) > threshold(8, 2) and (scattered := _scatter(blocks)) is not None:
        return scattered
    while len(blocks) > 1:
        pairs = [add(a, b) for a, b in zip(blocks[::2], blocks[1::2])]
        blocks = [*pairs, blocks[-1]] if len(blocks) % 2 else pairs
    return blocks[0] if blocks else ZERO


def _scatter(blocks: Sequence[Block]) -> Block | None:
    """Add term by term if the blocks are sparse on their common grid, as in a Lambert series."""
    order = min(b.order for b in blocks)
    blocks = [b.limit(order) for b in blocks if b.start < order]
    if not blocks:
        return unknown(order)
    start = min(b.start for b in blocks)
    step: Exponent = 0
    for b in blocks:
        step = gcd(gcd(step, b.step), b.start - start)
    step = step or 1
    length = (max(b.last for b in blocks) - start) // step + 1
    # One coefficient handled in Python costs about as much as eight in FLINT.
    if threshold(8, 1) * sum(len(b.poly) for b in blocks) > length * len(blocks):
        return None
    check_count(length)
    totals: list[Scalar] = [fmpq()] * length
    for b in blocks:
        for exponent, value in b.terms():
            totals[(exponent - start) // step] += value
    return block(rings.build(totals), start, step, order)


def multiply(a: Block, b: Block, n: Exponent = INF) -> Block:
    """The Cauchy product, below x^n or as far as the factors determine it."""
    order = min(a.order + b.start, b.order + a.start)
    if not a.poly or not b.poly:
        return unknown(order)
    start = a.start + b.start
    if order != INF or a.last + b.last >= n:
        order = min(order, n)
    if start >= order:
        return unknown(order)
    if not a.step or not b.step:
        single, other = (b, a) if a.step else (a, b)
        return other.shift(single.start).limit(order).scale(single.lead)
    step = gcd(a.step, b.step)
    end = order + _SURPLUS * step
    p = a.spread(a.start, step, end - b.start)
    q = p if b is a else b.spread(b.start, step, end - a.start)
    length = len(p) + len(q) if order == INF else slots(order - start, step)
    return block(ring_of(p, q).multiply(p, q, length), start, step, order)
