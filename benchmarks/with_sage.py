"""The workloads in Sage's lazy series, as packaged by passagemath."""

import sys
from math import factorial
from typing import Any

import sage.all__sagemath_combinat
import sage.all__sagemath_flint
import sage.all__sagemath_modules  # noqa: F401
from sage.rings.lazy_series_ring import LazyPowerSeriesRing
from sage.rings.rational_field import QQ

sys.setrecursionlimit(10**5)
ring = LazyPowerSeriesRing(QQ, "x", sparse=False)
x = ring.gen()


def ogf_terms(f: Any, n: int) -> list[int]:
    return [int(f[i]) for i in range(n)]


def egf_terms(f: Any, n: int) -> list[int]:
    terms, weight = [], QQ(1)
    for i in range(n):
        weight *= max(i, 1)
        terms.append(int(f[i] * weight))
    return terms


def rows(g: Any, f: Any, n: int) -> list[list[int]]:
    columns = []
    for k in range(n):
        columns.append(egf_terms(g, n))
        g = g * f / (k + 1)
    return [list(row[: i + 1]) for i, row in enumerate(zip(*columns))]


def tan(n: int) -> list[int]:
    return egf_terms(x.tan(), n)


def sec(n: int) -> list[int]:
    return egf_terms(x.sec(), n)


def tangent_triangle(n: int) -> list[list[int]]:
    return rows(ring.one(), x.tan(), n)


def secant_triangle(n: int) -> list[list[int]]:
    return rows(x.sec(), x.tan(), n)


def arctangent_triangle(n: int) -> list[list[int]]:
    return rows(ring.one(), x.arctan(), n)


def square_root(n: int) -> list[int]:
    return ogf_terms((1 - 2 * x - 3 * x**2).sqrt(), n)


def tan_power(n: int) -> list[int]:
    return egf_terms(x.tan() ** 50 / factorial(50), n)


def sec_tan_power(n: int) -> list[int]:
    return egf_terms(x.sec() * x.tan() ** 50 / factorial(50), n)


def arctan_power(n: int) -> list[int]:
    return egf_terms(x.arctan() ** 50 / factorial(50), n)


def two_regular(n: int) -> list[int]:
    return egf_terms((-x / 2 - x**2 / 4).exp() / (1 - x).sqrt(), n)


def tan_of_sin(n: int) -> list[int]:
    return egf_terms(x.sin().tan(), n)


def lambert(n: int) -> list[int]:
    return egf_terms((x * x.exp()).revert(), n)


def banded_riordan(n: int) -> list[list[int]]:
    f = x.exp() - 1
    return rows(f.exp(), f, n)


def general_riordan(n: int) -> list[list[int]]:
    return rows(1 / (1 - x), x * x.exp(), n)


def partitions(n: int) -> list[int]:
    return ogf_terms(1 / ring.euler(), n)


def bell(n: int) -> list[int]:
    return egf_terms((x.exp() - 1).exp(), n)


def product(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(ring(a) * ring(b), len(a))


def inverse(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(1 / ring(a), len(a))


def compose(a: list[int], b: list[int]) -> list[int]:
    # Given a list, Sage would compose the two polynomials in full.
    return ogf_terms(ring(lambda i: a[i])(ring(lambda i: b[i], valuation=1)), len(a))


def revert(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(ring(lambda i: b[i], valuation=1).revert(), len(b))


def catalan(n: int) -> list[int]:
    c = ring.undefined(valuation=0)
    c.define(1 + x * c**2)
    return ogf_terms(c, n)


def labelled_trees(n: int) -> list[int]:
    t = ring.undefined(valuation=1)
    t.define(x * t.exp())
    return egf_terms(t, n)


def rooted_trees(n: int) -> list[int]:
    """The sum is spelled by its coefficients, which is far quicker than by compositions."""
    t = ring.undefined(valuation=1)

    def total(m: int) -> Any:
        return sum(d * t[d] for d in range(1, m + 1) if m % d == 0) / m

    t.define(x * ring(total, valuation=1).exp())
    return ogf_terms(t, n)
