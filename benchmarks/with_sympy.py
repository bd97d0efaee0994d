"""The workloads in SymPy's `ring_series`."""

from math import factorial
from typing import Any

from sympy import QQ, Rational
from sympy.polys import ring_series as rs
from sympy.polys.rings import ring

R, x = ring("x", QQ)
_, u, v = ring("u, v", QQ)


def ogf_terms(f: Any, n: int) -> list[int]:
    return [int(f.get((i,), 0)) for i in range(n)]


def egf_terms(f: Any, n: int) -> list[int]:
    terms, weight = [], QQ(1)
    for i in range(n):
        weight *= max(i, 1)
        terms.append(int(f.get((i,), 0) * weight))
    return terms


def rows(g: Any, f: Any, n: int) -> list[list[int]]:
    columns = []
    for k in range(n):
        columns.append(egf_terms(g, n))
        g = rs.rs_mul(g, f, x, n) / (k + 1)
    return [list(row[: i + 1]) for i, row in enumerate(zip(*columns))]


def secant(n: int) -> Any:
    return rs.rs_series_inversion(rs.rs_cos(x, x, n), x, n)


def reverted(f: Any, n: int) -> Any:
    g = rs.rs_series_reversion(u.ring({(i, 0): c for (i,), c in f.items()}), u, n, v)
    return R({(i,): c for (_, i), c in g.items()})


def tan(n: int) -> list[int]:
    return egf_terms(rs.rs_tan(x, x, n), n)


def sec(n: int) -> list[int]:
    return egf_terms(secant(n), n)


def tangent_triangle(n: int) -> list[list[int]]:
    return rows(R(1), rs.rs_tan(x, x, n), n)


def secant_triangle(n: int) -> list[list[int]]:
    return rows(secant(n), rs.rs_tan(x, x, n), n)


def arctangent_triangle(n: int) -> list[list[int]]:
    return rows(R(1), rs.rs_atan(x, x, n), n)


def square_root(n: int) -> list[int]:
    return ogf_terms(rs.rs_nth_root(1 - 2 * x - 3 * x**2, 2, x, n), n)


def tan_power(n: int) -> list[int]:
    return egf_terms(rs.rs_pow(rs.rs_tan(x, x, n), 50, x, n) / factorial(50), n)


def sec_tan_power(n: int) -> list[int]:
    power = rs.rs_pow(rs.rs_tan(x, x, n), 50, x, n)
    return egf_terms(rs.rs_mul(secant(n), power, x, n) / factorial(50), n)


def arctan_power(n: int) -> list[int]:
    return egf_terms(rs.rs_pow(rs.rs_atan(x, x, n), 50, x, n) / factorial(50), n)


def two_regular(n: int) -> list[int]:
    root = rs.rs_pow(1 - x, Rational(-1, 2), x, n)
    return egf_terms(rs.rs_mul(rs.rs_exp(-x / 2 - x**2 / 4, x, n), root, x, n), n)


def tan_of_sin(n: int) -> list[int]:
    return egf_terms(rs.rs_tan(rs.rs_sin(x, x, n), x, n), n)


def lambert(n: int) -> list[int]:
    return egf_terms(reverted(x * rs.rs_exp(x, x, n), n), n)


def banded_riordan(n: int) -> list[list[int]]:
    f = rs.rs_exp(x, x, n) - 1
    return rows(rs.rs_exp(f, x, n), f, n)


def general_riordan(n: int) -> list[list[int]]:
    return rows(rs.rs_series_inversion(1 - x, x, n), x * rs.rs_exp(x, x, n), n)


def partitions(n: int) -> list[int]:
    powers = {k: k * (3 * k - 1) // 2 for k in range(-n, n)}
    pentagonal = R({(e,): QQ(1 - k % 2 * 2) for k, e in powers.items() if e < n})
    return ogf_terms(rs.rs_series_inversion(pentagonal, x, n), n)


def bell(n: int) -> list[int]:
    return egf_terms(rs.rs_exp(rs.rs_exp(x, x, n) - 1, x, n), n)


def given(terms: list[int]) -> Any:
    return R.from_list(terms[::-1])


def product(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(rs.rs_mul(given(a), given(b), x, len(a)), len(a))


def inverse(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(rs.rs_series_inversion(given(a), x, len(a)), len(a))


def compose(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(rs.rs_series_from_list(given(b), a, x, len(a)), len(a))


def revert(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(reverted(given(b), len(b)), len(b))
