"""The three families, as the series that define them."""

from fps.basics.numbers import factorial, to_count
from fps.series.core import Series
from fps.series.functions import arctan, sec, tan
from fps.series.making import x


def tangent_series(k: int = 1) -> Series:
    """tan(x)^k/k!, the e.g.f. of the tangent numbers of order `k`.

    >>> tangent_series(2).egf_terms(7)
    [0, 0, 1, 0, 8, 0, 136]
    """
    k = to_count(k, "k")
    return tan(x) ** k / factorial(k)


def secant_series(k: int = 0) -> Series:
    """sec(x) tan(x)^k/k!, the e.g.f. of the secant numbers of order `k`.

    >>> secant_series().egf_terms(7)
    [1, 0, 1, 0, 5, 0, 61]
    """
    return sec(x) * tangent_series(k)


def arctangent_series(k: int = 1) -> Series:
    """arctan(x)^k/k!, the e.g.f. of the arctangent numbers of order `k`.

    >>> arctangent_series().egf_terms(6)
    [0, 1, 0, -2, 0, 24]
    """
    k = to_count(k, "k")
    return arctan(x) ** k / factorial(k)


SERIES = {"tangent": tangent_series, "secant": secant_series, "arctangent": arctangent_series}
