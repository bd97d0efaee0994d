"""The workloads in Sage's lazy series, as packaged by passagemath.

At 400 terms, Sage's own tan and sqrt take 50 to 70 times as long as the spellings here, by an
integral and by exp and log. The other functions are spelled in the same way.
"""

import sys
from math import factorial
from typing import Any

import sage.all__sagemath_combinat
import sage.all__sagemath_flint
import sage.all__sagemath_modules  # noqa: F401
from sage.rings.infinity import infinity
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


def tangent(u: Any = x) -> Any:
    t = ring.undefined(valuation=1)
    t.define(((1 + t * t) * u.derivative()).integral())
    return t


def sine() -> Any:
    return ring(lambda i: QQ((0, 1, 0, -1)[i % 4]) / factorial(i), valuation=1)


def secant() -> Any:
    return 1 / sine().derivative()


def arctangent() -> Any:
    return (1 / (1 + x**2)).integral()


def root(f: Any) -> Any:
    return (f.log() / 2).exp()


def tan(n: int) -> list[int]:
    return egf_terms(tangent(), n)


def sec(n: int) -> list[int]:
    return egf_terms(secant(), n)


def tangent_triangle(n: int) -> list[list[int]]:
    return rows(ring.one(), tangent(), n)


def secant_triangle(n: int) -> list[list[int]]:
    return rows(secant(), tangent(), n)


def arctangent_triangle(n: int) -> list[list[int]]:
    return rows(ring.one(), arctangent(), n)


def square_root(n: int) -> list[int]:
    return ogf_terms(root(1 - 2 * x - 3 * x**2), n)


def tan_power(n: int) -> list[int]:
    return egf_terms(tangent() ** 50 / factorial(50), n)


def sec_tan_power(n: int) -> list[int]:
    return egf_terms(secant() * tangent() ** 50 / factorial(50), n)


def arctan_power(n: int) -> list[int]:
    return egf_terms(arctangent() ** 50 / factorial(50), n)


def two_regular(n: int) -> list[int]:
    return egf_terms((-x / 2 - x**2 / 4).exp() / root(1 - x), n)


def tan_of_sin(n: int) -> list[int]:
    return egf_terms(tangent(sine()), n)


def lambert(n: int) -> list[int]:
    """As an equation, which is far quicker than `revert`."""
    w = ring.undefined(valuation=1)
    w.define(x * (-w).exp())
    return egf_terms(w, n)


def banded_riordan(n: int) -> list[list[int]]:
    f = x.exp() - 1
    return rows(f.exp(), f, n)


def general_riordan(n: int) -> list[list[int]]:
    return rows(1 / (1 - x), x * x.exp(), n)


def partitions(n: int) -> list[int]:
    signs = {k * (3 * k - 1) // 2: 1 - k % 2 * 2 for k in range(-n, n)}
    return ogf_terms(1 / ring([signs.get(i, 0) for i in range(n)]), n)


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
    t = ring.undefined(valuation=1)
    t.define(x * ring.sum(lambda k: t(x**k) / k, 1, infinity).exp())
    return ogf_terms(t, n)


def rooted_trees_tuned(n: int) -> list[int]:
    """With the coefficients of the sum worked out by hand."""
    t = ring.undefined(valuation=1)

    def total(m: int) -> Any:
        return sum(d * t[d] for d in range(1, m + 1) if m % d == 0) / m

    t.define(x * ring(total, valuation=1).exp())
    return ogf_terms(t, n)
