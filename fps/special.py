"""Theta, eta, hypergeometric and Bessel series. Each takes a series as its argument."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import isqrt

from flint import fmpq, fmpq_poly

from fps.basics.numbers import Number, factorial, primitive, to_integer
from fps.errors import DomainError
from fps.series.core import Series, SeriesLike, to_scalar, to_series
from fps.series.making import ogf, pentagonal, polynomial, recurrent, x
from fps.series.storage import remembered
from fps.series.sums import infinite_sum

__all__ = [
    "agm", "bessel_i", "bessel_j", "cubic_a", "cubic_b", "cubic_c", "eta", "euler_product",
    "hypergeometric", "ramanujan_chi", "ramanujan_f", "ramanujan_phi", "ramanujan_psi", "theta2",
    "theta3", "theta4",
]  # fmt: skip


def _root(n: int) -> int:
    """The square root of a square, and 0 for any other number."""
    root = isqrt(n)
    return root if root * root == n else 0


def _at(name: str, rule: Callable[[int], int], q: SeriesLike) -> Series:
    return remembered(ogf(rule), f"special.{name}", x)(q)


def euler_product(q: SeriesLike) -> Series:
    """(1 - q)(1 - q^2)(1 - q^3)..., by the pentagonal number theorem."""
    return remembered(pentagonal(), "special.euler_product", x)(q)


def eta(q: SeriesLike) -> Series:
    """Dedekind's eta function, q^(1/24) times `euler_product`."""
    return to_series(q) ** Fraction(1, 24) * euler_product(q)


def theta3(q: SeriesLike) -> Series:
    """The sum of q^(n^2) over all integers n.

    >>> theta3(x).coefficients(6)
    [1, 2, 0, 0, 2, 0]
    """
    return _at("theta3", lambda n: 2 * bool(_root(n)) if n else 1, q)


def theta4(q: SeriesLike) -> Series:
    """theta3(-q)."""
    return theta3(-to_series(q))


def theta2(q: SeriesLike) -> Series:
    """The sum of q^((n + 1/2)^2) over all integers n."""
    q = to_series(q)
    return 2 * q ** Fraction(1, 4) * ramanujan_psi(q**2)


def ramanujan_phi(q: SeriesLike) -> Series:
    """f(q, q), which is `theta3`."""
    return theta3(q)


def ramanujan_psi(q: SeriesLike) -> Series:
    """f(q, q^3), the sum of q to each triangular number."""
    return _at("ramanujan_psi", lambda n: int(bool(_root(8 * n + 1))), q)


def ramanujan_chi(q: SeriesLike) -> Series:
    """(1 + q)(1 + q^3)(1 + q^5)..."""
    q = to_series(q)
    return euler_product(-q) / euler_product(q**2)


def ramanujan_f(a: SeriesLike, b: SeriesLike | None = None) -> Series:
    """The sum of a^(n(n+1)/2) b^(n(n-1)/2) over all integers n. With one argument, f(a, -a^2)."""
    first = to_series(a)
    if b is None:
        return euler_product(-first)
    second = to_series(b)
    if first == 0 or second == 0:
        return 1 + first + second
    v, w = first.valuation(), second.valuation()
    if v + w <= 0:
        raise DomainError("Ramanujan's f(a, b) needs a product ab with constant term 0 and no pole")

    def valuation(n: int) -> Number:
        bound: Number = v * (n * (n + 1) // 2) + w * (n * (n - 1) // 2)
        return bound

    def term(n: int) -> Series:
        return first ** (n * (n + 1) // 2) * second ** (n * (n - 1) // 2)

    series = infinite_sum(term, valuation=valuation, two_sided=True)
    return remembered(series, "special.ramanujan_f", first, second)


def cubic_a(q: SeriesLike) -> Series:
    """The Borweins' a(q), the sum of q^(m^2 + mn + n^2)."""
    q = to_series(q)
    return theta3(q) * theta3(q**3) + 4 * q * ramanujan_psi(q**2) * ramanujan_psi(q**6)


def cubic_b(q: SeriesLike) -> Series:
    """The Borweins' b(q) = eta(q)^3/eta(q^3)."""
    q = to_series(q)
    return euler_product(q) ** 3 / euler_product(q**3)


def cubic_c(q: SeriesLike) -> Series:
    """The Borweins' c(q) = 3 eta(q^3)^3/eta(q)."""
    q = to_series(q)
    return 3 * q ** Fraction(1, 3) * euler_product(q**3) ** 3 / euler_product(q)


def hypergeometric(
    upper: Sequence[SeriesLike], lower: Sequence[SeriesLike], z: SeriesLike
) -> Series:
    """The sum of z^n/n! times the rising factorials of `upper`, over those of `lower`.

    >>> hypergeometric([Fraction(1, 2), 1], [2], 4 * x).coefficients(6)
    [1, 1, 2, 5, 14, 42]
    """
    tops, bottoms = [to_scalar(a) for a in upper], [to_scalar(b) for b in lower]
    last, pole = (
        min((int(-c.p) for c in side if type(c) is fmpq and c.q == 1 and c <= 0), default=None)
        for side in (tops, bottoms)
    )
    if pole is not None and (last is None or pole < last):
        raise DomainError(f"a hypergeometric series cannot have the lower parameter {-pole}")
    numbers = [[c for c in side if isinstance(c, fmpq)] for side in (bottoms, tops)]
    if sum(map(len, numbers)) == len(tops) + len(bottoms):
        weights = [fmpq_poly([0, 1]), fmpq_poly([-1])]
        for i, side in enumerate(numbers):
            for c in side:
                weights[i] *= fmpq_poly([c - 1, 1])
        series = recurrent(primitive(weights), [fmpq(1)])
    else:
        series = remembered(_symbolic(upper, lower), "special.hypergeometric", upper, lower, x)
    return (series if last is None else polynomial(series.coefficients(last + 1)))(z)


def _symbolic(upper: Sequence[SeriesLike], lower: Sequence[SeriesLike]) -> Series:
    known = {0: polynomial([1])}

    def term(n: int) -> Series:
        for i in range(len(known) - 1, n):
            value = known[i] / (i + 1)
            for a in upper:
                value = value * (to_series(a) + i)
            for b in lower:
                value = value / (to_series(b) + i)
            known[i + 1] = polynomial([value])
        return known[n]

    return ogf(term)


def _bessel(order: int, z: SeriesLike, sign: int) -> Series:
    order = to_integer(order, "the order of a Bessel series")
    n, half = abs(order), to_series(z) / 2
    series = half**n / factorial(n) * hypergeometric([], [n + 1], sign * half**2)
    return sign * series if order < 0 and n % 2 else series


def bessel_j(order: int, z: SeriesLike) -> Series:
    """The Bessel function of the first kind, of integer order."""
    return _bessel(order, z, -1)


def bessel_i(order: int, z: SeriesLike) -> Series:
    """The modified Bessel function of the first kind, of integer order."""
    return _bessel(order, z, 1)


def agm(a: SeriesLike, b: SeriesLike) -> Series:
    """The arithmetic-geometric mean of two series with the same leading term."""
    a, b = to_series(a), to_series(b)
    half = Fraction(1, 2)
    return (a + b) / 2 / hypergeometric([half, half], [1], ((a - b) / (a + b)) ** 2)
