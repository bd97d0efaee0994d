"""Every shortcut gives what the generic path gives, and fires where it should."""

from fractions import Fraction
from math import comb, factorial

import naive
import pytest
from expressions import build, expressions, numbers
from flint import fmpz
from hypothesis import given, settings

import fps
from fps import arcsin, arctan, arctanh, cos, cosh, exp, log, sec, sech, sin, sqrt, tan, tanh, x
from fps.basics.switch import shortcuts_off
from fps.engine import shortcuts
from fps.kernels import zigzag


def both_ways(make, read):
    with shortcuts_off():
        expected = read(make())
    assert read(make()) == expected


@settings(max_examples=60)
@given(expressions(4))
def test_any_expression(tree):
    both_ways(lambda: build(tree), lambda f: f.coefficients(70))


@settings(max_examples=40)
@given(expressions(3, ["exp", "log", "arctan", "sin"], compositions=False))
def test_long_expansions(tree):
    both_ways(lambda: build(tree) / x, lambda f: f[-1:420])


@settings(max_examples=40)
@given(expressions(3, ["exp", "log", "arctan", "arcsinh", "cos"], compositions=False))
@pytest.mark.slow
def test_a_derived_recurrence_holds(tree):
    f = build(tree)
    try:
        law, equation = f.recurrence(egf=True), f.differential_equation()
    except fps.DomainError:
        return
    a = [*f.egf_terms(law.start + 25), *[0] * len(law.coefficients)]
    for n in range(law.start, law.start + 25):
        assert (
            sum(
                c * n**e * a[n - j] for j, p in enumerate(law.coefficients) for e, c in enumerate(p)
            )
            == 0
        )
    total = 0 * x
    for p in equation.coefficients:
        total, f = total + fps.polynomial(p) * f, f.derivative()
    assert total.agrees_with(0, 20)


CASES = [
    ("rational", lambda: (1 + x) / (1 - x - x**2) + x**3 / (2 - x) ** 2),
    ("rational", lambda: 1 / (x**2 - x**5) / (1 - x**6)),
    ("tangent_powers", lambda: tan(x) ** 7 / 7),
    ("tangent_powers", lambda: sec(x) * tan(x) ** 6),
    ("tangent_powers", lambda: sec(x) ** 4),
    ("tangent_powers", lambda: sec(x) ** 3),
    ("tangent_powers", lambda: tan(x) ** 2 / cos(x) ** 3),
    ("tangent_powers", lambda: tanh(2 * x) ** 5 * sech(2 * x)),
    ("tangent_powers", lambda: tanh(x) ** 4 / cosh(x) ** 2),
    ("tangent_powers", lambda: 1 / cos(x**2)),
    ("tangent_powers", lambda: arctan(x) ** 5),
    ("tangent_powers", lambda: arctanh(-x / 3) ** 4),
    ("holonomic", lambda: exp(-x / 2 - x**2 / 4) / sqrt(1 - x)),
    ("holonomic", lambda: 2 / (1 + sqrt(1 - 4 * x))),
    ("holonomic", lambda: arcsin(x) ** 2 * exp(x**2)),
    ("holonomic", lambda: log(1 + x + x**2) * sin(x)),
    # The leading coefficient of this recurrence vanishes at n = 40.
    ("holonomic", lambda: (x**40 * exp(x) + sqrt(1 - x)) * exp(x)),
    ("holonomic", lambda: fps.fixed_point(lambda A: 1 + x * A**3)),
    ("holonomic", lambda: (x / (1 + x + x**2)).revert()),
    ("euler_products", lambda: fps.transforms.euler(x**2 / (1 + x**4))),
    ("inner_graph", lambda: tan(x)(sin(x))),
    ("inner_graph", lambda: (sin(x) / x + sqrt(4 + x))(x * exp(x))),
    ("inner_graph", lambda: (x * exp(x)).revert()),
]


@pytest.mark.parametrize("rule, make", CASES)
def test_each_rule_fires_and_is_right(rule, make, monkeypatch):
    fired = set()

    def watched(function):
        def run(node, n):
            result = yield from function(node, n)
            if result is not None:
                fired.add(function.__module__.rpartition(".")[2])
            return result

        return run

    monkeypatch.setattr(shortcuts, "BLOCK_RULES", [watched(f) for f in shortcuts.BLOCK_RULES])
    count = 150 if rule == "inner_graph" else 820
    both_ways(make, lambda f: f[-2:count])
    assert rule in fired


@pytest.mark.parametrize("make", [make for rule, make in CASES if rule != "inner_graph"])
def test_far_terms(make):
    block = make()[1300:1302]
    assert [make()[1300], make()[1301]] == block
    assert make().egf_term(1301) == block[1] * factorial(1301)


@pytest.mark.parametrize("make", [make for rule, make in CASES if rule != "inner_graph"])
def test_egf_terms_without_a_block(make):
    assert make().egf_terms(820) == [c * factorial(n) for n, c in enumerate(make()[:820])]


@settings(max_examples=60)
@given(expressions(3, compositions=False), numbers)
def test_plain_equations(tree, constant):
    def phi(A):
        return constant + x * build(tree, lambda terms: fps.polynomial(terms[1:]) + terms[0] * A)

    if "derivative" not in str(tree):
        both_ways(lambda: fps.fixed_point(phi), lambda f: f.coefficients(20))


def test_substitution_keeps_the_branch_of_a_root():
    both_ways(lambda: sqrt(x**2 + x**3)(-sin(x)), lambda f: f.coefficients(80))


def test_very_far_terms():
    assert (1 / (1 - x) ** 3)[10**18] == comb(10**18 + 2, 2)
    assert (x / (1 - x - x**2))[10**6] == fmpz.fib_ui(10**6)
    assert ((1 - sqrt(1 - 4 * x)) / (2 * x))[50_001] == comb(100_002, 50_001) // 50_002
    assert (exp(-x) / (1 - x)).egf_term(5000) == sum(
        (-1) ** k * (fmpz(k + 1).rising(5000 - k)) for k in range(5001)
    )
    assert fps.tangent_number(1301, 5) == fps.tangent_number(1301, 5, "recurrence")
    assert (1 / (1 - x / 2))[3000] == Fraction(1, 2**3000)


def test_secant_numbers_against_flint():
    expected = [abs(fmpz.euler_number(2 * n)) for n in range(700)]
    for count in (*range(75, 120), 700):
        assert zigzag.secant_numbers(count) == expected[:count]


def test_whole_exponentials():
    assert fps.transforms.euler(x / (1 - x)).coefficients(300) == naive.partitions(300)
    both_ways(lambda: exp(log(1 / (1 - x)) + x**90), lambda f: f.coefficients(200))


def test_equal_subexpressions_are_one_node():
    assert exp(sin(x + 1 - 1)) == exp(sin(x))


def test_printed_relations():
    f = (1 - sqrt(1 - 4 * x)) / (2 * x)
    assert str(f.recurrence()) == "(n + 1)*a(n) - 2*(2*n - 1)*a(n-1) = 0 for n >= 1"
    assert str(exp(x**2).differential_equation()) == "A'(x) - 2*x*A(x) = 0"
    with pytest.raises(fps.DomainError, match="no linear differential equation"):
        tan(x).recurrence()
