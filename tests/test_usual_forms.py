"""Generating functions and closed forms as the OEIS writes them. Each has to read back."""

import os

import pytest

from fps import describe, parse
from fps.cli import terminal


@pytest.mark.parametrize(
    ("rule", "line"),
    [
        ("a(n) = harmonic(n)", "G.f.: -log(1 - x)/(1 - x)"),
        ("a(n) = a(n-1) + (n-1)*a(n-2), a(0) = 1, a(1) = 1", "E.g.f.: exp(x + x^2/2)"),
        ("a(n) = (2*n-1)*a(n-1) - (n-1)*(n-2)*a(n-2), a(0)=1, a(1)=1", "E.g.f.: exp(x/(1 - x))"),
        ("a(n) = Sum_{k=0..n} binomial(n,k)*binomial(n+k,k)", "G.f.: 1/sqrt(1 - 6*x + x^2)"),
        ("A = 1 + x*A + x^2*A^2", "E.g.f.: exp(x)*BesselI(1, 2*x)/x"),
        ("a(n) = 1/n!^2", "G.f.: BesselI(0, 2*sqrt(x))"),
        ("a(n) = (-1)^floor(n/2)", "E.g.f.: cos(x) + sin(x)"),
        ("A = 1 + x*A^3", "G.f.: hypergeom([1/3, 2/3], [3/2], 27*x/4)"),
        ("a(n) = Sum_{k=0..n} k!", "E.g.f.: exp(x)*(1 + Integral(exp(-x)/(1 - x)^2, x))"),
        ("a(n) = r*a(n-1) + s, a(0) = 1", "G.f.: (1 - x + s*x)/((1 - x)*(1 - r*x))"),
        ("a(0) = 1; a(n) = Sum_{k=1..n} Catalan(k)*a(n-k)", "a(n) = binomial(2*n, n)/2 for n >= 1"),
        ("x/(1 - 3*x + x^2)", "a(n) = Fibonacci(2*n)"),
        ("(2 - x)/(1 - x - x^2)", "a(n) = Lucas(n)"),
        ("x - x^2 + Series_Reversion(x - x^2)", "a(n) = Catalan(n - 1) for n >= 3"),
        ("a(n) = (2*n-1)*a(n-1), a(0) = 1", "a(n) = (2*n - 1)!!"),
        ("a(n) = n*a(n-1) + (n-1)!, a(0) = 0", "a(n) = n!*harmonic(n)"),
        (
            "a(n) = n - 1 + (2/n)*Sum_{k=0..n-1} a(k), a(0) = 0",
            "a(n) = 2*(n + 1)*harmonic(n) - 4*n",
        ),
        ("A = 1 + x*A + x^2*A^2", "a(n) = Sum_{k=0..floor(n/2)}"),
        ("(1 - x)/(1 - 2*x)", "a(n) = 2^(n - 1) for n >= 1"),
        ("a(n) = Sum_{k=0..n} binomial(n,k)^2*binomial(n+k,k)^2", "n^3*a(n) = (2*n - 1)*(17*n^2"),
    ],
)
def test_a_line(rule, line):
    lines = [each.text for each in describe(rule)]
    found = [each for each in lines if each.startswith(line)]
    assert found, lines
    f = parse(found[0])
    assert (f.egf_terms(12) if line.startswith("E.g.f.") else f[:12]) == parse(rule)[:12]


def test_random_closed_forms_with_named_numbers_read_back(cases):
    parts = ["Catalan(n+@)", "(2n+1)!!", "harmonic(n+@)", "Fibonacci(2n+@)", "Lucas(n+@)"]
    for rng in cases(8):
        part = rng.choice(parts).replace("@", str(rng.randint(0, 3)))
        f = parse(
            f"a(n) = ({rng.randint(0, 2)}*n + {rng.randint(1, 4)})*{part} + {rng.randint(0, 1)}"
        )
        assert parse(str(f.closed_form()))[:25] == f[:25]


def test_only_a_line_of_terms_wraps(monkeypatch):
    monkeypatch.setattr(terminal.shutil, "get_terminal_size", lambda: os.terminal_size((20, 5)))
    assert terminal._wrapped("given  100, -200, 3/4, 400") == "given  100, -200,\n       3/4, 400"
    assert terminal._wrapped(formula := "a(n) = binomial(2*n, n)/(n + 1)") == formula


def test_the_zero_sequence():
    for subject in ([0] * 10, "a(n) = binomial(n, n+1)"):
        assert describe(subject)[0].text.startswith("0, 0, 0")
