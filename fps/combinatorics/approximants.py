"""Hankel determinants, Padé approximants and continued fractions.

Each divides one series by another, again and again. A Padé approximant is a step of the extended
Euclidean algorithm. The fractions come by Viskovatov's method, which keeps each tail as a quotient
new/old of two lists of terms, and so inverts no series. The determinants come from such a fraction
too (G.-N. Han, "Hankel continued fraction and its applications", 2016).
"""

from collections.abc import Callable, Sequence
from math import ceil, inf

from flint import fmpq, fmpq_poly

from fps.basics.numbers import brief, rational_poly, to_count
from fps.errors import DomainError
from fps.series.core import (
    Coefficient,
    Scalar,
    Series,
    SeriesLike,
    from_scalar,
    to_scalar,
    to_series,
)
from fps.series.making import in_batches, polynomial, x
from fps.series.sequence_maps import expect
from fps.series.storage import remembered
from fps.settings import check_count

Entries = Sequence[SeriesLike] | Callable[[int], SeriesLike]


def _scalars(f: SeriesLike, count: int, what: str, constant: int | None = None) -> list[Scalar]:
    return [to_scalar(c) for c in expect(f, constant, what).coefficients(count)]


def _check_length(count: int, what: str = "this continued fraction") -> None:
    """Refuse too many levels. The work is quadratic, as each passes over all remaining terms."""
    check_count(count * count, what)


def hankel(f: SeriesLike) -> Series:
    """The Hankel transform of the terms a(n) of `f`: b(n) = det(a(i + j)) for 0 <= i, j <= n.

    So b(0) = a(0), and b(n) needs the terms up to a(2n).

    >>> hankel(fps.ogf([1, 1, 2, 5, 15, 52, 203])).coefficients(4)  # Of the Bell numbers.
    [1, 1, 2, 12]
    """
    f = to_series(f)

    def determinants(count: int) -> list[Scalar]:
        _check_length(count, "this Hankel transform")
        return _determinants(_scalars(f, 2 * count - 1, "the Hankel transform"), count)

    series = in_batches(determinants)
    if f.order is not None:
        series = series.truncate(max(ceil(f.order) + 1, 0) // 2)
    return remembered(series, "transforms.hankel", f)


def _determinants(new: list[Scalar], count: int) -> list[Scalar]:
    """All at once, by Han's Hankel continued fraction, which also steps over zero determinants.

    If new/old = v x^k/(q - x^(k+2) g) with q(0) = 1 and q of degree at most k + 1, its determinant
    of size n is 0 for n <= k, and otherwise (-1)^(k(k+1)/2) v^n times that of g of size n - k - 1.
    """
    old: list[Scalar] = [fmpq(1), *[fmpq()] * len(new)]
    minors: list[Scalar] = []
    weight: Scalar = fmpq(1)
    last = weight
    while (k := next((i for i, c in enumerate(new) if c), count)) < count - len(minors):
        weight *= new[k]
        last *= weight ** (k + 1) * (-1) ** (k * (k + 1) // 2)
        minors += [*[fmpq()] * k, last]
        unit = [c / new[k] for c in new[k:]]
        for i in range(min(k + 2, len(unit))):
            if q := old[i]:
                old[i:] = [a - q * b for a, b in zip(old[i : len(unit)], unit)]
        old, new = unit, [-c for c in old[k + 2 : len(unit)]]
    return minors


def pade(f: SeriesLike, m: int, n: int) -> tuple[Series, Series]:
    """The Padé approximant of `f`: polynomials (p, q) with q(0) = 1 and p/q = f + O(x^(m+n+1)).

    Their degrees are at most `m` and `n`. It is a `DomainError` if there is no such pair, or if the
    terms are not rational numbers.

    >>> pade(fps.exp(x), 1, 1)
    (1 + x/2, 1 - x/2)
    """
    m, n = to_count(m, "m"), to_count(n, "n")
    check_count((m + n) * n, "this Padé approximant")
    terms = _scalars(f, m + n + 1, "a Padé approximant")
    if len(numbers := [c for c in terms if isinstance(c, fmpq)]) < len(terms):
        raise DomainError("a Padé approximant needs numbers; give the parameters values first")
    before, p = fmpq_poly([1]).left_shift(m + n + 1), rational_poly(numbers)
    earlier, q = fmpq_poly(), fmpq_poly([1])
    while p.degree() > m:
        multiple, rest = divmod(before, p)
        scale = rest.leading_coefficient() or 1
        before, p, earlier, q = p, rest / scale, q, (earlier - multiple * q) / scale
    if not q[0]:
        raise DomainError(f"this series has no [{m}/{n}] Padé approximant; try other degrees")
    return polynomial(p / q[0]), polynomial(q / q[0])


def _check_ended(kind: str, level: int, rest: list[Scalar]) -> None:
    """At a zero numerator the fraction ends, so it must have accounted for every term."""
    if any(rest):
        raise DomainError(
            f"this series has no {kind} fraction: numerator {level} is 0, yet terms remain, "
            f"the first being {brief(next(c for c in rest if c))}"
        )


def stieltjes_fraction(f: SeriesLike, count: int) -> list[Coefficient]:
    """The list [c1, c2, ...] with f = 1/(1 - c1 x/(1 - c2 x/(1 - ...))).

    It has `count` entries, which needs count + 1 terms of `f`, the first being 1. It ends early,
    with a 0, if the fraction does. If there is no such fraction, that is a `DomainError`.

    >>> stieltjes_fraction(fps.ogf([1, 1, 2, 6, 24, 120, 720]), 6)
    [1, 1, 2, 2, 3, 3]
    """
    _check_length(to_count(count, "count"))
    new = _scalars(f, count + 1, "a Stieltjes fraction", 1)
    old: list[Scalar] = [fmpq(1), *[fmpq()] * count]
    numerators = []
    for level in range(1, count + 1):
        rest = [a - b for a, b in zip(new[1:], old[1:])]
        numerators.append(from_scalar(rest[0]))
        if not rest[0]:
            _check_ended("Stieltjes", level, rest)
            break
        old, new = new, [c / rest[0] for c in rest]
    return numerators


def jacobi_fraction(f: SeriesLike, count: int) -> tuple[list[Coefficient], list[Coefficient]]:
    """([b0, ...], [c1, ...]) with f = 1/(1 - b0 x - c1 x^2/(1 - b1 x - c2 x^2/(1 - ...))).

    Each list has `count` entries, which needs 2 count + 1 terms of `f`, the first being 1. They end
    early, the second with a 0, if the fraction does. If there is no such fraction, that is a
    `DomainError`.

    >>> jacobi_fraction(fps.ogf([1, 1, 2, 6, 24, 120, 720]), 3)
    ([1, 3, 5], [1, 4, 9])
    """
    _check_length(to_count(count, "count"))
    new = _scalars(f, 2 * count + 1, "a Jacobi fraction", 1)
    old: list[Scalar] = [fmpq(1), *[fmpq()] * (2 * count)]
    levels, products = [], []
    for level in range(1, count + 1):
        b = new[1] - old[1]
        rest = [a - c - b * d for a, c, d in zip(new[2:], old[2:], new[1:])]
        levels.append(from_scalar(b))
        products.append(from_scalar(rest[0]))
        if not rest[0]:
            _check_ended("Jacobi", level, rest)
            break
        old, new = new, [c / rest[0] for c in rest]
    return levels, products


def _entries(entries: Entries, first: int, count: int) -> list[Series]:
    given = map(entries, range(first, first + count)) if callable(entries) else entries[:count]
    return [polynomial([entry]) for entry in given]


def _endless(convergent: Callable[[int], Series]) -> Series:
    """The series of which convergent(n) has the first n terms."""

    def terms(count: int) -> list[Scalar]:
        _check_length(count)
        return _scalars(convergent(count), count, "a continued fraction")

    return in_batches(terms)


def _evaluate(levels: Sequence[tuple[Series, Series]], tail: list[SeriesLike]) -> Series:
    """1/(a0 - c0/(a1 - c1/(...))), whose rest is only known to begin with the terms `tail`."""
    top, bottom = polynomial(tail), polynomial([1])
    for a, c in reversed(levels):
        top, bottom = bottom, a * bottom - c * top
    order = len(tail) + sum(c.valuation() for _, c in levels)
    return top / bottom if order == inf else (top / bottom).truncate(order)


def from_stieltjes_fraction(c: Entries) -> Series:
    """The series 1/(1 - c1 x/(1 - c2 x/(1 - ...))): the inverse of `stieltjes_fraction`.

    If `c` is the list [c1, c2, ...], the series is truncated after the terms that it determines,
    unless it holds a 0. If `c` is a function of n >= 1, the series is endless.

    >>> from_stieltjes_fraction(lambda n: n * n).coefficients(5)  # Secant numbers.
    [1, 1, 5, 61, 1385]
    """

    def convergent(count: int) -> Series:
        levels = [(polynomial([1]), entry * x) for entry in _entries(c, 1, count)]
        return _evaluate(levels, [1])

    if callable(c):
        return remembered(_endless(convergent), "transforms.from_stieltjes_fraction", c)
    return convergent(len(c))


def from_jacobi_fraction(b: Entries, c: Entries) -> Series:
    """The series 1/(1 - b0 x - c1 x^2/(1 - b1 x - ...)): the inverse of `jacobi_fraction`.

    `b` gives b0, b1, ... and `c` gives c1, c2, ..., each as a list or as a function of the index.
    Two functions give an endless series. A list gives a truncated one, unless `c` holds a 0.

    >>> from_jacobi_fraction(lambda n: 1, lambda n: 1).coefficients(6)  # Motzkin numbers.
    [1, 1, 2, 4, 9, 21]
    """

    def convergent(count: int) -> Series:
        bs, cs = _entries(b, 0, count // 2 + 1), _entries(c, 1, count // 2)
        depth = min(len(bs), len(cs))
        levels = [(1 - bs[i] * x, cs[i] * x**2) for i in range(depth)]
        return _evaluate(levels, [1, *bs[depth : depth + 1]])

    if lengths := [len(entries) for entries in (b, c) if not callable(entries)]:
        return convergent(2 * min(lengths))
    return remembered(_endless(convergent), "transforms.from_jacobi_fraction", b, c)
