"""Transforms of sequences, each from ordinary generating function to ordinary generating function.

As in the OEIS, the Euler, Weigh, INVERT and exponential transforms take a(1), a(2), ..., so their
input has constant term 0, and give 1 + b(1) x + ... The Möbius, cycle and Dirichlet transforms take
and give a sequence from index 1. All the others start at index 0.

>>> euler(x / (1 - x)).coefficients(7)
[1, 1, 2, 3, 5, 7, 11]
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
    """b(n) = the sum of C(n, k) a(k)."""
    return laplace(exp(x) * _egf(f, "binomial"))


def inverse_binomial(f: SeriesLike) -> Series:
    return laplace(exp(-x) * _egf(f, "inverse binomial"))


def _product(f: SeriesLike, name: str, alternating: bool) -> Series:
    weighted = x * expect(f, 0, f"the {name} transform").derivative()
    return exp((divisor_sum(weighted, alternating=alternating) / x).integral())


def _exponents(f: SeriesLike, name: str, alternating: bool) -> Series:
    f = expect(f, 1, f"the inverse {name} transform")
    return (divisor_sum(x * f.derivative() / f, alternating=alternating, undo=True) / x).integral()


def euler(f: SeriesLike) -> Series:
    """The product of 1/(1 - x^n)^a(n): multisets."""
    if (found := periodic_euler_product(f)) is not None:
        return remembered(found, "transforms.euler", f)
    return _product(f, "Euler", alternating=False)


def inverse_euler(f: SeriesLike) -> Series:
    return _exponents(f, "Euler", alternating=False)


def weigh(f: SeriesLike) -> Series:
    """The product of (1 + x^n)^a(n): sets."""
    return _product(f, "Weigh", alternating=True)


def inverse_weigh(f: SeriesLike) -> Series:
    return _exponents(f, "Weigh", alternating=True)


def invert(f: SeriesLike) -> Series:
    """1/(1 - f): sequences."""
    return 1 / (1 - expect(f, 0, "the INVERT transform"))


def inverse_invert(f: SeriesLike) -> Series:
    return 1 - 1 / expect(f, 1, "the inverse INVERT transform")


def cycle(f: SeriesLike) -> Series:
    """The sum of phi(k)/k log 1/(1 - f(x^k)): necklaces. It has constant term 0."""
    logarithm = -log(1 - expect(f, 0, "the cycle transform"))
    # As a Dirichlet series, phi(k)/k is zeta(s)/zeta(s + 1).
    return (divisor_sum(x * divisor_sum(logarithm).derivative(), undo=True) / x).integral()


def inverse_cycle(f: SeriesLike) -> Series:
    slope = x * expect(f, 0, "the inverse cycle transform").derivative()
    return 1 - exp(-divisor_sum((divisor_sum(slope) / x).integral(), undo=True))


def mobius(f: SeriesLike) -> Series:
    """b(n) = the sum over d | n of mu(n/d) a(d)."""
    return divisor_sum(expect(f, 0, "the Möbius transform"), undo=True)


def inverse_mobius(f: SeriesLike) -> Series:
    return divisor_sum(expect(f, 0, "the inverse Möbius transform"))


def _termwise(name: str, terms: Callable[..., list[Any]], *given: SeriesLike) -> Series:
    """terms(a, ...) gives as many coefficients as each list has."""
    inputs = [expect(f, 0, f"the Dirichlet {name}") for f in given]

    def first(count: int) -> list[Any]:
        return [*map(to_scalar, terms(*(f.coefficients(count) for f in inputs)))]

    if orders := [order for f in inputs if (order := f.order) is not None]:
        return ogf([*map(from_scalar, first(ceil(min(orders))))])
    return remembered(in_batches(first), f"transforms.dirichlet_{name}", *given)


def dirichlet_product(f: SeriesLike, g: SeriesLike) -> Series:
    """c(n) = the sum over d | n of a(d) b(n/d)."""

    def terms(a: list[Any], b: list[Any]) -> list[Any]:
        c: list[Any] = [0] * len(a)
        for d, weight in enumerate(a):
            if d and weight:
                c[d::d] = [total + weight * term for total, term in zip(c[d::d], b[1:])]
        return c

    return _termwise("product", terms, f, g)


def dirichlet_inverse(f: SeriesLike) -> Series:
    """The b whose Dirichlet product with a is 1, 0, 0, ..."""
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
    """b(n) = the sum of S(n, k) a(k), with Stirling numbers of the second kind."""
    return laplace(_egf(f, "Stirling")(exp(x) - 1))


def inverse_stirling(f: SeriesLike) -> Series:
    return laplace(_egf(f, "inverse Stirling")(log(1 + x)))


def boustrophedon(f: SeriesLike) -> Series:
    """The e.g.f. times sec x + tan x."""
    return laplace((sec(x) + tan(x)) * _egf(f, "boustrophedon"))


def inverse_boustrophedon(f: SeriesLike) -> Series:
    return laplace((sec(x) - tan(x)) * _egf(f, "inverse boustrophedon"))


def exponential(f: SeriesLike) -> Series:
    """The exponential of the e.g.f.: labelled sets."""
    return laplace(exp(_egf(f, "exponential", 0)))


def inverse_exponential(f: SeriesLike) -> Series:
    return laplace(log(_egf(f, "inverse exponential", 1)))


def partial_sums(f: SeriesLike) -> Series:
    """b(n) = a(0) + ... + a(n)."""
    return to_series(f) / (1 - x)


def differences(f: SeriesLike) -> Series:
    """b(n) = a(n) - a(n-1), with b(0) = a(0) so that nothing is lost."""
    return to_series(f) * (1 - x)


inverse_borel, inverse_laplace = laplace, borel
inverse_partial_sums, inverse_differences = differences, partial_sums


def multisection(f: SeriesLike, modulus: int, residue: int = 0) -> Series:
    """b(n) = a(modulus * n + residue), for n >= 0."""
    if to_count(modulus, "the modulus") == 0:
        raise DomainError("the modulus must be at least 1")
    return section(f, int(modulus), to_count(residue, "the residue"))


def shift(f: SeriesLike, places: int) -> Series:
    """b(n) = a(n + places), for n >= 0. Terms drop off the front, or zeros come in."""
    return section(f, 1, to_integer(places, "places"))
