"""Theta, eta, hypergeometric and other special series. Each takes a series as its argument."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf, prod

from flint import fmpq, fmpq_poly, fmpz

from fps.basics.numbers import Number, factorial, primitive, to_integer
from fps.basics.switch import only_rational
from fps.errors import DomainError
from fps.series.core import Series, SeriesLike, to_scalar, to_series
from fps.series.functions import arcsin, exp, log, sin, sqrt
from fps.series.inspection import head_below, holds_unknowns, is_constant
from fps.series.making import ogf, pentagonal, polynomial, recurrent, x
from fps.series.storage import remembered
from fps.series.sums import infinite_product, infinite_sum
from fps.settings import check_count

__all__ = [
    "agm", "bessel_i", "bessel_j", "cubic_a", "cubic_b", "cubic_c", "elliptic_e", "elliptic_k",
    "erf", "eta", "euler_product", "hypergeometric", "polylog", "q_pochhammer", "ramanujan_chi",
    "ramanujan_f", "ramanujan_phi", "ramanujan_psi", "si", "theta2", "theta3", "theta4",
]  # fmt: skip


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
    return _at("theta3", lambda n: 2 * fmpz(n).is_square() if n else 1, q)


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
    return _at("ramanujan_psi", lambda n: int(fmpz(8 * n + 1).is_square()), q)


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
    factors = [fmpq_poly([c - 1, 1]) for c in tops + bottoms if isinstance(c, fmpq)]
    if len(factors) == len(tops) + len(bottoms):
        above = prod(factors[: len(tops)], start=fmpq_poly([1]))
        below = prod(factors[len(tops) :], start=fmpq_poly([0, 1]))
        series = recurrent(primitive([below, -above]), [fmpq(1)])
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


def _from_slope(name: str, slope: Callable[[Series], Series], z: SeriesLike) -> Series:
    """An odd function, from its derivative."""
    from fps.series.constants import value_at  # Most programs have no constants.

    if is_constant(u := to_series(z)):
        return value_at(name, u)
    if holds_unknowns(u) or only_rational() or (head := head_below(u, 1)) is None or head.start:
        return slope(x).integral()(u)
    return value_at(name, u[0]) + (slope(u) * u.derivative()).integral()


def erf(z: SeriesLike) -> Series:
    """The error function, 2/sqrt(pi) times the integral of exp(-t^2) from 0."""
    factor = 2 / sqrt(2 * arcsin(1))
    return _from_slope("erf", lambda u: factor * exp(-(u**2)), z)


def si(z: SeriesLike) -> Series:
    """The sine integral, of sin(t)/t from 0."""
    return _from_slope("Si", lambda u: sin(u) / u, z)


def polylog(s: int, z: SeriesLike) -> Series:
    """The sum of z^n/n^s over n >= 1, for an integer s."""
    check_count(
        10**4 * abs(s := to_integer(s, "the order of a polylogarithm")), "this polylogarithm"
    )
    if s == 1:
        return -log(1 - to_series(z))
    if s > 1:
        return (x * hypergeometric([1] * (s + 1), [2] * s, x))(z)
    below = (1 - x) ** (1 - s)
    above = below * polynomial([0, *(n**-s for n in range(1, 2 - s))])
    return (polynomial(above.coefficients(2 - s)) / below)(z)


def elliptic_k(m: SeriesLike) -> Series:
    """The complete elliptic integral of the first kind, of the parameter m = k^2."""
    return arcsin(1) * hypergeometric([Fraction(1, 2)] * 2, [1], m)


def elliptic_e(m: SeriesLike) -> Series:
    """The complete elliptic integral of the second kind, of the parameter m = k^2."""
    return arcsin(1) * hypergeometric([Fraction(-1, 2), Fraction(1, 2)], [1], m)


def q_pochhammer(a: SeriesLike, q: SeriesLike, n: int | None = None) -> Series:
    """(a; q)_n = (1 - a)(1 - a q)...(1 - a q^(n - 1)). Without n, the infinite product."""
    first, ratio = to_series(a), to_series(q)
    if n is not None:
        check_count(
            100 * abs(n := to_integer(n, "n")), "this q-Pochhammer symbol, at 100 a factor,"
        )
        factors = (1 - first * ratio**k for k in range(min(n, 0), max(n, 0)))
        return prod(factors, start=x**0) ** (1 if n >= 0 else -1)
    v, w = first.valuation(), ratio.valuation()
    if w <= 0:
        raise DomainError("an infinite q-Pochhammer symbol needs a q with constant term 0")
    if inf in (v, w):
        return 1 - first
    series = infinite_product(lambda k: 1 - first * ratio**k, valuation=lambda k: v + k * w)
    return remembered(series, "special.q_pochhammer", first, ratio)
