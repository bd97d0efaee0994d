"""Rational functions of x, and linear dependence over them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from flint import fmpq_poly

from fps.basics.budget import current, spend, spend_on_bits
from fps.rings import ring_of
from fps.rings.ring import Poly

Key = TypeVar("Key", bound=Hashable)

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


_Row = dict[Hashable, RationalFunction]


class Dependence:
    """Takes sparse vectors one at a time, until one is a combination of those before it."""

    def __init__(self) -> None:
        # Each reduced vector has its pivot, and the combination of the inputs that it is.
        self._rows: list[tuple[Hashable, _Row, _Row]] = []

    def append(self, vector: Mapping[Key, RationalFunction]) -> list[RationalFunction] | None:
        """Weights that combine all the vectors so far to zero, if there are any."""
        row: _Row = dict(vector.items())
        weights: _Row = {len(self._rows): RationalFunction(_ONE)}
        for pivot, earlier, combination in self._rows:
            if pivot in row:
                factor = -row[pivot] / earlier[pivot]
                row, weights = _plus(row, factor, earlier), _plus(weights, factor, combination)
        if not row:
            zero = RationalFunction(fmpq_poly())
            return [weights.get(i, zero) for i in range(len(self._rows) + 1)]
        self._rows.append((min(row, key=lambda key: row[key].degree()), row, weights))
        return None

    def degree(self) -> int:
        """The highest degree in the last vector, after reduction."""
        return max(value.degree() for part in self._rows[-1][1:] for value in part.values())


def _plus(row: _Row, factor: RationalFunction, other: _Row) -> _Row:
    result = dict(row)
    for key, value in other.items():
        result[key] = result[key] + factor * value if key in result else factor * value
    return {key: value for key, value in result.items() if value}


def cleared(values: Sequence[RationalFunction]) -> list[Poly]:
    """Polynomials in the same proportion."""
    for i in range(len(values)):
        factor = RationalFunction(values[i].bottom)
        values = [value * factor for value in values]
    return [value.top for value in values]
