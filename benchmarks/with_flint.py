"""The workloads by hand, with python-flint's `fmpq_series` on one thread."""

from math import factorial

from flint import ctx, fmpq, fmpq_series, fmpz, fmpz_poly

ctx.threads = 1


def variable(n: int) -> fmpq_series:
    ctx.cap = n
    return fmpq_series([0, 1], prec=n)


def given(terms: list[int]) -> fmpq_series:
    ctx.cap = len(terms)
    return fmpq_series(fmpz_poly(terms), prec=len(terms))


def ogf_terms(f: fmpq_series, n: int) -> list[int]:
    """For integer coefficients. Going through the numerators spares a gcd for each."""
    terms = list(map(int, f.numer().coeffs()[:n]))
    return terms + [0] * (n - len(terms))


def egf_terms(f: fmpq_series, n: int) -> list[int]:
    terms, weight = [], fmpq(1, f.denom())
    for i, numerator in enumerate(f.numer().coeffs()[:n]):
        weight *= max(i, 1)
        terms.append(int(numerator * weight.p // weight.q) if numerator else 0)
    return terms + [0] * (n - len(terms))


def rows(g: fmpq_series, f: fmpq_series, n: int) -> list[list[int]]:
    columns = []
    for k in range(n):
        columns.append(egf_terms(g, n))
        g = g * f / (k + 1)
    return [list(row[: i + 1]) for i, row in enumerate(zip(*columns))]


def tan(n: int) -> list[int]:
    return egf_terms(variable(n).tan(), n)


def sec(n: int) -> list[int]:
    return egf_terms(1 / variable(n).cos(), n)


def tangent_triangle(n: int) -> list[list[int]]:
    x = variable(n)
    return rows(x**0, x.tan(), n)


def secant_triangle(n: int) -> list[list[int]]:
    x = variable(n)
    return rows(1 / x.cos(), x.tan(), n)


def arctangent_triangle(n: int) -> list[list[int]]:
    x = variable(n)
    return rows(x**0, x.atan(), n)


def square_root(n: int) -> list[int]:
    x = variable(n)
    return ogf_terms((1 - 2 * x - 3 * x**2).sqrt(), n)


def tan_power(n: int) -> list[int]:
    return egf_terms(variable(n).tan() ** 50 / factorial(50), n)


def sec_tan_power(n: int) -> list[int]:
    x = variable(n)
    return egf_terms(x.tan() ** 50 / x.cos() / factorial(50), n)


def arctan_power(n: int) -> list[int]:
    return egf_terms(variable(n).atan() ** 50 / factorial(50), n)


def two_regular(n: int) -> list[int]:
    x = variable(n)
    return egf_terms((-x / 2 - x**2 / 4).exp() * (1 - x).rsqrt(), n)


def tan_of_sin(n: int) -> list[int]:
    x = variable(n)
    return egf_terms(x.tan()(x.sin()), n)


def lambert(n: int) -> list[int]:
    x = variable(n)
    return egf_terms((x * x.exp()).reversion(), n)


def banded_riordan(n: int) -> list[list[int]]:
    f = variable(n).exp() - 1
    return rows(f.exp(), f, n)


def general_riordan(n: int) -> list[list[int]]:
    x = variable(n)
    return rows(1 / (1 - x), x * x.exp(), n)


def partitions(n: int) -> list[int]:
    sums = [0] * n
    for d in range(1, n):
        for multiple in range(d, n, d):
            sums[multiple] += d
    return ogf_terms(given([*sums[1:], 0]).integral().exp(), n)


def bell(n: int) -> list[int]:
    return egf_terms((variable(n).exp() - 1).exp(), n)


def product(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(given(a) * given(b), len(a))


def inverse(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(given(a).inv(), len(a))


def compose(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(given(a)(given(b)), len(a))


def revert(a: list[int], b: list[int]) -> list[int]:
    return ogf_terms(given(b).reversion(), len(b))


def doublings(n: int) -> list[int]:
    return [*doublings((n + 1) // 2), n] if n > 1 else []


def catalan(n: int) -> list[int]:
    """Newton's iteration."""
    c = given([1])
    for size in doublings(n):
        x, c = variable(size), fmpq_series(c.numer().coeffs(), c.denom(), prec=size)
        c -= (c - 1 - x * c * c) / (1 - 2 * x * c)
    return ogf_terms(c, n)


def labelled_trees(n: int) -> list[int]:
    """Newton's iteration."""
    t = given([0])
    for size in doublings(n):
        x, t = variable(size), fmpq_series(t.numer().coeffs(), t.denom(), prec=size)
        image = x * t.exp()
        t -= (t - image) / (1 - image)
    return egf_terms(t, n)


def far_catalan(n: int) -> list[int]:
    return [int(fmpz.bin_uiui(2 * n, n) // (n + 1))]


def far_fibonacci(n: int) -> list[int]:
    return [int(fmpz.fib_ui(n))]


def far_triangular(n: int) -> list[int]:
    return [(n + 1) * (n + 2) // 2]


def far_derangements(n: int) -> list[int]:
    count = fmpz(1)
    for i in range(1, n + 1):
        count = i * count + (-1) ** i
    return [int(count)]


def far_tangent(n: int) -> list[int]:
    """The paper's eq. 2.15, on FLINT's Bernoulli numbers."""
    k, before, row = 51, fmpz_poly([1]), fmpz_poly([0, 1])
    for i in range(1, k):
        before, row = row, row.left_shift(1) - i * (i - 1) * before
    total = sum(
        weight * abs(fmpq.bernoulli(m)) * 2**m * (2**m - 1) / m
        for m, weight in enumerate(row.coeffs(), n)
        if weight
    )
    return [int(total / (factorial(k) * factorial(k - 1)))]
