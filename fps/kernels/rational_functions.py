"""Rational functions of one letter, over the rationals or over parameters."""

from __future__ import annotations

from flint import fmpq_poly

from fps.basics.budget import current, spend, spend_on_bits
from fps.rings import ring_of
from fps.rings.ring import Poly

_ONE: Poly = fmpq_poly([1])


class RationalFunction:
    """top/bottom in lowest terms, with a monic bottom."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Poly, bottom: Poly = _ONE) -> None:
        spend(4 + (len(top) + len(bottom)) // 2)
        if bottom != _ONE:
            if current():
                ring = ring_of(top, bottom)
                spend_on_bits(8 * (len(top) * ring.height(top) + len(bottom) * ring.height(bottom)))
            top, bottom = ring_of(top, bottom).cancel(top, bottom)
            if (lead := bottom[len(bottom) - 1]) != 1:
                top, bottom = top * (1 / lead), bottom * (1 / lead)
        self.top, self.bottom = top, bottom

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> RationalFunction:
        return RationalFunction(-self.top, self.bottom)

    def __add__(self, other: RationalFunction) -> RationalFunction:
        top = self.top * other.bottom + other.top * self.bottom
        return RationalFunction(top, self.bottom * other.bottom)

    def __mul__(self, other: RationalFunction) -> RationalFunction:
        return RationalFunction(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: RationalFunction) -> RationalFunction:
        return self * other.inverse()

    def inverse(self) -> RationalFunction:
        return RationalFunction(self.bottom, self.top)

    def derivative(self) -> RationalFunction:
        top = self.top.derivative() * self.bottom - self.top * self.bottom.derivative()
        return RationalFunction(top, self.bottom * self.bottom)

    def degree(self) -> int:
        # Each term in a parameter costs about as much as several degrees.
        sizes = (
            len(p) if type(p) is fmpq_poly else 2 * ring_of(p).size(p).entries
            for p in (self.top, self.bottom)
        )
        return max(sizes) - 1
