"""The inverse functions that are formulas in arcsin, arctan and log. Branches are principal."""

from fps.series.core import Series, SeriesLike, to_series
from fps.series.functions import arcsin, arcsinh, arctan, arctanh, log, sqrt
from fps.series.inspection import is_constant


def arccos(f: SeriesLike) -> Series:
    """The inverse cosine of `f`, pi/2 - arcsin(f).

    >>> fps.arccos(x).truncate(4)
    Pi/2 - x - x^3/6 + O(x^4)
    """
    return arcsin(1) - arcsin(f)


def arccot(f: SeriesLike) -> Series:
    """The inverse cotangent of `f`: arctan(1/f), and pi/2 at 0.

    >>> fps.arccot(1 / x)
    x - x^3/3 + x^5/5 + O(x^7)
    """
    return arcsin(1) if is_constant(f) and not f else arctan(1 / to_series(f))


def arcsec(f: SeriesLike) -> Series:
    """The inverse secant of `f`, arccos(1/f).

    >>> fps.arcsec(2)
    Pi/3
    """
    return arccos(1 / to_series(f))


def arccsc(f: SeriesLike) -> Series:
    """The inverse cosecant of `f`, arcsin(1/f).

    >>> fps.arccsc(1 / x)
    x + x^3/6 + 3*x^5/40 + O(x^7)
    """
    return arcsin(1 / to_series(f))


def arccosh(f: SeriesLike) -> Series:
    """The inverse hyperbolic cosine of `f`, log(f + sqrt(f - 1) sqrt(f + 1)).

    >>> fps.arccosh(1 + x**2 / 2).truncate(4)
    x - x^3/24 + O(x^4)
    """
    u = to_series(f)
    return log(u + sqrt(u - 1) * sqrt(u + 1))


def arccoth(f: SeriesLike) -> Series:
    """The inverse hyperbolic cotangent of `f`, arctanh(1/f).

    >>> fps.arccoth(1 / x)
    x + x^3/3 + x^5/5 + O(x^7)
    """
    return arctanh(1 / to_series(f))


def arcsech(f: SeriesLike) -> Series:
    """The inverse hyperbolic secant of `f`, arccosh(1/f).

    >>> fps.arcsech(Fraction(4, 5))
    log(2)
    """
    return arccosh(1 / to_series(f))


def arccsch(f: SeriesLike) -> Series:
    """The inverse hyperbolic cosecant of `f`, arcsinh(1/f).

    >>> fps.arccsch(1 / x)
    x - x^3/6 + 3*x^5/40 + O(x^7)
    """
    return arcsinh(1 / to_series(f))


INVERSES = {
    function.__name__: function
    for function in (arccos, arccot, arcsec, arccsc, arccosh, arccoth, arcsech, arccsch)
}
