"""Cvijović's results, against the printed tables and the oracle."""

from fractions import Fraction as F
from math import factorial

import naive
import pytest
import sympy
from flint import fmpz_poly

import fps
from fps import families
from fps.families import formulas, identities

# Tables 1 to 3, without their zeros: row n lists k = n, n - 2, ...
PRINTED = {
    "tangent": "1; 1; 1; 1 2; 1 8; 1 20 16; 1 40 136; 1 70 616 272; 1 112 2016 3968; "
    "1 168 5376 28160 7936",
    "secant": "1; 1; 1 1; 1 5; 1 14 5; 1 30 61; 1 55 331 61; 1 91 1211 1385; "
    "1 140 3486 12284 1385; 1 204 8526 68060 50521",
    "arctangent": "1; 1; 1; 1 -2; 1 -8; 1 -20 24; 1 -40 184; 1 -70 784 -720; 1 -112 2464 -8448; "
    "1 -168 6384 -52352 40320",
}


def by_oracle(family, count):
    column = naive.taylor("sec", count) if family == "secant" else naive.pad([1], count)
    f, columns = naive.taylor("arctan" if family == "arctangent" else "tan", count), []
    for k in range(count):
        columns.append([c / factorial(k) for c in naive.egf_terms(column)])
        column = naive.mul(column, f)
    return [[columns[k][n] for k in range(n + 1)] for n in range(count)]


@pytest.mark.parametrize("family", PRINTED)
def test_tables(family):
    triangle = getattr(fps, f"{family}_triangle")
    printed = [[int(entry) for entry in row.split()] for row in PRINTED[family].split(";")]
    assert [[entry for entry in row[::-1] if entry] for row in triangle(10)] == printed
    assert triangle(18) == by_oracle(family, 18)
    columns = [getattr(fps, f"{family}_series")(k).egf_terms(70) for k in range(70)]
    assert triangle(70) == [[columns[k][n] for k in range(n + 1)] for n in range(70)]
    assert triangle(0) == []


@pytest.mark.parametrize(
    "family, method",
    [(f, m) for f, methods in formulas.METHODS.items() for m in ("series", *methods)],
)
def test_every_method(family, method):
    number = getattr(fps, f"{family}_number")
    for n, row in enumerate(by_oracle(family, 14)):
        found = [number(n, k, method) for k in range(n + 3)]
        assert found == [*row, 0, 0]
        assert set(map(type, found)) == {int}


def test_bad_indices():
    assert fps.tangent_number(3, 10**30) == 0
    for call, error in [
        (lambda: fps.tangent_number(-1), fps.DomainError),
        (lambda: fps.secant_series(-1), fps.DomainError),
        (lambda: fps.secant_number(2.0), TypeError),
        (lambda: fps.arctangent_number(3, F(1, 2)), TypeError),
        (lambda: fps.secant_number(2, 0, "lah"), fps.DomainError),
        (lambda: fps.derivative_polynomial("sin", 1), fps.DomainError),
    ]:
        with pytest.raises(error):
            call()


def test_examples():
    assert str(families.bell_form(9, 5)) == "126*T1^4*T5 + 840*T1^3*T3^2"
    assert str(families.bell_form(9, 3)) == "36*T1^2*T7 + 504*T1*T3*T5 + 280*T3^3"
    assert families.tangent_combination(6, 6) == {7: F(23, 10800), 9: F(-1, 2160), 11: F(1, 86400)}
    assert families.tan_power_in_derivatives(3) == (0, [-1, 0, F(1, 2)])


def test_other_normalisations():
    tanh_cubed = naive.egf_terms(naive.mul(t := naive.taylor("tanh", 9), naive.mul(t, t)))
    assert [families.lomont_number(n, 3) for n in range(9)] == [-c for c in tanh_cubed]
    assert families.carlitz_scoville_tangent(5, 3) == 120
    assert families.carlitz_scoville_secant(4, 2) == 28


@pytest.mark.parametrize(
    "name, partner, slope, factor",
    [("tan", "sec", [1, 0, 1], 1), ("cot", "csc", [-1, 0, -1], -1),
     ("tanh", "sech", [1, 0, -1], -1), ("coth", "csch", [1, 0, -1], -1)],
)  # fmt: skip
def test_derivative_polynomials_by_the_chain_rule(name, partner, slope, factor):
    u = fmpz_poly([0, 1])
    p, q = u, u**0
    for n in range(15):
        assert fps.derivative_polynomial(name, n) == p.coeffs()
        assert fps.derivative_polynomial(partner, n) == q.coeffs()
        p, q = p.derivative() * fmpz_poly(slope), q.derivative() * fmpz_poly(slope) + factor * u * q


def test_bell_polynomials_against_sympy():
    symbols = sympy.symbols("x1:9")
    for k in range(9):
        expected = sympy.bell(8, k, symbols)
        assert sympy.sympify(str(fps.partial_bell(8, k))) == expected
        assert fps.partial_bell(8, k, range(2, 11)) == expected.subs(
            dict(zip(symbols, range(2, 11)))
        )
    assert [fps.complete_bell(n, [1] * n) for n in range(9)] == naive.bell(9)
    assert fps.complete_bell(6)(*[1] * 6) == 203
    with pytest.raises(fps.PrecisionError, match="needs 4 values"):
        fps.partial_bell(5, 2, [1, 2])


def test_verify_passes(command):
    status, out, _ = command("verify", "--up-to", 9)
    assert (status, out.count(" ok "), len(out.splitlines())) == (0, 13, 13)


def without_factorials(name, n, right=identities.derivative_polynomial):
    terms = right(name, n)
    return [c // factorial(k) for k, c in enumerate(terms)] if name in ("sech", "csch") else terms


def with_a_cube(n, k, right=identities.bell_form):
    form = right(n, k)
    if (n, k) != (9, 5):
        return form
    t1, _, t3, *_ = form.context().gens()
    return form + 840 * t1**3 * (t3**3 - t3**2)


@pytest.mark.parametrize(
    "name, misprint, result",
    [
        ("derivative_polynomial", without_factorials, "Proposition 12"),
        ("bell_form", with_a_cube, "Proposition 4"),
        (
            "row_sum",
            lambda n, right=identities.row_sum: right(n) if n else F(1, 2),
            "Proposition 6",
        ),
        (
            "vanishes",
            lambda n, k, secant: k > n or (n - k) % 2 == 1 or (k < 1 and not secant),
            "Proposition 1",
        ),
    ],
)
def test_verify_fails_on_the_misprints(command, monkeypatch, name, misprint, result):
    monkeypatch.setattr(identities, name, misprint)
    status, out, _ = command("verify", "--up-to", 9)
    assert status == 1
    assert [line[:15].strip() for line in out.splitlines() if "FAILED" in line] == [result]
