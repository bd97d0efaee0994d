"""The three triangles, by the paper's recurrences. Row n holds k = 0..n."""

from collections.abc import Callable, Iterator
from itertools import count, islice

from fps.basics.numbers import to_count
from fps.series.printing import RowList
from fps.series.triangles import check_triangle

Row = list[int]


def _three_term(weight: Callable[[int], int]) -> Iterator[Row]:
    """a(n+1, k) = a(n, k-1) + weight(k) a(n, k+1). Entries with n - k odd stay 0."""
    row, weights = [1], []
    for n in count():
        yield row
        weights.append(weight(n))
        first = (n + 1) % 2
        above, row = row[first + 1 :: 2], [0, *row]
        row[first:n:2] = [a + w * b for a, w, b in zip(row[first::2], weights[first::2], above)]


def tangent_rows() -> Iterator[Row]:
    """Eq. 2.8."""
    return _three_term(lambda k: k * (k + 1))


def secant_rows() -> Iterator[Row]:
    """Eq. 2.9, which also holds at k = 0."""
    return _three_term(lambda k: (k + 1) ** 2)


def arctangent_rows() -> Iterator[Row]:
    """Eq. 2.13: a(n+1, k) = a(n, k-1) - n (n-1) a(n-1, k)."""
    before: Row = []
    row = [1]
    for n in count():
        yield row
        first, weight = (n + 1) % 2, n * (n - 1)
        above, before, row = before[first::2], row, [0, *row]
        row[first:n:2] = [a - weight * b for a, b in zip(row[first::2], above)]


def _triangle(source: Iterator[Row], rows: int) -> list[Row]:
    rows = to_count(rows, "the number of rows")
    check_triangle(rows)
    return RowList(islice(source, rows))


def tangent_triangle(rows: int) -> list[Row]:
    """The first `rows` rows of `tangent_number(n, k)`, each for k = 0..n: the paper's Table 1.

    >>> tangent_triangle(5)
    [[1], [0, 1], [0, 0, 1], [0, 2, 0, 1], [0, 0, 8, 0, 1]]
    """
    return _triangle(tangent_rows(), rows)


def secant_triangle(rows: int) -> list[Row]:
    """The first `rows` rows of `secant_number(n, k)`, each for k = 0..n: the paper's Table 2.

    >>> secant_triangle(5)
    [[1], [0, 1], [1, 0, 1], [0, 5, 0, 1], [5, 0, 14, 0, 1]]
    """
    return _triangle(secant_rows(), rows)


def arctangent_triangle(rows: int) -> list[Row]:
    """The first `rows` rows of `arctangent_number(n, k)`, each for k = 0..n: the paper's Table 3.

    >>> arctangent_triangle(5)
    [[1], [0, 1], [0, 0, 1], [0, -2, 0, 1], [0, 0, -8, 0, 1]]
    """
    return _triangle(arctangent_rows(), rows)
