"""Recurrences as input, in text and in Python."""

import math
import pickle
from fractions import Fraction
from math import comb, factorial

import naive
import pytest
from entries import recurrent

import fps
from fps import from_recurrence, parse, x

N = 14
CATALAN = naive.catalan(N)
FIBONACCI = [sum(comb(n - 1 - k, k) for k in range(n)) for n in range(N)]
DERANGEMENTS = [
    sum((-1) ** k * factorial(n) // factorial(k) for k in range(n + 1)) for n in range(N)
]


def unrolled(rule, *initial):
    return recurrent(rule, initial, N)


@pytest.mark.parametrize(
    "text, terms",
    [
        ("a(n) = 2*a(n-1) + 3*n^2, a(0) = 1", unrolled(lambda a, n: 2 * a[-1] + 3 * n * n, 1)),
        ("(n+1)*a(n) = (4*n-2)*a(n-1) for n > 0, a(0) = 1", CATALAN),
        ("a(0) = 1; for n > 0, a(n) = Sum_{k=0..n-1} a(k)*a(n-1-k).", CATALAN),
        ("F(1) = F(2) = 1; F(n+2) = F(n+1) + F(n)", FIBONACCI),
        ("u_{k+1} - u_k - u_{k-1} = 0 with u_0 = 0 and u_1 = 1", FIBONACCI),
        ("a(n) = 0 for n < 1, a(1) = 1, a(n) = a(n-1) + a(n-2) (n > 1)", FIBONACCI),
        ("b(n) = a(n-1), a(n) = a(n-1) + b(n-1), a(0) = 0, b(0) = 1", FIBONACCI),
        ("a(n) = (p^n - (1-p)^n)/sqrt(5), where p = (1 + sqrt(5))/2", FIBONACCI),
        ("a(n) = Sum_{r: r^2 = r + 1} r^n/(2r - 1)", FIBONACCI),
        ("a(0) = 1, a(n) = round(n!/e) = n*a(n-1) + (-1)^n", DERANGEMENTS),
        ("a(n) = n! - 2^n", [factorial(n) - 2**n for n in range(N)]),
        ("a(n) = [2 < n <= 5] + binomial(1/2, -n)", [1, 0, 0, 1, 1, 1] + [0] * (N - 6)),
        ("a(n) = 1/n", [0, *(Fraction(1, n) for n in range(1, N))]),
        ("a(2n) = a(n), a(2n+1) = a(n) + 1, a(0) = 0", [n.bit_count() for n in range(N)]),
        ("a(n) = a(floor(n/2)) + 1, a(0) = 0", [n.bit_length() for n in range(N)]),
        (
            "a(n) = n/2 if n is even, 3n+1 otherwise",
            [3 * n + 1 if n % 2 else n // 2 for n in range(N)],
        ),
        (
            "a(n) = [n == 1 (mod 3)]*((n-1)/3)!",
            [factorial(n // 3) * (n % 3 == 1) for n in range(N)],
        ),
        (
            "a(n)*a(n-4) = a(n-1)*a(n-3) + a(n-2)^2, a(0)=a(1)=a(2)=a(3)=1",
            unrolled(lambda a, n: (a[-1] * a[-3] + a[-2] ** 2) // a[-4], 1, 1, 1, 1),
        ),
        (
            "(n-3)*a(n) = (n-3)*n*a(n-1), a(0) = 1, a(3) = 5",
            unrolled(lambda a, n: 5 if n == 3 else n * a[-1], 1),
        ),
    ],
)
def test_text(text, terms):
    f = parse(text)
    assert f[:N] == parse(fps.explain(text))[:N] == pickle.loads(pickle.dumps(f))[:N] == terms


@pytest.mark.parametrize(
    "text, words",
    [
        ("a(n) = a(n-1) + a(n-2), a(0) = 1", r"too few initial terms.*a\(-1\).*a\(1\)"),
        ("a(n) = 2*a(n-1) for n > 3, a(0) = 1", r"a\(1\)"),
        ("(n-500)*a(n) = a(n-1), a(0) = 1", r"a\(500\)"),
        ("a(n) = a(n-1)/(a(n-1) - 1) - 1, a(0) = 2", r"a\(2\)"),
        ("a(n) = a(n-1) + a(n-2), a(0) = 0, a(1) = 1, a(5) = 6", r"a\(5\) = 6 contradicts"),
        ("(n-3)*a(n) = a(n-1), a(0) = 1, a(3) = 5", r"a\(3\) = 5 contradicts"),
        ("a(n) = n for n >= 0, a(0) = 1", r"a\(0\) = 1 contradicts"),
        ("a(n) = Sum_{k=0..n} a(k), a(0) = 1", r"a\(1\) is defined by itself"),
        ("a(n) = a(2*n), a(0) = 1", "chain"),
        ("a(n)^2 = a(n-1), a(0) = 1", "cannot be solved"),
        ("a(n^2) = n", "must give a term"),
        ("a(n) = 2^n = n + 1", r"differs from at a\(2\)"),
        ("a(n) = n + 1 mod 2", "mod may"),
        ("a(n) = x*a(n-1), a(0) = 1", "must not depend on x"),
        ("a(n) = a(n-1)^2, a(0) = 3", "digits"),
    ],
)
def test_refusals_name_the_cause(text, words):
    with fps.limits.override(digits=10**4, terms=10**5), pytest.raises(fps.FPSError, match=words):
        parse(text).coefficients(40)


def test_parameters_initial_terms_and_the_command(command):
    rows = parse("a(n) = (1 + y)*a(n-1)", initial=[1]).rows(5)
    assert rows == [[comb(n, k) for k in range(n + 1)] for n in range(5)]
    listed = command("expand", "a(1) = 1, a(n) = n*a(n-1)", "-n", 3, "--format", "bfile")
    assert listed[:2] == (0, "1 1\n2 2\n3 6\n")


def test_far_terms_need_no_deep_recursion():
    assert parse("a(2n) = a(n), a(2n+1) = a(n) + 1, a(0) = 0")[3**60] == (3**60).bit_count()
    assert parse("a(n) = (3*a(n-1)) mod 1009, a(0) = 1")[6000] == pow(3, 6000, 1009)
    assert parse("a(n) = 3*a(n-1) + 2, a(0) = 0").mod(1009)[10**18] == pow(3, 10**18, 1009) - 1
    assert parse("a(n) = Sum_{k=0..n} binomial(n,k)^2")[30_000] == comb(60_000, 30_000)


@pytest.mark.parametrize(
    "rule, linear",
    [
        (lambda a, n: (4 * n - 2) / (n + 1) * a(n - 1), True),
        (lambda a, n: Fraction(4 * n - 2, n + 1) * a[n - 1], True),
        (lambda a, n: a(n - 1) + 3 * math.comb(2 * n - 2, n) / (n + 1), True),
        (lambda a, n: (4 * n - 2) * a(n - 1) // (n + 1), False),
        (lambda a, n: sum(a(k) * a(n - 1 - k) for k in range(n)), False),
    ],
)
def test_python_rules(rule, linear):
    f = from_recurrence(rule, [1])
    assert f[:N] == CATALAN and {*map(type, f[:N])} == {int}
    if linear:
        assert pickle.loads(pickle.dumps(f)) == 1 + x * f**2


def swallowing(a, n):
    try:
        late = n > 100
    except BaseException:
        late = False
    return a(n - 1) + late


@pytest.mark.parametrize(
    "rule",
    [
        swallowing,
        lambda a, n: a(n - 1) + (n == 200) * 100,
        lambda a, n: a(n - 1) + (isinstance(n, int) and n > 100),
        lambda a, n: a(n - 1) + {200: 100}.get(n, 0),
    ],
)
def test_a_rule_that_looks_at_n_is_not_taken_for_linear(rule):
    assert from_recurrence(rule, [0], offset=2)[200] == 100


def test_python_refusals():
    with pytest.raises(fps.DomainError, match=r"a\(0\)"):
        from_recurrence(lambda a, n: a(n - 2), [1], offset=1)
    with pytest.raises(fps.DomainError, match=r"a\(70\)"):
        from_recurrence(lambda a, n: a(n - 1) / (n - 70), [1])
    with pytest.raises(TypeError, match="not exact"):
        from_recurrence(lambda a, n: 0.5 * a(n - 1), [1])


def test_a_guessed_recurrence_reads_back():
    terms = [sum(comb(n, k) ** 3 for k in range(n + 1)) for n in range(40)]
    law = fps.guess(terms[:30])[0]
    assert parse(law.text)[:40] == terms and law.series == parse("a(n) = Sum_{k=0..n} C(n,k)^3")
    assert naive.bell(5) == parse("a(0) = 1, a(n+1) = Sum_{k=0..n} C(n,k)*a(k)")[:5]
