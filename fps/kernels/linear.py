"""The field Q(x), and linear dependence over it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from flint import fmpq_poly, fmpz_poly, nmod, nmod_mat, nmod_poly

from fps.basics.numbers import primitive

Key = TypeVar("Key", bound=Hashable)

_ONE = fmpq_poly([1])


class RationalFunction:
    """top/bottom in lowest terms, with a monic bottom."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: fmpq_poly, bottom: fmpq_poly = _ONE) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top // common, bottom // common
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
        return max(self.top.degree(), self.bottom.degree())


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


def surely_independent(vectors: Sequence[Mapping[Key, RationalFunction]]) -> bool:
    """Whether their values at one point, modulo one prime, prove them independent."""
    prime, point = 2**61 - 1, 1234567891

    def residue(value: RationalFunction) -> nmod:
        top, bottom = (nmod_poly(p.numer(), prime)(point) for p in (value.top, value.bottom))
        return top * value.bottom.denom() / (bottom * value.top.denom())

    keys = list({key for vector in vectors for key in vector})
    try:
        entries = [residue(v[key]) if key in v else 0 for v in vectors for key in keys]
    except ZeroDivisionError:
        return False
    return nmod_mat(len(vectors), len(keys), entries, prime).rank() == len(vectors)


def _plus(row: _Row, factor: RationalFunction, other: _Row) -> _Row:
    result = dict(row)
    for key, value in other.items():
        result[key] = result[key] + factor * value if key in result else factor * value
    return {key: value for key, value in result.items() if value}


def cleared(values: Sequence[RationalFunction]) -> list[fmpz_poly]:
    """Coprime integer polynomials in the same proportion."""
    common = _ONE
    for value in values:
        common = common * value.bottom // common.gcd(value.bottom)
    return primitive([value.top * (common // value.bottom) for value in values])
