"""The three families, as the series that define them."""

from fps.basics.numbers import factorial, to_count
from fps.series.core import Series
from fps.series.functions import arctan, sec, tan
from fps.series.making import x


def tangent_series(k: int = 1) -> Series:
    """tan(x)^k/k!, the e.g.f. of the tangent numbers of order k."""
    k = to_count(k, "k")
    return tan(x) ** k / factorial(k)


def secant_series(k: int = 0) -> Series:
    """sec(x) tan(x)^k/k!, the e.g.f. of the secant numbers of order k."""
    return sec(x) * tangent_series(k)


def arctangent_series(k: int = 1) -> Series:
    """arctan(x)^k/k!, the e.g.f. of the arctangent numbers of order k."""
    k = to_count(k, "k")
    return arctan(x) ** k / factorial(k)


SERIES = {"tangent": tangent_series, "secant": secant_series, "arctangent": arctangent_series}
