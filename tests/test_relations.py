"""Derived recurrences and equations, closed forms, and proofs."""

import pickle
from contextlib import suppress
from fractions import Fraction as F

import pytest
from graphs import made
from sums_of_terms import random_formula, random_sum

import fps
from fps import cos, exp, parse, sin, x
from fps.basics.budget import BudgetExceeded, budget
from fps.basics.switch import shortcuts_off


@pytest.mark.parametrize(
    "text, coefficients",
    [
        ("A = 1 + x*A^2", [[1, 1], [2, -4]]),
        ("A = 1 + x*A + x^2*A^2", [[2, 1], [-1, -2], [3, -3]]),
        ("a(n) = Sum_{k=0..floor(n/2)} C(n,2k)*Catalan(k)", [[2, 1], [-1, -2], [3, -3]]),
        ("a(n) = Sum_{k=0..n} C(n,k)^3", [[0, 0, 1], [-2, 7, -7], [-8, 16, -8]]),
        (
            "Sum_{n>=0} x^n*Sum_{k=0..n} (C(n,k)*C(n+k,k))^2",
            [[0, 0, 0, 1], [5, -27, 51, -34], [-1, 3, -3, 1]],
        ),
        ("a(n) = Sum_{k=0..floor(n/2)} C(n-k,k)", [[1], [-1], [-1]]),
        ("BesselJ(0, 2*sqrt(x))", [[0, 0, 1], [1]]),
        ("y' = y, y(0) = 1", [[0, 1], [-1]]),
    ],
)
def test_textbook_recurrences(text, coefficients):
    assert parse(text).recurrence().coefficients == coefficients


D_FINITE = [
    "S.bessel_j(1,x)*S.bessel_i(0,2*x)", "T.binomial(S.hypergeometric([F(1,3)],[2],x))",
    "(1/sqrt(1-4*x)).hadamard(exp(x+x**2))", "T.multisection(arcsin(x)/(1-x),3,1)",
    "T.laplace(exp(x)*cos(x))+T.borel(sqrt(1+x))", "S.hypergeometric([1,1],[3],1-sqrt(1-x))",
    "solve(lambda A: (1-x)*A.derivative()-x*A-sin(x), [1])", "exp(fixed_point(lambda A: x+A**2))",
    "solve(lambda A,B: (A.derivative()-x*B, B.derivative()+A), [[0],[1]])[0]",
    "fixed_point(lambda A: 1+(x*A).integral())", "(x-x**3).revert().derivative()",
    "parse('Sum_{k>=1} k!*(x/(1+x))^(2*k)')", "exp(x)+x**30", "0*x",
]  # fmt: skip
ALGEBRAIC = [
    "sqrt(1+4*x/sqrt(1-4*x))", "(x/(1+x)**F(2,3)).revert()", "sqrt(1-x)*sqrt(1+x)+sqrt(1-x*x)",
    "fixed_point(lambda A,B: (1+x*B**2, 1+x*A*B))[0]", "solve(lambda A: A*A-x*x-x**5, [0,-1])",
    "fixed_point(lambda A: 1+x*(1+x*A**2)**3)(x/(1-x))", "1/(1-x)",
]  # fmt: skip


@pytest.mark.parametrize("code", D_FINITE + ALGEBRAIC)
def test_relations_read_back_as_the_series(code):
    with shortcuts_off():
        terms = made(code)[:70]
    f = made(code)
    assert parse(pickle.loads(pickle.dumps(f.recurrence())).oeis())[:70] == terms
    total, g = 0 * x, fps.ogf(terms)
    for p in f.differential_equation().coefficients:
        total, g = total + fps.polynomial(p) * g, g.derivative()
    assert total.agrees_with(0, 55)
    if code in ALGEBRAIC:
        assert parse(f.algebraic_equation().oeis())[:30] == terms[:30]


def test_equations_are_irreducible_or_refused():
    assert made(ALGEBRAIC[2]).algebraic_equation().coefficients == [[-4, 0, 4], [], [1]]
    assert parse(exp(x**2).differential_equation().oeis()) == exp(x**2)
    for f, words in [(exp(x), "may have none"), (x.truncate(5), "truncated")]:
        with pytest.raises(fps.DomainError, match=words):
            f.algebraic_equation()


def test_random_sums_and_formulas(cases):
    derived = 0
    for rng in cases(15):
        text = "a(n) = " + rng.choice([random_sum, random_sum, random_formula])(rng)
        try:
            with shortcuts_off():
                terms = parse(text)[:60]
            with budget(250_000):
                line = parse(text).recurrence().oeis()
        except (fps.DomainError, BudgetExceeded):
            continue
        assert parse(line)[:60] == terms, text
        derived += 1
    assert derived > 10


@pytest.mark.parametrize(
    "text, egf, form",
    [
        ("(1 - sqrt(1-4x))/(2x)", False, "Catalan(n)"),
        ("A = 1 + x*A^3", False, "binomial(3*n, n)/(2*n + 1)"),
        ("a(0) = 0, a(1) = -1, a(n) = n*a(n-1) + (n-2)*2^(n-1)", False, "n! - 2^n"),
        ("exp(x)*(x + x^2)", True, "n^2"),
        ("exp(-x)/(1-x)", True, "n!*Sum_{k=0..n} (-1)^k/k!"),
        ("T = x*exp(T)", True, "n^(n - 1) for n >= 1"),
        ("1/sqrt(1 - 4x^2)", False, "[n mod 2 = 0]*binomial(n, n/2)"),
        ("x^40/(1 - 2x)", False, "2^(n - 40) for n >= 40"),
        ("1 + 3x", False, "0 for n >= 2, with a(0) = 1, a(1) = 3"),
    ],
)
def test_known_closed_forms(text, egf, form):
    assert str(parse(text).closed_form(egf)) == f"a(n) = {form}"


def random_quotient(rng):
    def small(count):
        return fps.polynomial([rng.choice([1, 1, 2]), *(rng.randint(-3, 3) for _ in range(count))])

    f = small(rng.randint(0, 7)) * x ** rng.choice([-2, 0, 0, 1, 12])
    for _ in range(rng.randint(0, 3)):
        f /= rng.choice([small(rng.randint(1, 3)), 1 - x ** rng.randint(1, 8)]) ** rng.randint(1, 2)
    return f


def random_term(rng):
    sides = [
        [F(rng.randint(1, 7), rng.randint(1, 4)) for _ in range(rng.randint(0, 2))] for _ in "ab"
    ]
    z = rng.choice([-2, 1, 4]) * x ** rng.choice([1, 1, 2])
    return fps.special.hypergeometric(*sides, z) * x ** rng.randint(0, 2) + rng.choice(
        [0, 1 / (1 - x)]
    )


def random_equation(rng):
    c, p, q, s, t, e = (rng.randint(1, 3) for _ in range(6))
    if rng.random() < 0.5:
        return (x * (1 - c * x**p) ** q / (1 + x**s) ** F(t, e)).revert() ** rng.randint(1, 2) / x
    return fps.fixed_point(lambda A: 1 + c * x**p * A**q * (1 - x**s * A ** (t - 1)) ** (2 - e))


@pytest.mark.parametrize("make", [random_quotient, random_term, random_equation])
def test_random_closed_forms_give_the_terms(make, cases):
    for rng in cases(4):
        form = (f := make(rng)).closed_form()
        assert [form(n) for n in range(-3, 40)] == parse(str(form))[-3:40] == f[-3:40], form
        assert form.latex().count("{") == form.latex().count("}")


def test_a_negated_condition_reads_back():
    f = x - fps.sqrt(1 + x * x)
    assert parse(str(f.closed_form()))[:20] == f[:20]


def test_no_closed_form_is_not_called_none():
    with pytest.raises(fps.DomainError, match="there may be one"):
        exp(exp(x) - 1).closed_form(egf=True)


IDENTITIES = [
    ("sin(x)**2+cos(x)**2", "1"), ("tan(x).derivative()", "sec(x)**2"),
    ("sin(x+y*x)", "sin(x)*cos(y*x)+cos(x)*sin(y*x)"), ("cos(x+1)", "cos(x)*cos(1)-sin(x)*sin(1)"),
    ("tanh(x+x**2)", "(tanh(x)+tanh(x**2))/(1+tanh(x)*tanh(x**2))"),
    (
        "S.hypergeometric([F(1,3),F(1,5)],[F(31,30)],x)**2",
        "S.hypergeometric([F(2,3),F(2,5),F(8,15)],[F(16,15),F(31,30)],x)",
    ),
    ("fixed_point(lambda C: 1+x*C**2)", "(1-sqrt(1-4*x))/(2*x)"), ("tan(x).revert()", "arctan(x)"),
    ("fixed_point(lambda T: x*exp(T))", "-lambertw(-x)"), ("arcsin(sin(x))", "log(exp(x))"),
    ("solve(lambda A: A.derivative()-1-A**2, [0])", "tan(x)"),
    ("cos(sqrt(x))**2", "(1+cos(2*sqrt(x)))/2"),
    ("solve(lambda A: A.derivative()-exp(x)*A, [1])", "exp(exp(x)-1)"),
    ("(1+x)**y*(1-x)**y", "(1-x*x)**y"), ("(t := S.theta3(x))*(1+x)", "t+x*t"),
    ("parse('a(n) = Sum_{k=0..n} C(n,k)^3')", "parse('a(n) = Sum_{k=0..n} C(n,k)^2*C(2k,n)')"),
]  # fmt: skip


@pytest.mark.parametrize("left, right", IDENTITIES)
def test_identities_are_proved_and_near_misses_are_not(left, right):
    f, g = made(f"({left}, {right})")
    assert f == g and str(f - g) == "0"
    for late in (x**40 * sin(x), x**5000):
        with fps.limits.override(search=32), suppress(fps.UndecidableError):
            assert f != g + late


@pytest.mark.parametrize(
    "f, g",
    [
        ("solve(lambda A: x*A.derivative()-60*A, [0]*60+[1])", "0*x"),
        ("parse('(n-60)*a(n) = (n-60)*a(n-1), a(0) = 1, a(60) = 2')", "1/(1-x)"),
        ("S.hypergeometric([1],[2],x)*x+1+parse('a(n) = binomial(n,60)/n!')", "exp(x)"),
        ("sqrt((x**60)**2)(-x)*x", "-x*sqrt(x**120)*(sin(x)**2+cos(x)**2)"),
        ("solve(lambda A: (A-tan(x))**2-x**120, list(tan(x)[:60])+[1])", "tan(x)"),
    ],
)
def test_a_difference_at_a_singular_index_is_not_missed(f, g):
    with fps.limits.override(search=32), suppress(fps.UndecidableError):
        assert made(f) != made(g)


def test_a_proved_zero_is_exact():
    zero = sin(2 * x) - 2 * sin(x) * cos(x)
    assert not zero and fps.sqrt(zero)[:3] == [0, 0, 0]
    with pytest.raises(ZeroDivisionError):
        (1 / zero)[0]
