"""Theta, eta, hypergeometric and other special series. Each takes a series as its argument."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf, prod

from flint import fmpq, fmpz

from fps.basics.numbers import Number, factorial, to_integer
from fps.basics.switch import only_rational
from fps.errors import DomainError
from fps.series.core import Series, SeriesLike, to_scalar, to_series
from fps.series.functions import arcsin, exp, log, sin, sqrt
from fps.series.inspection import head_below, holds_unknowns, is_constant
from fps.series.making import (
    hypergeometric_series,
    pentagonal,
    polynomial,
    with_bounded_terms,
    x,
)
from fps.series.storage import remembered
from fps.series.sums import infinite_product, infinite_sum
from fps.settings import check_count

__all__ = [
    "agm", "bessel_i", "bessel_j", "cubic_a", "cubic_b", "cubic_c", "elliptic_e", "elliptic_k",
    "erf", "eta", "euler_product", "hypergeometric", "polylog", "q_pochhammer", "ramanujan_chi",
    "ramanujan_f", "ramanujan_phi", "ramanujan_psi", "si", "theta2", "theta3", "theta4",
]  # fmt: skip

# A guard against huge orders: a unit of s, or a factor, counts as this many of `limits.terms`.
_POLYLOG_COST, _FACTOR_COST = 10**4, 100


def _at(name: str, rule: Callable[[int], int], q: SeriesLike) -> Series:
    """The series whose coefficients `rule` gives, at q. Pickles store it as `special.<name>`.

    The coefficients must lie between -2 and 2.
    """
    return remembered(with_bounded_terms(rule, 2), f"special.{name}", x)(q)


def euler_product(q: SeriesLike) -> Series:
    """The product (1 - q)(1 - q^2)(1 - q^3)... at the series `q`, by the pentagonal number theorem.

    >>> euler_product(x).coefficients(8)
    [1, -1, -1, 0, 0, 1, 0, 1]
    """
    return remembered(pentagonal(), "special.euler_product", x)(q)


def eta(q: SeriesLike) -> Series:
    """Dedekind's eta function of the nome `q`: q^(1/24) times `euler_product`.

    >>> (eta(x) ** 24).coefficients(5)  # Ramanujan's tau function.
    [0, 1, -24, 252, -1472]
    """
    return to_series(q) ** Fraction(1, 24) * euler_product(q)


def theta3(q: SeriesLike) -> Series:
    """Jacobi's theta constant of the nome `q`: the sum of q^(n^2) over all integers n.

    >>> (theta3(x) ** 2).coefficients(6)  # The ways to write n as a sum of two squares.
    [1, 4, 4, 0, 4, 8]
    """
    return _at("theta3", lambda n: 2 * fmpz(n).is_square() if n else 1, q)


def theta4(q: SeriesLike) -> Series:
    """Jacobi's theta constant of the nome `q`: the sum of (-1)^n q^(n^2) over all integers n.

    >>> theta4(x).coefficients(6)
    [1, -2, 0, 0, 2, 0]
    """
    return theta3(-to_series(q))


def theta2(q: SeriesLike) -> Series:
    """Jacobi's theta constant of the nome `q`: the sum of q^((n + 1/2)^2) over all integers n.

    >>> theta2(x**4).coefficients(10)
    [0, 2, 0, 0, 0, 0, 0, 0, 0, 2]
    """
    q = to_series(q)
    return 2 * q ** Fraction(1, 4) * ramanujan_psi(q**2)


def ramanujan_phi(q: SeriesLike) -> Series:
    """Ramanujan's theta function f(q, q) of the series `q`, which is `theta3`.

    >>> ramanujan_phi(x).coefficients(6)
    [1, 2, 0, 0, 2, 0]
    """
    return theta3(q)


def ramanujan_psi(q: SeriesLike) -> Series:
    """Ramanujan's theta function f(q, q^3): the sum of `q` to each triangular number.

    >>> ramanujan_psi(x).coefficients(7)
    [1, 1, 0, 1, 0, 0, 1]
    """
    return _at("ramanujan_psi", lambda n: int(fmpz(8 * n + 1).is_square()), q)


def ramanujan_chi(q: SeriesLike) -> Series:
    """Ramanujan's product (1 + q)(1 + q^3)(1 + q^5)... at the series `q`.

    >>> ramanujan_chi(x).coefficients(9)  # Partitions into distinct odd parts.
    [1, 1, 0, 1, 1, 1, 1, 1, 2]
    """
    q = to_series(q)
    return euler_product(-q) / euler_product(q**2)


def ramanujan_f(a: SeriesLike, b: SeriesLike | None = None) -> Series:
    """Ramanujan's theta function: the sum of a^(n(n+1)/2) b^(n(n-1)/2) over all integers n.

    The product of the series `a` and `b` must vanish at 0. Without `b` it is f(a, -a^2), so that
    f(-q) is `euler_product`.

    >>> ramanujan_f(x, x**2).coefficients(8)  # Generalized pentagonal numbers.
    [1, 1, 1, 0, 0, 1, 0, 1]
    """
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
    """The Borweins' cubic theta function of `q`: the sum of q^(m^2 + mn + n^2) over all integers.

    >>> cubic_a(x).coefficients(8)  # The hexagonal lattice.
    [1, 6, 0, 6, 6, 0, 0, 12]
    """
    q = to_series(q)
    return theta3(q) * theta3(q**3) + 4 * q * ramanujan_psi(q**2) * ramanujan_psi(q**6)


def cubic_b(q: SeriesLike) -> Series:
    """The Borweins' cubic theta function b of the series `q`: eta(q)^3/eta(q^3).

    >>> cubic_b(x).coefficients(5)
    [1, -3, 0, 6, -3]
    """
    q = to_series(q)
    return euler_product(q) ** 3 / euler_product(q**3)


def cubic_c(q: SeriesLike) -> Series:
    """The Borweins' cubic theta function c of the series `q`: 3 eta(q^3)^3/eta(q).

    >>> (cubic_b(x) ** 3 + cubic_c(x) ** 3).agrees_with(cubic_a(x) ** 3, 20)
    True
    """
    q = to_series(q)
    return 3 * q ** Fraction(1, 3) * euler_product(q**3) ** 3 / euler_product(q)


def hypergeometric(
    upper: Sequence[SeriesLike], lower: Sequence[SeriesLike], z: SeriesLike
) -> Series:
    """pFq: the sum of z^n/n! times the rising factorials of `upper`, over those of `lower`.

    `z` is a series, and the parameters may be symbolic. An upper parameter that is an integer -m <=
    0 ends the sum at n = m. Such a lower one is a `DomainError`, unless the sum ends by then.

    >>> hypergeometric([Fraction(1, 2), 1], [2], 4 * x).coefficients(6)  # Catalan numbers.
    [1, 1, 2, 5, 14, 42]
    """
    tops, bottoms = [to_scalar(a) for a in upper], [to_scalar(b) for b in lower]
    # The last index before an upper, or a lower, rising factorial becomes 0.
    last, pole = (
        min((int(-c.p) for c in side if type(c) is fmpq and c.q == 1 and c <= 0), default=None)
        for side in (tops, bottoms)
    )
    if pole is not None and (last is None or pole < last):
        raise DomainError(f"a hypergeometric series cannot have the lower parameter {-pole}")
    series = remembered(
        hypergeometric_series(tops, bottoms), "special.hypergeometric", upper, lower, x
    )
    return (series if last is None else polynomial(series.coefficients(last + 1)))(z)


def _bessel(order: int, z: SeriesLike, sign: int) -> Series:
    order = to_integer(order, "the order of a Bessel series")
    n, half = abs(order), to_series(z) / 2
    series = half**n / factorial(n) * hypergeometric([], [n + 1], sign * half**2)
    return sign * series if order < 0 and n % 2 else series


def bessel_j(order: int, z: SeriesLike) -> Series:
    """The Bessel function J of the first kind, of an integer `order`, at the series `z`.

    For an order m >= 0 it is the sum of (-1)^n (z/2)^(2n+m)/(n! (n+m)!), and J(-m) is (-1)^m J(m).

    >>> bessel_j(0, 2 * x).egf_terms(7)
    [1, 0, -2, 0, 6, 0, -20]
    """
    return _bessel(order, z, -1)


def bessel_i(order: int, z: SeriesLike) -> Series:
    """The modified Bessel function I of the first kind, of an integer `order`, at the series `z`.

    For an order m >= 0 it is the sum of (z/2)^(2n+m)/(n! (n+m)!), and I(-m) is I(m).

    >>> (exp(x) * bessel_i(1, 2 * x) / x).egf_terms(6)  # Motzkin numbers.
    [1, 1, 2, 4, 9, 21]
    """
    return _bessel(order, z, 1)


def agm(a: SeriesLike, b: SeriesLike) -> Series:
    """The arithmetic-geometric mean of `a` and `b`, two series with the same leading term.

    It is the common limit under the step from (a, b) to ((a + b)/2, sqrt(a b)).

    >>> (1 / agm(1 + 4 * x, 1 - 4 * x)).coefficients(7)  # Squares of C(2n, n).
    [1, 0, 4, 0, 36, 0, 400]
    """
    a, b = to_series(a), to_series(b)
    half = Fraction(1, 2)
    return (a + b) / 2 / hypergeometric([half, half], [1], ((a - b) / (a + b)) ** 2)


def _from_derivative(name: str, derivative: Callable[[Series], Series], z: SeriesLike) -> Series:
    """The odd function with this name and this derivative, at z."""
    from fps.series.constants import value_at  # Most programs have no constants.

    if is_constant(u := to_series(z)):
        return value_at(name, u)
    if holds_unknowns(u) or only_rational() or (head := head_below(u, 1)) is None or head.start:
        return derivative(x).integral()(u)
    return value_at(name, u[0]) + (derivative(u) * u.derivative()).integral()


def erf(z: SeriesLike) -> Series:
    """The error function: 2/sqrt(pi) times the integral of exp(-t^2) from 0 to the series `z`.

    >>> (erf(x) * sqrt(fps.pi) / 2).egf_terms(6)
    [0, 1, 0, -2, 0, 12]
    """
    factor = 2 / sqrt(2 * arcsin(1))
    return _from_derivative("erf", lambda u: factor * exp(-(u**2)), z)


def si(z: SeriesLike) -> Series:
    """The sine integral: the integral of sin(t)/t from 0 to the series `z`.

    >>> si(x).coefficients(4)
    [0, 1, 0, Fraction(-1, 18)]
    """
    return _from_derivative("Si", lambda u: sin(u) / u, z)


def polylog(s: int, z: SeriesLike) -> Series:
    """The polylogarithm: the sum of z^n/n^s over n >= 1, for an integer `s` and a series `z`.

    >>> polylog(2, x).coefficients(4)
    [0, 1, Fraction(1, 4), Fraction(1, 9)]
    """
    s = to_integer(s, "the order of a polylogarithm")
    check_count(_POLYLOG_COST * abs(s), "this polylogarithm")
    if s == 1:
        return -log(1 - to_series(z))
    if s > 1:
        return (x * hypergeometric([1] * (s + 1), [2] * s, x))(z)
    # A rational function, whose numerator is x times an Eulerian polynomial.
    below = (1 - x) ** (1 - s)
    above = below * polynomial([0, *(n**-s for n in range(1, 2 - s))])
    return (polynomial(above.coefficients(2 - s)) / below)(z)


def elliptic_k(m: SeriesLike) -> Series:
    """The complete elliptic integral of the first kind, of the parameter `m` = k^2.

    It is the integral of 1/sqrt(1 - m sin(t)^2) from 0 to pi/2.

    >>> (elliptic_k(16 * x) * 2 / fps.pi).coefficients(4)
    [1, 4, 36, 400]
    """
    return arcsin(1) * hypergeometric([Fraction(1, 2)] * 2, [1], m)


def elliptic_e(m: SeriesLike) -> Series:
    """The complete elliptic integral of the second kind, of the parameter `m` = k^2.

    It is the integral of sqrt(1 - m sin(t)^2) from 0 to pi/2.

    >>> (elliptic_e(16 * x) * 2 / fps.pi).coefficients(4)
    [1, -4, -12, -80]
    """
    return arcsin(1) * hypergeometric([Fraction(-1, 2), Fraction(1, 2)], [1], m)


def q_pochhammer(a: SeriesLike, q: SeriesLike, n: int | None = None) -> Series:
    """The q-Pochhammer symbol (1 - a)(1 - a q)...(1 - a q^(n-1)), of the series `a` and `q`.

    Without `n` it is the infinite product, for which `q` must vanish at 0. For a negative `n` it is
    1 over (1 - a q^n)...(1 - a q^-1).

    >>> (1 / q_pochhammer(x, x, 3)).coefficients(7)  # Partitions into parts of at most 3.
    [1, 1, 2, 3, 4, 5, 7]
    """
    first, ratio = to_series(a), to_series(q)
    if n is not None:
        n = to_integer(n, "n")
        check_count(_FACTOR_COST * abs(n), f"this q-Pochhammer symbol, at {_FACTOR_COST} a factor,")
        factors = (1 - first * ratio**k for k in range(min(n, 0), max(n, 0)))
        return prod(factors, start=x**0) ** (1 if n >= 0 else -1)
    v, w = first.valuation(), ratio.valuation()
    if w <= 0:
        raise DomainError("an infinite q-Pochhammer symbol needs a q with constant term 0")
    if inf in (v, w):
        return 1 - first
    series = infinite_product(lambda k: 1 - first * ratio**k, valuation=lambda k: v + k * w)
    return remembered(series, "special.q_pochhammer", first, ratio)
