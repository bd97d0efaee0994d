"""The workloads in fps, as a user would write them."""

import os
from math import factorial

import fps
from fps import arctan, exp, sin, sqrt, x

fps.limits.threads = int(os.environ.get("BENCHMARK_THREADS", 1))

tangent_triangle = fps.tangent_triangle
secant_triangle = fps.secant_triangle
arctangent_triangle = fps.arctangent_triangle


def tan(n: int) -> list[int]:
    return fps.tan(x).egf_terms(n)


def sec(n: int) -> list[int]:
    return fps.sec(x).egf_terms(n)


def tangent_numbers(n: int) -> list[int]:
    return tan(n)[1::2]


def secant_numbers(n: int) -> list[int]:
    return sec(n)[::2]


def square_root(n: int) -> list[int]:
    return sqrt(1 - 2 * x - 3 * x**2).coefficients(n)


def tan_power(n: int) -> list[int]:
    return (fps.tan(x) ** 50 / factorial(50)).egf_terms(n)


def sec_tan_power(n: int) -> list[int]:
    return (fps.sec(x) * fps.tan(x) ** 50 / factorial(50)).egf_terms(n)


def arctan_power(n: int) -> list[int]:
    return (arctan(x) ** 50 / factorial(50)).egf_terms(n)


def two_regular(n: int) -> list[int]:
    return (exp(-x / 2 - x**2 / 4) / sqrt(1 - x)).egf_terms(n)


def tan_of_sin(n: int) -> list[int]:
    return fps.tan(x)(sin(x)).egf_terms(n)


def lambert(n: int) -> list[int]:
    return (x * exp(x)).revert().egf_terms(n)


def banded_riordan(n: int) -> list[list[int]]:
    return fps.Riordan(exp(exp(x) - 1), exp(x) - 1, exponential=True).rows(n)


def general_riordan(n: int) -> list[list[int]]:
    return fps.Riordan(1 / (1 - x), x * exp(x), exponential=True).rows(n)


def partitions(n: int) -> list[int]:
    return fps.transforms.euler(x / (1 - x)).coefficients(n)


def bell(n: int) -> list[int]:
    return exp(exp(x) - 1).egf_terms(n)


def product(a: list[int], b: list[int]) -> list[int]:
    return (fps.ogf(a) * fps.ogf(b)).coefficients(len(a))


def inverse(a: list[int], b: list[int]) -> list[int]:
    return (1 / fps.ogf(a)).coefficients(len(a))


def compose(a: list[int], b: list[int]) -> list[int]:
    return fps.ogf(a)(fps.ogf(b)).coefficients(len(a))


def revert(a: list[int], b: list[int]) -> list[int]:
    return fps.ogf(b).revert().coefficients(len(b))


def catalan(n: int) -> list[int]:
    return fps.fixed_point(lambda C: 1 + x * C**2).coefficients(n)


def labelled_trees(n: int) -> list[int]:
    return fps.fixed_point(lambda T: x * exp(T)).egf_terms(n)


def rooted_trees(n: int) -> list[int]:
    trees = fps.fixed_point(lambda T: x * exp(fps.infinite_sum(lambda k: T(x**k) / k, 1)))
    return trees.coefficients(n)


rooted_trees_tuned = rooted_trees


def far_catalan(n: int) -> list[int]:
    return [((1 - sqrt(1 - 4 * x)) / (2 * x))[n]]


def far_fibonacci(n: int) -> list[int]:
    return [(x / (1 - x - x**2))[n]]


def far_triangular(n: int) -> list[int]:
    return [(1 / (1 - x) ** 3)[n]]


def far_derangements(n: int) -> list[int]:
    return [(exp(-x) / (1 - x)).egf_term(n)]


def far_tangent(n: int) -> list[int]:
    return [fps.tangent_number(n, 51)]
