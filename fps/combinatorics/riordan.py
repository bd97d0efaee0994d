"""Riordan arrays."""

from __future__ import annotations

from contextlib import suppress
from math import inf
from typing import overload

from fps.basics import switch
from fps.basics.numbers import factorial, to_count
from fps.errors import DomainError, FPSError, UndecidableError
from fps.series.core import Coefficient, Series, SeriesLike, node_of, to_series
from fps.series.functions import exp
from fps.series.making import x
from fps.series.printing import RowList, table_latex
from fps.series.sequence_maps import expect
from fps.series.triangles import banded_rows, check_triangle, production


class Riordan:
    """The lower-triangular array whose column k has the generating function g f^k.

    If `exponential`, column k has the e.g.f. g f^k/k! instead. f must have constant term 0.

    >>> Riordan(1 / (1 - x), x / (1 - x)).rows(4)
    [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]]
    """

    __slots__ = ("_exponential", "_f", "_g")

    def __init__(self, g: SeriesLike, f: SeriesLike, exponential: bool = False) -> None:
        self._g, self._f, self._exponential = to_series(g, "g"), to_series(f, "f"), exponential
        expect(self._g, None, "g of a Riordan array")[:1]
        if constant := expect(self._f, None, "f of a Riordan array")[0]:
            raise DomainError(f"f of a Riordan array needs constant term 0, but it is {constant}")

    @property
    def g(self) -> Series:
        return self._g

    @property
    def f(self) -> Series:
        return self._f

    @property
    def exponential(self) -> bool:
        return self._exponential

    def __reduce__(self) -> tuple[object, ...]:
        return Riordan, (self.g, self.f, self.exponential)

    def __eq__(self, other: object) -> bool:
        """As for series: True or False where that is certain, and otherwise UndecidableError."""
        if not isinstance(other, Riordan):
            return NotImplemented
        if self._first_rows(other) != other._first_rows(self):
            return False
        if self.exponential != other.exponential:
            raise UndecidableError("an ordinary and an exponential array agree in their first rows")
        return self.g == other.g and (self.f == other.f or self.g.valuation() == inf)

    def _first_rows(self, *others: Riordan) -> list[list[Coefficient]]:
        """Seven rows, or as many as this and the others all have."""
        orders = [series.order for array in (self, *others) for series in (array.g, array.f)]
        return self.rows(min([7, *(int(order) for order in orders if order is not None)]))

    def __repr__(self) -> str:
        return f"Riordan({self.g!r}, {self.f!r}{', exponential=True' * self.exponential})"

    def _repr_latex_(self) -> str | None:
        """None makes a notebook fall back on `repr`."""
        with suppress(FPSError):
            return f"$${table_latex(self._first_rows())}$$"
        return None

    def _terms(self, series: Series, count: int) -> list[Coefficient]:
        return series.egf_terms(count) if self.exponential else series.coefficients(count)

    def column(self, k: int) -> Series:
        """The generating function of column k."""
        k = to_count(k, "k")
        series = self.g * self.f**k
        return series / factorial(k) if self.exponential else series

    def __getitem__(self, index: tuple[int, int]) -> Coefficient:
        """The entry [n, k], which is 0 for k > n."""
        if not isinstance(index, tuple) or len(index) != 2:
            raise TypeError("an entry is read as array[n, k], and a row as array.row(n)")
        n, k = to_count(index[0], "n"), to_count(index[1], "k")
        if k > n:
            return 0
        return self.column(k).egf_term(n) if self.exponential else self.column(k)[n]

    def row(self, n: int) -> list[Coefficient]:
        return self.rows(to_count(n, "n") + 1)[-1]

    def rows(self, count: int) -> list[list[Coefficient]]:
        """Rows 0 to count - 1; row n holds k = 0..n."""
        count = to_count(count, "the number of rows")
        check_triangle(count, self.exponential)
        if switch.enabled():
            if found := banded_rows(node_of(self.g), node_of(self.f), count, self.exponential):
                return RowList(found)
        rows, column = RowList([] for _ in range(count)), self.g
        for k in range(count):
            for row, entry in zip(rows[k:], self._terms(column, count)[k:]):
                row.append(entry)
            column = column * self.f / (k + 1 if self.exponential else 1)
        return rows

    def _reverted(self) -> Series:
        if not self.g[0] or not self.f[1]:
            raise DomainError("this needs an invertible array: g(0) and f'(0) must not be 0")
        return self.f.revert()

    def inverse(self) -> Riordan:
        reverted = self._reverted()
        return Riordan(1 / self.g(reverted), reverted, self.exponential)

    @overload
    def __matmul__(self, other: Riordan) -> Riordan: ...
    @overload
    def __matmul__(self, other: Series) -> Series: ...
    def __matmul__(self, other: Riordan | Series) -> Riordan | Series:
        """The matrix product with an array, or with a column given as a series."""
        if isinstance(other, Series):
            return self.g * other(self.f)
        if not isinstance(other, Riordan):
            return NotImplemented
        if other.exponential != self.exponential:
            raise DomainError("an ordinary and an exponential array have no Riordan product")
        return Riordan(self @ other.g, other.f(self.f), self.exponential)

    def row_sums(self, count: int) -> list[Coefficient]:
        return self._terms(self @ (exp(x) if self.exponential else 1 / (1 - x)), count)

    def diagonal_sums(self, count: int) -> list[Coefficient]:
        """Term n is the sum of the entries [n - k, k]."""
        if not self.exponential:
            return (self.g / (1 - x * self.f)).coefficients(count)
        rows = self.rows(count)
        return [_plain(sum(rows[n - k][k] for k in range(n // 2 + 1))) for n in range(count)]

    def a_sequence(self) -> Series:
        """The A with f = x A(f), or for an exponential array with f' = A(f)."""
        reverted = self._reverted()
        return 1 / reverted.derivative() if self.exponential else x / reverted

    def z_sequence(self) -> Series:
        """The Z with g = g(0) + x g Z(f), or for an exponential array with g' = g Z(f)."""
        moved = self.g.derivative() if self.exponential else (self.g - self.g[0]) / x
        return (moved / self.g)(self._reverted())

    def production_matrix(self, count: int) -> list[list[Coefficient]]:
        """The top left corner of the P for which each row, times P, is the next row."""
        count = to_count(count, "the number of rows")
        check_triangle(count, self.exponential)
        a, z = self.a_sequence().coefficients(count), self.z_sequence().coefficients(count)
        return RowList(
            [
                _plain(production(a, z, n, k, self.exponential)) if k <= n + 1 else 0
                for k in range(count)
            ]
            for n in range(count)
        )


def _plain(value: Coefficient) -> Coefficient:
    return to_series(value)[0]


# Pickles name the class by where users find it.
Riordan.__module__ = "fps"
