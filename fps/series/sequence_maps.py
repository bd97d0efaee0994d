"""The linear maps on sequences that are not series arithmetic."""

from fps.basics import switch
from fps.engine import build
from fps.engine.nodes import termwise
from fps.engine.sums import eta_quotients
from fps.series.core import Series, SeriesLike, checked_now, node_of, wrap


def borel(f: SeriesLike) -> Series:
    """The Borel transform of `f`, which divides the coefficient of x^n by n!.

    It leads from the ordinary generating function of a sequence to the exponential one.

    >>> borel(1 / (1 - 2 * x)).coefficients(4)
    [1, 2, 2, Fraction(4, 3)]
    """
    return checked_now(build.make(termwise.Borel, node_of(f)))


def laplace(f: SeriesLike) -> Series:
    """The formal Laplace transform of `f`, which multiplies the coefficient of x^n by n!.

    It leads from the exponential generating function of a sequence to the ordinary one.

    >>> laplace(fps.exp(2 * x)).coefficients(4)
    [1, 2, 4, 8]
    """
    return checked_now(build.make(termwise.Laplace, node_of(f)))


def divisor_sum(f: SeriesLike, *, alternating: bool = False, undo: bool = False) -> Series:
    """b(n) = the sum over d | n of a(n/d), times (-1)^(d+1) if alternating; or the inverse map."""
    return checked_now(build.make(termwise.DivisorSum, node_of(f), alternating, undo))


def section(f: SeriesLike, modulus: int, residue: int) -> Series:
    """b(n) = a(modulus * n + residue), for n >= 0."""
    return checked_now(build.make(termwise.Section, node_of(f), modulus, residue))


def expect(f: SeriesLike, constant: int | None, what: str) -> Series:
    """f, which `what` needs to be a power series with this constant term, or any if None."""
    return checked_now(
        build.make(termwise.Expect, node_of(f, f"the input of {what}"), constant, what)
    )


def periodic_euler_product(f: SeriesLike) -> Series | None:
    """The product of (1 - x^n)^-a(n), if a is periodic and that is an eta quotient."""
    product = eta_quotients.euler_transform(node_of(f)) if switch.enabled() else None
    return None if product is None else wrap(product)
