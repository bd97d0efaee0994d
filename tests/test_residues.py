"""Residues are the exact terms reduced, whatever the modulus and the way to them."""

import pickle
import random
import re
from fractions import Fraction
from math import comb

import naive
import pytest
from flint import fmpz, nmod_mat, nmod_poly
from graphs import FORMS, LEAVES, filled, made, random_code

import fps
from fps import exp, parse, sin, sqrt, x
from fps.basics.switch import shortcuts_off, thresholds_lowered
from fps.engine import reading

P = 998244353
MODULI = [2, 3, 4, 7, 12, 13, 17, 17 * 19, 1000, P, 2**64 - 59, 2**64, 3 * 2**200, 2**200 + 235]


def outcome(read):
    try:
        return read()
    except (fps.DomainError, fps.PrecisionError) as error:
        return "unknown" if isinstance(error, fps.PrecisionError) else "refused"


def reduced(value, m):
    if isinstance(value, list):
        return [reduced(item, m) for item in value]
    if isinstance(value, fps.Series) or fmpz(value.denominator).gcd(m) != 1:
        raise fps.DomainError
    return value.numerator * pow(value.denominator, -1, m) % m


def compare(code, rng):
    """How many readings had residues."""
    try:
        with shortcuts_off():
            exact = made(code)
            if "^(" in str(exact.truncate(18)):
                return 0  # A fractional power that has no place in a list may vanish modulo m.
            if exact.order is None or exact.order > 17:
                exact[:18]
    except fps.FPSError:
        return 0
    count = 0
    for m in rng.sample(MODULI, 3):
        n = rng.randrange(3, 18)
        for read in (
            lambda f: f[-3:n], lambda f: f[n], lambda f: f.egf_terms(n), lambda f: f.egf_term(n),  # noqa: B023
        ):  # fmt: skip
            with shortcuts_off():
                expected = outcome(lambda: reduced(read(exact), m))  # noqa: B023
            with thresholds_lowered():
                assert outcome(lambda: read(made(code).mod(m))) == expected, (code, m, n)  # noqa: B023
            count += not isinstance(expected, str)
    return count


@pytest.mark.slow
def test_every_leaf_and_operation():
    rng = random.Random(0)
    operands = ["(7+x)/(1-2*x)", "(12+x*sin(2*x))", "ogf([2,7,1,3,4,0,1,1,5,2])"]
    codes = LEAVES + [filled(form, rng, lambda: rng.choice(operands)) for form in FORMS]
    assert sum(compare(code, rng) for code in codes) > 400


@pytest.mark.slow
def test_random_graphs(cases):
    with fps.limits.override(search=128):
        found = [compare(random_code(rng, rng.randint(1, 3)), rng) for rng in cases(15)]
    assert sum(found) > 3 * len(found)


@pytest.mark.parametrize(
    "text, m",
    [
        ("sqrt(1 - 2x - 3x^2)", 45), ("tan(x)^3*sec(x) + log(1 + x)*arcsin(x)", P),
        ("A = 1 + x*A^2*B, B = 1 + x*A", 8), ("T = x*exp(Sum_{k>=1} T(x^k)/k)", P),
        ("A' = 1 + A^2, A(0) = 0", P), ("A(x) = 1 + x*A(x^2)^2 + x*A(x)", 4),
        ("Product_{k>=1} (1+x^k)^3/(1-x^(3k-1))/(1-x^(3k-2))", 1000),
        ("Sum_{k>=1} k*x^k/(1-x^k)", 6),
        ("Sum_{n>=0} x^(n^2)/Product_{k=1..n} (1-x^k)", 2), ("Product_{k>=1} (1 - k*x^k)", P),
        ("Series_Reversion(x*theta_3(x))", 12), ("Series_Reversion(x*theta_3(x))", P),
        ("theta_3(x*theta_4(x))", 2**200), ("BesselJ(0, x)", 2**200 + 235),
    ],
)  # fmt: skip
def test_long_runs_need_no_exact_terms(text, m, monkeypatch):
    expected, asked, below = reduced(parse(text).coefficients(300), m), [], reading.terms_below

    def watched(node, n):
        asked.append(n if node.children else 0)
        return below(node, n)

    monkeypatch.setattr(reading, "terms_below", watched)
    monkeypatch.setattr("fps.series.extraction.terms_below", watched)
    assert parse(text).mod(m).coefficients(300) == expected
    assert max(asked, default=0) < 50


def test_the_way_may_divide_by_what_has_no_inverse():
    assert exp(exp(x) - 1).mod(12).egf_terms(30) == [b % 12 for b in naive.bell(30)]
    assert (sin(7 * x) / 7).mod(7).egf_terms(9) == [0, 1] + [0] * 7
    assert sqrt(1 - 4 * x).mod(4).coefficients(20) == [1, *(2 * c % 4 for c in naive.catalan(19))]
    assert (7 * x**6).integral().mod(7).coefficients(9) == [0] * 7 + [1, 0]


def test_a_valuation_does_not_move():
    with pytest.raises(fps.DomainError, match=re.escape("coefficient of x^0 is 1/7")):
        (1 / (7 + x)).mod(7)[0]
    assert (7 * x / (7 * x + 49 * x**2)).mod(7).coefficients(3) == [1, 0, 0]
    with pytest.raises(fps.PrecisionError):
        ((7 + x) * fps.ogf([1] * 60)).mod(7)[60]


@pytest.mark.parametrize("first", [1, 3])
def test_a_high_power_goes_by_exp_and_log(first, monkeypatch):
    p, e = 998244353, 10**18
    terms = [first, *(k * k + 1 for k in range(59))]
    expected = [int(c) for c in nmod_poly(terms, p).pow_trunc(e, 60).coeffs()]
    monkeypatch.setattr("fps.kernels.powers.binary", None)
    assert (fps.polynomial(terms) ** e).mod(p)[:60] == expected


def test_far_terms():
    assert parse("(1-sqrt(1-4x))/(2x)").mod(P)[10**7] == 522201671
    assert parse("(1+x+x^2+x^3+x^4+x^5)^1000000").mod(P)[100_000] == 603934007
    assert (
        fps.fixed_point(lambda C: 1 + x * C**2).mod(1000)[5000] == comb(10000, 5000) // 5001 % 1000
    )
    fibonacci = nmod_mat([[1, 1], [1, 0]], 10**9) ** 10**18
    assert (x / (1 - x - x**2)).mod(10**9)[10**18] == int(fibonacci[0, 1])
    assert parse("Product_{k>=1} 1/(1-x^k)").mod(1000)[10**6] == 818
    # Modulo 12, derangements have the period 12.
    derangements = (exp(-x) / (1 - x)).mod(12)
    assert derangements.egf_term(12 * 10**7 + 5) == 44 % 12
    assert derangements.egf_terms(24_006)[-1] == 44 % 12


def test_size_limits_go_by_the_residues():
    f = 1 / (1 - 10**50 * x - x**2)
    assert f.mod(10)[199_998:200_000] == f.mod(10).coefficients(200_000)[-2:] == [1, 0]
    with pytest.raises(fps.LimitError):
        f.coefficients(200_000)


def test_the_view():
    f = (1 / (1 - x - x * fps.parameter("y"))).mod(2)
    assert f.rows(3) == pickle.loads(pickle.dumps(f)).rows(3) == [[1], [1, 1], [1, 0, 1]]
    assert (sqrt(x) / 2 + 1 / x).mod(5)[Fraction(1, 2)] == 3
    assert (1 / (1 - 2 * x)).mod(5)[1:9:3] == [2, 1, 3]
    for wrong in (lambda: f[1], lambda: x.mod(1), lambda: x.mod(-3), lambda: x.mod(2)[0:]):
        with pytest.raises(fps.DomainError):
            wrong()
    with pytest.raises(TypeError):
        x.mod(2.0)


def test_the_flag(command):
    assert command("expand", "1/(1-2x)", "-n", 4, "--mod", 5)[1] == "1, 2, 4, 3\n"
    assert command("expand", "E.g.f. tan(x), zeros omitted", "-n", 3, "--mod", 2)[1] == "1, 0, 0\n"
    assert command("term", "exp(x)", 10**6, "--egf", "--mod", 12)[1] == "1\n"
    assert command("table", "pascal", "--rows", 3, "--mod", 2)[1] == "1\n1  1\n1  0  1\n"
    status, _, error = command("expand", "exp(x)", "--mod", 3)
    assert status == 2 and "x^3 is 1/6" in error
