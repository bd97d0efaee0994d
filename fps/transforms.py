"""Transforms of sequences, each from ordinary generating function to ordinary generating function.

Below, a(n) is the coefficient of x^n in `f`, and b(n) that in the result, which is lazy. The
inverse of a transform is named `inverse_<name>`; `borel` and `laplace` are each other's, as are
`partial_sums` and `differences`.

Sequences start where the OEIS starts them (Bernstein and Sloane, "Some canonical sequences of
integers", 1995). The Euler, Weigh, INVERT and exponential transforms take a(1), a(2), ..., and give
1 + b(1) x + ... The Möbius, cycle and Dirichlet transforms take and give a sequence from index 1.
All the others start at index 0. A sequence that starts at 1 is a series with constant term 0, and
any other constant term is a `DomainError`.

>>> inverse_euler(euler(x / (1 - x))).coefficients(5)
[0, 1, 1, 1, 1]
"""

from collections.abc import Callable
from math import ceil
from typing import Any

from fps.basics.numbers import to_count, to_integer
from fps.combinatorics.approximants import (
    from_jacobi_fraction,
    from_stieltjes_fraction,
    hankel,
    jacobi_fraction,
    pade,
    stieltjes_fraction,
)
from fps.errors import DomainError
from fps.series.core import Series, SeriesLike, from_scalar, to_scalar, to_series
from fps.series.functions import exp, log, sec, tan
from fps.series.making import in_batches, ogf, x
from fps.series.sequence_maps import (
    borel,
    divisor_sum,
    expect,
    laplace,
    periodic_euler_product,
    section,
)
from fps.series.storage import remembered

__all__ = [
    "binomial", "borel", "boustrophedon", "cycle", "differences",
    "dirichlet_inverse", "dirichlet_product", "euler", "exponential",
    "from_jacobi_fraction", "from_stieltjes_fraction", "hankel", "inverse_binomial",
    "inverse_borel", "inverse_boustrophedon", "inverse_cycle", "inverse_differences",
    "inverse_euler",
    "inverse_exponential", "inverse_invert", "inverse_laplace", "inverse_mobius",
    "inverse_partial_sums", "inverse_stirling", "inverse_weigh", "invert", "jacobi_fraction",
    "laplace", "mobius", "multisection", "pade", "partial_sums", "shift", "stieltjes_fraction",
    "stirling", "weigh",
]  # fmt: skip


def _egf(f: SeriesLike, name: str, constant: int | None = None) -> Series:
    return borel(expect(f, constant, f"the {name} transform"))


def binomial(f: SeriesLike) -> Series:
    """The binomial transform of `f`: b(n) is the sum of C(n, k) a(k) over k = 0..n.

    >>> binomial(1 / (1 - x)).coefficients(5)
    [1, 2, 4, 8, 16]
    """
    return laplace(exp(x) * _egf(f, "binomial"))


def inverse_binomial(f: SeriesLike) -> Series:
    """The inverse of `binomial`, on `f`: b(n) is the sum of (-1)^(n-k) C(n, k) a(k).

    >>> inverse_binomial(laplace(1 / (1 - x))).coefficients(6)  # From n! to derangements.
    [1, 0, 1, 2, 9, 44]
    """
    return laplace(exp(-x) * _egf(f, "inverse binomial"))


def _euler_product(f: SeriesLike, name: str, alternating: bool) -> Series:
    """The logarithmic derivative of the product, times x, is a divisor sum of n a(n)."""
    weighted = x * expect(f, 0, f"the {name} transform").derivative()
    return exp((divisor_sum(weighted, alternating=alternating) / x).integral())


def _exponents(f: SeriesLike, name: str, alternating: bool) -> Series:
    f = expect(f, 1, f"the inverse {name} transform")
    return (divisor_sum(x * f.derivative() / f, alternating=alternating, undo=True) / x).integral()


def euler(f: SeriesLike) -> Series:
    """The product of 1/(1 - x^n)^a(n), which counts multisets. `f` needs constant term 0.

    >>> euler(x / (1 - x)).coefficients(7)  # Partitions.
    [1, 1, 2, 3, 5, 7, 11]
    """
    if (eta_quotient := periodic_euler_product(f)) is not None:
        return remembered(eta_quotient, "transforms.euler", f)
    return _euler_product(f, "Euler", alternating=False)


def inverse_euler(f: SeriesLike) -> Series:
    """The b(1), b(2), ... for which `f`, with constant term 1, is the product of 1/(1 - x^n)^b(n).

    >>> inverse_euler(1 / (1 - 2 * x)).coefficients(8)  # Binary Lyndon words.
    [0, 2, 1, 2, 3, 6, 9, 18]
    """
    return _exponents(f, "Euler", alternating=False)


def weigh(f: SeriesLike) -> Series:
    """The product of (1 + x^n)^a(n), which counts sets. `f` needs constant term 0.

    >>> weigh(x / (1 - x)).coefficients(8)  # Partitions into distinct parts.
    [1, 1, 1, 2, 2, 3, 4, 5]
    """
    return _euler_product(f, "Weigh", alternating=True)


def inverse_weigh(f: SeriesLike) -> Series:
    """The b(1), b(2), ... for which `f`, with constant term 1, is the product of (1 + x^n)^b(n).

    >>> inverse_weigh(1 / (1 - x)).coefficients(9)  # Each number has one binary expansion.
    [0, 1, 1, 0, 1, 0, 0, 0, 1]
    """
    return _exponents(f, "Weigh", alternating=True)


def invert(f: SeriesLike) -> Series:
    """The INVERT transform 1/(1 - f), which counts sequences. `f` needs constant term 0.

    >>> invert(x + x**2).coefficients(7)  # Compositions into 1s and 2s.
    [1, 1, 2, 3, 5, 8, 13]
    """
    return 1 / (1 - expect(f, 0, "the INVERT transform"))


def inverse_invert(f: SeriesLike) -> Series:
    """1 - 1/f, the inverse of `invert`. `f` needs constant term 1.

    >>> inverse_invert(laplace(1 / (1 - x))).coefficients(6)  # Indecomposable permutations.
    [0, 1, 1, 3, 13, 71]
    """
    return 1 - 1 / expect(f, 1, "the inverse INVERT transform")


def cycle(f: SeriesLike) -> Series:
    """The sum of phi(k)/k log 1/(1 - f(x^k)) over k >= 1, which counts necklaces.

    `f` needs constant term 0, and the result has it too.

    >>> cycle(2 * x).coefficients(7)  # Beads of two colours.
    [0, 2, 3, 4, 6, 8, 14]
    """
    logarithm = -log(1 - expect(f, 0, "the cycle transform"))
    # As a Dirichlet series, phi(k)/k is zeta(s)/zeta(s + 1).
    return (divisor_sum(x * divisor_sum(logarithm).derivative(), undo=True) / x).integral()


def inverse_cycle(f: SeriesLike) -> Series:
    """The series whose `cycle` transform is `f`. Both have constant term 0.

    >>> inverse_cycle(x / (1 - x)).coefficients(4)  # One necklace of each length: one bead.
    [0, 1, 0, 0]
    """
    weighted = x * expect(f, 0, "the inverse cycle transform").derivative()
    return 1 - exp(-divisor_sum((divisor_sum(weighted) / x).integral(), undo=True))


def mobius(f: SeriesLike) -> Series:
    """b(n) is the sum of mu(n/d) a(d) over the divisors d of n. `f` needs constant term 0.

    >>> mobius(x / (1 - x) ** 2).coefficients(7)  # From n to Euler's totient.
    [0, 1, 1, 2, 2, 4, 2]
    """
    return divisor_sum(expect(f, 0, "the Möbius transform"), undo=True)


def inverse_mobius(f: SeriesLike) -> Series:
    """b(n) is the sum of a(d) over the divisors d of n. `f` needs constant term 0.

    >>> inverse_mobius(x / (1 - x)).coefficients(7)  # The number of divisors.
    [0, 1, 2, 2, 3, 2, 4]
    """
    return divisor_sum(expect(f, 0, "the inverse Möbius transform"))


def _termwise(name: str, terms: Callable[..., list[Any]], *given: SeriesLike) -> Series:
    """The series of `terms`, which maps the first n coefficients of each input to n of its own."""
    inputs = [expect(f, 0, f"the Dirichlet {name}") for f in given]

    def first(count: int) -> list[Any]:
        return [*map(to_scalar, terms(*(f.coefficients(count) for f in inputs)))]

    if orders := [order for f in inputs if (order := f.order) is not None]:
        return ogf([*map(from_scalar, first(ceil(min(orders))))])
    return remembered(in_batches(first), f"transforms.dirichlet_{name}", *given)


def dirichlet_product(f: SeriesLike, g: SeriesLike) -> Series:
    """The Dirichlet convolution: term n is the sum of f[d] g[n/d] over the divisors d of n.

    `f` and `g` need constant term 0.

    >>> dirichlet_product(x / (1 - x), x / (1 - x) ** 2).coefficients(7)  # The sum of divisors.
    [0, 1, 3, 4, 7, 6, 12]
    """

    def terms(a: list[Any], b: list[Any]) -> list[Any]:
        c: list[Any] = [0] * len(a)
        for d, weight in enumerate(a):
            if d and weight:
                c[d::d] = [total + weight * term for total, term in zip(c[d::d], b[1:])]
        return c

    return _termwise("product", terms, f, g)


def dirichlet_inverse(f: SeriesLike) -> Series:
    """The series whose `dirichlet_product` with `f` is x. It needs a(0) = 0 and a nonzero a(1).

    >>> dirichlet_inverse(x / (1 - x)).coefficients(7)  # The Möbius function.
    [0, 1, -1, -1, 0, -1, 1]
    """
    if not (lead := to_series(f)[1]):
        raise DomainError("the Dirichlet inverse needs a(1) to be nonzero")
    scale = from_scalar(1 / to_scalar(lead))

    def terms(a: list[Any]) -> list[Any]:
        b: list[Any] = [int(n == 1) for n in range(len(a))]
        for d in range(1, len(a)):
            b[d] = weight = b[d] * scale
            b[2 * d :: d] = [rest - weight * term for rest, term in zip(b[2 * d :: d], a[2:])]
        return b

    return _termwise("inverse", terms, f)


def stirling(f: SeriesLike) -> Series:
    """The Stirling transform of `f`: b(n) is the sum of `classical.stirling2(n, k)` times a(k).

    >>> stirling(1 / (1 - x)).coefficients(6)  # Bell numbers.
    [1, 1, 2, 5, 15, 52]
    """
    return laplace(_egf(f, "Stirling")(exp(x) - 1))


def inverse_stirling(f: SeriesLike) -> Series:
    """The inverse of `stirling`, on `f`: b(n) is the sum of `classical.stirling1(n, k)` times a(k).

    >>> inverse_stirling(1 / (1 - 3 * x)).coefficients(5)  # From powers to falling factorials.
    [1, 3, 6, 6, 0]
    """
    return laplace(_egf(f, "inverse Stirling")(log(1 + x)))


def boustrophedon(f: SeriesLike) -> Series:
    """The boustrophedon transform of `f`, which multiplies the e.g.f. by sec x + tan x.

    >>> boustrophedon(1).coefficients(7)  # Alternating permutations.
    [1, 1, 1, 2, 5, 16, 61]
    """
    return laplace((sec(x) + tan(x)) * _egf(f, "boustrophedon"))


def inverse_boustrophedon(f: SeriesLike) -> Series:
    """The inverse of `boustrophedon`, on `f`: it multiplies the e.g.f. by sec x - tan x.

    >>> inverse_boustrophedon(fps.ogf([1, 2, 4, 9, 24])).coefficients(5)
    [1, 1, 1, 1, 1]
    """
    return laplace((sec(x) - tan(x)) * _egf(f, "inverse boustrophedon"))


def exponential(f: SeriesLike) -> Series:
    """The exponential of the e.g.f., which counts labelled sets. `f` needs constant term 0.

    >>> exponential(x + x**2).coefficients(6)  # Involutions: sets of points and pairs.
    [1, 1, 2, 4, 10, 26]
    """
    return laplace(exp(_egf(f, "exponential", 0)))


def inverse_exponential(f: SeriesLike) -> Series:
    """The logarithm of the e.g.f., which counts connected structures. `f` needs constant term 1.

    >>> inverse_exponential(fps.ogf([1, 1, 2, 8, 64])).coefficients(5)  # Labelled graphs.
    [0, 1, 1, 4, 38]
    """
    return laplace(log(_egf(f, "inverse exponential", 1)))


def partial_sums(f: SeriesLike) -> Series:
    """`f` over 1 - x, so that b(n) = a(0) + ... + a(n). It is also `inverse_differences`.

    >>> partial_sums(x / (1 - x) ** 2).coefficients(5)
    [0, 1, 3, 6, 10]
    """
    return to_series(f) / (1 - x)


def differences(f: SeriesLike) -> Series:
    """`f` times 1 - x, so that b(n) = a(n) - a(n-1). It is also `inverse_partial_sums`.

    Nothing is lost, since b(0) = a(0).

    >>> differences(fps.ogf([1, 4, 9, 16])).coefficients(4)
    [1, 3, 5, 7]
    """
    return to_series(f) * (1 - x)


inverse_borel, inverse_laplace = laplace, borel
inverse_partial_sums, inverse_differences = differences, partial_sums


def multisection(f: SeriesLike, modulus: int, residue: int = 0) -> Series:
    """The terms of `f` along a progression: b(n) = a(modulus n + residue), for n >= 0.

    `modulus` must be at least 1, and `residue` at least 0.

    >>> multisection(x / (1 - x - x**2), 2, 1).coefficients(5)  # Fibonacci numbers of odd index.
    [1, 2, 5, 13, 34]
    """
    if to_count(modulus, "the modulus") == 0:
        raise DomainError("the modulus must be at least 1")
    return section(f, int(modulus), to_count(residue, "the residue"))


def shift(f: SeriesLike, places: int) -> Series:
    """The terms of `f`, moved to the left: b(n) = a(n + places), for n >= 0.

    Terms drop off the front, or zeros come in if `places` is negative.

    >>> shift(x / (1 - x - x**2), 3).coefficients(5)
    [2, 3, 5, 8, 13]
    """
    return section(f, 1, to_integer(places, "places"))
