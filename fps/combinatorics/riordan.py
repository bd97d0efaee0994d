"""Riordan arrays (Shapiro, Getu, Woan and Woodson, "The Riordan group", 1991).

The array (g, f) takes the column with generating function h to g h(f). So products, inverses and
sums of these infinite matrices are products and compositions of series.
"""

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

# The rows that a notebook shows, and that `==` compares before it turns to g and f.
_FIRST_ROWS = 7


class Riordan:
    """The lower-triangular array whose column k has the generating function g f^k.

    `g` and `f` are power series, and `f` must have constant term 0. If `exponential`, column k has
    the e.g.f. g f^k/k! instead.

    `R[n, k]` is an entry. `R @ S` is the matrix product with another array, and `R @ h` that with
    the column whose generating function is the series h. `==` follows the rules for series.

    >>> pascal = Riordan(1 / (1 - x), x / (1 - x))
    >>> pascal[4, 2], (pascal @ pascal).row(2)
    (6, [4, 4, 1])
    """

    __slots__ = ("_exponential", "_f", "_g")

    def __init__(self, g: SeriesLike, f: SeriesLike, exponential: bool = False) -> None:
        self._g, self._f, self._exponential = to_series(g, "g"), to_series(f, "f"), exponential
        expect(self._g, None, "g of a Riordan array")[:1]
        if constant := expect(self._f, None, "f of a Riordan array")[0]:
            raise DomainError(f"f of a Riordan array needs constant term 0, but it is {constant}")

    @property
    def g(self) -> Series:
        """The generating function of column 0, as given."""
        return self._g

    @property
    def f(self) -> Series:
        """The series that multiplies each column to give the next, as given."""
        return self._f

    @property
    def exponential(self) -> bool:
        """Whether the generating functions of the columns are exponential ones."""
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
        """`_FIRST_ROWS` rows, or as many as this and the others all have."""
        orders = [series.order for array in (self, *others) for series in (array.g, array.f)]
        return self.rows(min([_FIRST_ROWS, *(int(order) for order in orders if order is not None)]))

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
        """The generating function of column `k`, which is an e.g.f. if the array is exponential.

        >>> Riordan(1 / (1 - x), x / (1 - x)).column(2).coefficients(6)
        [0, 0, 1, 3, 6, 10]
        """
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
        """The entries of row `n`, for k = 0..n.

        >>> Riordan(1, exp(x) - 1, exponential=True).row(4)  # Stirling numbers.
        [0, 1, 7, 6, 1]
        """
        return self.rows(to_count(n, "n") + 1)[-1]

    def rows(self, count: int) -> list[list[Coefficient]]:
        """The triangle of the first `count` rows: a list of lists, where row n holds k = 0..n.

        >>> Riordan(1 / (1 - x), x / (1 - x)).rows(4)
        [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]]
        """
        count = to_count(count, "the number of rows")
        check_triangle(count, self.exponential)
        if switch.enabled():
            if banded := banded_rows(node_of(self.g), node_of(self.f), count, self.exponential):
                return RowList(banded)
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
        """The inverse matrix (1/g(r), r), where r reverts f. It needs g(0) and f'(0) nonzero.

        >>> Riordan(1 / (1 - x), x / (1 - x)).inverse().row(3)
        [-1, 3, -3, 1]
        """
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
        """The list of the sums of the first `count` rows.

        >>> Riordan(1, exp(x) - 1, exponential=True).row_sums(6)  # Bell numbers.
        [1, 1, 2, 5, 15, 52]
        """
        return self._terms(self @ (exp(x) if self.exponential else 1 / (1 - x)), count)

    def diagonal_sums(self, count: int) -> list[Coefficient]:
        """The list of `count` terms in which term n is the sum of the entries [n - k, k].

        >>> Riordan(1 / (1 - x), x / (1 - x)).diagonal_sums(7)  # Fibonacci numbers.
        [1, 1, 2, 3, 5, 8, 13]
        """
        if not self.exponential:
            return (self.g / (1 - x * self.f)).coefficients(count)
        rows = self.rows(count)
        return [_plain(sum(rows[n - k][k] for k in range(n // 2 + 1))) for n in range(count)]

    def a_sequence(self) -> Series:
        """The series A with f = x A(f), or for an exponential array with f' = A(f).

        In an ordinary array, entry [n + 1, k + 1] is the sum of A[j] times entry [n, k + j].

        >>> Riordan(1 / (1 - x), x / (1 - x)).a_sequence().coefficients(4)  # Pascal's rule.
        [1, 1, 0, 0]
        """
        reverted = self._reverted()
        return 1 / reverted.derivative() if self.exponential else x / reverted

    def z_sequence(self) -> Series:
        """The series Z with g = g(0) + x g Z(f), or for an exponential array with g' = g Z(f).

        Entry [n + 1, 0] of an ordinary array is the sum of Z[j] times entry [n, j].

        >>> Riordan(1 / (1 - 2 * x), x / (1 - x)).z_sequence().coefficients(3)
        [2, 0, 0]
        """
        change = self.g.derivative() if self.exponential else (self.g - self.g[0]) / x
        return (change / self.g)(self._reverted())

    def production_matrix(self, count: int) -> list[list[Coefficient]]:
        """The first `count` rows and columns of the P for which each row, times P, is the next row.

        >>> Riordan(1, exp(x) - 1, exponential=True).production_matrix(3)
        [[0, 1, 0], [0, 1, 1], [0, 0, 2]]
        """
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
    """A sum of coefficients in the usual form of one, so that a whole Fraction is an int."""
    return to_series(value)[0]


# Pickles name the class by where users find it.
Riordan.__module__ = "fps"
