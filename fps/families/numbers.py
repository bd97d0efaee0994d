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
        check_triangle(n // 4)
        value = methods[method](n, k)
    return int(value) if value.denominator == 1 else value


def tangent_number(n: int, k: int = 1, method: str = "series") -> int:
    """n! times the coefficient of x^n in tan(x)^k/k!.

    The other methods are the paper's formulas: "gould" (eq. 2.2), "bell" (2.5), "convolution"
    (2.6), "convolution-symmetric" (2.7), "recurrence" (2.8), "arctangent" (2.15), "double-sum"
    (2.16), "stirling" (2.17), "lah" (2.18) and "central-factorial" (2.19 and 2.20).

    >>> tangent_number(9, 5)
    5376
    """
    return _number("tangent", n, k, method)


def secant_number(n: int, k: int = 0, method: str = "series") -> int:
    """n! [x^n] sec(x) tan(x)^k/k!. Other methods: "cauchy" (eq. 2.3) and "recurrence" (2.9)."""
    return _number("secant", n, k, method)


def arctangent_number(n: int, k: int = 1, method: str = "series") -> int:
    """n! [x^n] arctan(x)^k/k!. The other method is "recurrence" (eq. 2.13)."""
    return _number("arctangent", n, k, method)


def carlitz_scoville_tangent(n: int, k: int) -> int:
    """k! T(n, k), the higher-order tangent numbers of Carlitz and Scoville."""
    value = tangent_number(n, k)
    return value and value * factorial(k)


def carlitz_scoville_secant(n: int, k: int) -> int:
    """k! S(n, k), the higher-order secant numbers of Carlitz and Scoville."""
    value = secant_number(n, k)
    return value and value * factorial(k)


def lomont_number(n: int, k: int) -> int:
    """(-1)^((n-k)/2) (-1)^n k! T(n, k), Lomont's numbers."""
    return carlitz_scoville_tangent(n, k) * formulas.sign(n, k)
