from fractions import Fraction as F
from math import comb

import naive
import pytest

import fps
from fps import O, exp, fixed_point, infinite_product, infinite_sum, log, solve, sqrt, x

ROOTED_TREES = [0, 1, 1, 2, 4, 9, 20, 48, 115]


@pytest.mark.parametrize(
    "phi, expected",
    [
        (lambda C: 1 + x * C**2, naive.catalan(60)),
        (lambda T: x / (1 - T), [0, *naive.catalan(20)]),
        (lambda T: x * (1 - T) ** -1, [0, *naive.catalan(20)]),
        (lambda B: x * (x**2)((x**2)(B)), [0] * 30),
        (lambda T: x * exp(infinite_sum(lambda k: T(x**k) / k, 1)), ROOTED_TREES),
        (lambda T: x * fps.transforms.euler(T), ROOTED_TREES),
        (lambda A: 1 + x * A(x / (1 - x)) / (1 - x), naive.bell(40)),
        (lambda A: (1 + A**2).integral(), naive.taylor("tan", 40)),
        (lambda A: 1 + x / A, [1, *((-1) ** n * c for n, c in enumerate(naive.catalan(20)))]),
        (
            lambda A: x * exp(A),
            [-c * (-1) ** n for n, c in enumerate(naive.taylor("lambertw", 30))],
        ),
        (lambda A: 1 + x * fixed_point(lambda B: A * (1 + x * B)), [1, 1, 2, 5, 14, 42]),
    ],
)
def test_fixed_points(phi, expected):
    assert fixed_point(phi).coefficients(len(expected)) == expected


def test_a_system():
    A, B = fixed_point(lambda A, B: (x**3 + B, x**2 + A**2))
    assert A[2:10] == [1, 1, 1, 2, 3, 6, 11, 22]
    assert B.agrees_with(A - x**3, 40)
    s, c = solve(lambda s, c: (s.derivative() - c, c.derivative() + s), [[0], [1]])
    assert [s.coefficients(30), c.coefficients(30)] == [naive.taylor(n, 30) for n in ("sin", "cos")]


@pytest.mark.parametrize(
    "F_, initial, expected",
    [
        (lambda A: A**2 - x**2 - x**3, [0, -1], lambda: -x * sqrt(1 + x)),
        (
            lambda A: (A - 1) * (A - 1 - x**5 * exp(x)),
            [1, 0, 0, 0, 0, 1],
            lambda: 1 + x**5 * exp(x),
        ),
        (lambda A: x * A**2 - A + 1, None, lambda: 2 / (1 + sqrt(1 - 4 * x))),
        (lambda A: A**3 - x**3 - x**4, None, lambda: x * (1 + x) ** F(1, 3)),
        (lambda A: exp(A) - 1 - x, None, lambda: log(1 + x)),
        (lambda A: log(A / 3) - x, None, lambda: 3 * exp(x)),
        (lambda A: sqrt(A) - 2 - x, None, lambda: (2 + x) ** 2),
        (lambda A: A(A) - x / (1 - 2 * x), [0, 1], lambda: x / (1 - x)),
        (lambda A: A.revert() - x * exp(x), None, lambda: fps.lambertw(x)),
        (lambda A: A(2 * x) - A**2, [1, 1], lambda: exp(x)),
        (lambda A: A.derivative().derivative() - A, [1, 1], lambda: exp(x)),
        (lambda A: x * A.derivative() - 3 * A - x**4, [0, 0, 0, 7], lambda: 7 * x**3 + x**4),
        (lambda A: A - 1 - x * A, [1, 1, 1, 1], lambda: 1 / (1 - x)),
    ],
)
def test_solve(F_, initial, expected):
    assert solve(F_, initial).agrees_with(expected(), 30)


@pytest.mark.parametrize(
    "F_, initial, cause",
    [
        (lambda A: A**2 - 1 - x, None, r"several solutions.*\[-1\] or \[1\]"),
        (lambda A: A**2 - x**2 - x**3, None, r"\[0, -1\] or \[0, 1\]"),
        (lambda A: x / A - 1 + A, None, r"\[0\] or \[1\]"),
        (lambda A: A.derivative() - A, None, "does not determine"),
        (lambda A: A - A, None, "does not determine"),
        (lambda A: A**2 - x, None, "no power series solution"),
        (lambda A: A**2 - 2, None, "no power series solution"),
        (lambda A: x * A - 1, None, "no power series solution"),
        (lambda A: A - 1 - x * A**2, [2], "contradict"),
        (lambda A: A - 1 - x * A**2, [1, 1, 2, 6], "contradict"),
        (lambda A: x * A.derivative() - 20 * A - x**20, None, "no solution"),
        (lambda A: A - A[0], None, "no terms to read"),
    ],
)
def test_refusals(F_, initial, cause):
    with pytest.raises(fps.DomainError, match=cause):
        solve(F_, initial).coefficients(30)


def test_a_truncated_input_limits_the_solution():
    A = fixed_point(lambda A: 1 + x * A**2 * fps.ogf([1, 0, 0, 0, 0]))
    assert fps.polynomial(naive.catalan(6)) + O(x**6) == A


def test_sums_and_products():
    assert infinite_product(lambda k: 1 / (1 - x**k), 1).coefficients(90) == naive.partitions(90)
    pentagonal = infinite_sum(
        lambda k: (-1) ** abs(k) * x ** (k * (3 * k - 1) // 2), two_sided=True
    )
    assert (1 / pentagonal).coefficients(60) == naive.partitions(60)
    nested = infinite_sum(lambda i: infinite_sum(lambda j: x ** (i * j), 1), 1)
    assert nested[1:25] == [sum(n % d == 0 for d in range(1, n + 1)) for n in range(1, 25)]
    assert infinite_sum(lambda k: (k == 50) * x**k)[50] == 1
    assert infinite_product(lambda k: 1 + x**k, -1)[-1:2] == [2, 4, 4]


def test_a_stated_bound_is_used_and_checked():
    def term(k):
        return x ** ((k - 100) ** 2)

    assert infinite_sum(term, valuation=lambda k: (k - 100) ** 2).coefficients(5) == [1, 2, 0, 0, 2]
    assert infinite_sum(lambda k: x ** (k // 3), valuation=lambda k: k // 3)[:3] == [3, 3, 3]
    for f in (
        infinite_sum(lambda k: x ** (k // 3)),
        infinite_sum(lambda k: x ** ((k - 9) ** 2)),
        infinite_sum(lambda k: 1, valuation=lambda k: 0),
        infinite_product(lambda k: 1 + x),
    ):
        with pytest.raises(fps.DomainError, match="formal limit"):
            f.coefficients(4)


y, q = fps.parameter("y"), fps.parameter("q")


def test_triangles_from_parameters():
    assert exp(y * fps.tan(x)).rows(10, egf=True) == fps.tangent_triangle(10)
    eulerian = [
        [sum((-1) ** j * comb(n + 1, j) * (k + 1 - j) ** n for j in range(k + 1)) for k in range(n)]
        for n in range(1, 9)
    ]
    assert ((y - 1) / (y - exp((y - 1) * x))).rows(9, egf=True) == [[1], *eulerian]
    assert (1 / (1 - (y + q) * x)).rows(3, parameter="q")[2] == [y**2, 2 * y, 1]
    for f in (1 / (1 - (y + q) * x), x / (1 - y)):
        with pytest.raises(fps.DomainError):
            f.rows(3)


def test_rational_coefficients_in_a_parameter():
    f = infinite_sum(lambda n: x**n * (1 - q) / (1 - q ** (n + 1)))
    assert (f - f(x**2))[:3] == [0, 1 / (q + 1), -(q**2) / (q**3 + 2 * q**2 + 2 * q + 1)]
    assert f.subs(q=1)[:4] == [1, F(1, 2), F(1, 3), F(1, 4)]
    with pytest.raises(fps.DomainError, match="pole at q = -1"):
        f.subs(q=-1)[1]


def test_operations_in_a_parameter():
    assert ((1 + x) ** y).derivative(y).subs(y=0).agrees_with(log(1 + x), 9)
    assert (y / (q - x)).subs(y=q, q=y) == q / (y - x)
    assert sqrt((1 - y) ** 2 + x)[0] == 1 - y
    assert (y * x + x**2).revert()[2] == -1 / y**3
    assert (1 + x + y * x**2).power(F(1, 3), "gould").agrees_with((1 + x + y * x**2) ** F(1, 3), 8)
    assert solve(lambda A: y * A - x * A**2 - 1)[2] == 2 / y**5


def test_an_equation_whose_highest_derivatives_cancel():
    def F(A):
        B, C, D = (
            A.derivative(),
            A.derivative().derivative(),
            A.derivative().derivative().derivative(),
        )
        return 2 * B * D - 2 * A * D - 3 * C**2 + 10 * B * C + 8 * A * C - 24 * B**2

    assert fps.solve(F, [1, 1, 1]).egf_terms(120) == naive.catalan(120)


b = fps.parameter("b")


@pytest.mark.parametrize(
    "operator",
    [lambda B: B.subs(b=-b), lambda B: B.subs(b=(b + 1) / (b - 2)),
     lambda B: 2 * B + B.subs(b=1 / b), lambda B: B + B.subs(b=0) + x * B**2],
)  # fmt: skip
def test_a_substitution_in_the_leading_part(operator):
    wanted = b * x + (b**2 + 3) * x**2
    assert fps.solve(lambda B: operator(B) - operator(wanted)).agrees_with(wanted, 6)


@pytest.mark.parametrize("F", [lambda B: B.subs(b=1) - x, lambda B: b * B.derivative(b) - B])
def test_a_substitution_that_loses_terms_determines_nothing(F):
    with pytest.raises(fps.DomainError, match="does not determine"):
        fps.solve(F)


def test_a_sum_that_converges_once_the_unknown_starts():
    text = "1/x = Sum_{n=-oo..+oo} A(x)^n * (A(x)^n + 3)^(n+1)"
    A = fps.parse(text)
    total = sum(A**n * (A**n + 3) ** (n + 1) for n in range(-6, 12))
    assert A[:2] == [0, 1] and total.agrees_with(1 / x, 7)


def test_no_solution_is_said_only_with_a_proof():
    with pytest.raises(fps.DomainError, match="has no power series solution"):
        fps.solve(lambda A: A**2 - x)
    # x + 1 solves this one.
    with pytest.raises(fps.DomainError, match="could not solve .* may help"):
        fps.solve(lambda A: A(A) - x - 2)
    with pytest.raises(fps.DomainError, match="^exp of a series with a pole"):
        fps.solve(lambda A: A - fps.exp(1 / fps.sin(x)))


def test_a_solution_that_is_zero_stays_zero():
    f = 1 / (1 - x - x * fps.fixed_point(lambda A: x * A + A**2))
    assert f.coefficients(400) == [1] * 400
    law = f.recurrence()
    assert sum(c * 50**e for p in law.coefficients for e, c in enumerate(p)) == 0
