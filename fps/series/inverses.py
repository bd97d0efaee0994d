"""The inverse functions that are formulas in arcsin, arctan and log. Branches are principal."""

from fps.series.core import Series, SeriesLike, to_series
from fps.series.functions import arcsin, arcsinh, arctan, arctanh, log, sqrt
from fps.series.inspection import is_constant


def arccos(f: SeriesLike) -> Series:
    """pi/2 - arcsin(f)."""
    return arcsin(1) - arcsin(f)


def arccot(f: SeriesLike) -> Series:
    """arctan(1/f), and pi/2 at 0."""
    return arcsin(1) if is_constant(f) and not f else arctan(1 / to_series(f))


def arcsec(f: SeriesLike) -> Series:
    """arccos(1/f)."""
    return arccos(1 / to_series(f))


def arccsc(f: SeriesLike) -> Series:
    """arcsin(1/f)."""
    return arcsin(1 / to_series(f))


def arccosh(f: SeriesLike) -> Series:
    """log(f + sqrt(f - 1) sqrt(f + 1))."""
    u = to_series(f)
    return log(u + sqrt(u - 1) * sqrt(u + 1))


def arccoth(f: SeriesLike) -> Series:
    """arctanh(1/f)."""
    return arctanh(1 / to_series(f))


def arcsech(f: SeriesLike) -> Series:
    """arccosh(1/f)."""
    return arccosh(1 / to_series(f))


def arccsch(f: SeriesLike) -> Series:
    """arcsinh(1/f)."""
    return arcsinh(1 / to_series(f))


INVERSES = {
    function.__name__: function
    for function in (arccos, arccot, arcsec, arccsc, arccosh, arccoth, arcsech, arccsch)
}
