"""The higher-order tangent, secant and arctangent numbers."""

from math import factorial

from fps.basics.numbers import to_count
from fps.errors import DomainError
from fps.families import formulas
from fps.families.series import SERIES
from fps.series.triangles import check_triangle


def _number(family: str, n: int, k: int, method: str) -> int:
    methods = formulas.METHODS[family]
    if method != "series" and method not in methods:
        raise DomainError(f"unknown method {method!r}; use series, {', '.join(methods)}")
    n, k = to_count(n, "n"), to_count(k, "k")
    if k > n:
        return 0
    if method == "series":
        value = SERIES[family](k).egf_term(n)
    else:
        check_triangle(n // 4)  # The limit of `row_of`, for every formula alike.
        value = methods[method](n, k)
    return int(value) if value.denominator == 1 else value


def tangent_number(n: int, k: int = 1, method: str = "series") -> int:
    """The tangent number T(n, k) of index `n` and order `k`: n! [x^n] tan(x)^k/k!.

    The default `method` extracts it from the series. The others are the paper's formulas, which
    hold for all n, k >= 0: "gould" (eq. 2.2), "bell" (2.5), "convolution" (2.6),
    "convolution-symmetric" (2.7), "recurrence" (2.8), "arctangent" (2.15), "double-sum" (2.16),
    "stirling" (2.17), "lah" (2.18) and "central-factorial" (2.19 and 2.20).

    >>> tangent_number(7), tangent_number(9, 5, method="stirling")
    (272, 5376)
    """
    return _number("tangent", n, k, method)


def secant_number(n: int, k: int = 0, method: str = "series") -> int:
    """The secant number S(n, k) of index `n` and order `k`: n! [x^n] sec(x) tan(x)^k/k!.

    `method` is "series", or one of the paper's formulas: "cauchy" (eq. 2.3) or "recurrence" (2.9).

    >>> secant_number(6), secant_number(7, 3)
    (61, 1211)
    """
    return _number("secant", n, k, method)


def arctangent_number(n: int, k: int = 1, method: str = "series") -> int:
    """The arctangent number of index `n` and order `k`: n! [x^n] arctan(x)^k/k!.

    `method` is "series", or "recurrence" for the paper's eq. 2.13.

    >>> arctangent_number(5), arctangent_number(4, 2)
    (24, -8)
    """
    return _number("arctangent", n, k, method)


def carlitz_scoville_tangent(n: int, k: int) -> int:
    """Carlitz and Scoville's tangent number of index `n` and order `k`: k! T(n, k).

    >>> carlitz_scoville_tangent(4, 2)
    16
    """
    value = tangent_number(n, k)
    return value and value * factorial(k)


def carlitz_scoville_secant(n: int, k: int) -> int:
    """Carlitz and Scoville's secant number of index `n` and order `k`: k! S(n, k).

    >>> carlitz_scoville_secant(4, 2)
    28
    """
    value = secant_number(n, k)
    return value and value * factorial(k)


def lomont_number(n: int, k: int) -> int:
    """Lomont's number of index `n` and order `k`: (-1)^((n-k)/2) (-1)^n k! T(n, k).

    >>> lomont_number(4, 2)
    -16
    """
    return carlitz_scoville_tangent(n, k) * formulas.sign(n, k)
