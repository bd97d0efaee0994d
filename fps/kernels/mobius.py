"""Maps t -> (a t + b)/(c t + d) of series, as in the levels of a continued fraction."""

from collections.abc import Sequence
from typing import NamedTuple

from fps.basics.exponents import INF, Exponent
from fps.kernels.block import ONE, ZERO, Block, add, multiply, unknown
from fps.kernels.powers import power


class Mobius(NamedTuple):
    """The matrix of a map. `gain` bounds the valuation of its determinant from below."""

    a: Block
    b: Block
    c: Block
    d: Block
    gain: Exponent

    def after(self, inner: "Mobius", width: Exponent) -> "Mobius":
        """The composite, scaled to start at x^0, with its entries below x^width."""
        a, b, c, d = (
            add(multiply(p, r, width), multiply(q, s, width))
            for p, q in ((self.a, self.b), (self.c, self.d))
            for r, s in ((inner.a, inner.c), (inner.b, inner.d))
        )
        return Mobius(a, b, c, d, self.gain + inner.gain).scaled()

    def scaled(self) -> "Mobius":
        if not (low := min(entry.start for entry in self[:4])) or low == INF:
            return self
        a, b, c, d = (entry.shift(-low) for entry in self[:4])
        return Mobius(a, b, c, d, self.gain - 2 * low)

    def at(self, tail: Block, n: Exponent) -> tuple[Block, Exponent]:
        """Its value below x^n at a monomial; and the order to which it has that value at every
        series that starts with the monomial. A tail O(x^v) counts as 0 x^v."""
        top, bottom = (add(multiply(p, tail or ZERO), q) for p, q in (self[:2], self[2:4]))
        if not bottom:
            return unknown(-INF), INF if bottom.order != INF or self.gain == INF else -INF
        # Where the denominator's first terms cancel, it depends on more of the tail.
        moving = self.c.start + tail.start
        steady = (
            self.gain == INF or bottom.start < moving or (bottom.start == moving and bool(tail))
        )
        reach = self.gain + tail.start - 2 * bottom.start if steady else -INF
        if not top or reach < n:
            return unknown(top.order - bottom.start), reach
        return multiply(top, power(bottom, -1, n - top.start), n), reach


IDENTITY = Mobius(ONE, ZERO, ZERO, ONE, 0)
RECIPROCAL = Mobius(ZERO, ONE, ONE, ZERO, 0)


def composite(maps: Sequence[Mobius], width: Exponent) -> Mobius:
    """The first after the second, and so on, in a balanced tree."""
    while len(maps) > 1:
        pairs = [a.after(b, width) for a, b in zip(maps[::2], maps[1::2])]
        maps = [*pairs, maps[-1]] if len(maps) % 2 else pairs
    return maps[0] if maps else IDENTITY
