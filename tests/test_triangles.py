"""Each quick way to the rows of a triangle gives what arithmetic in two letters gives."""

import re
from math import comb

import naive
import pytest

import fps
from fps import parse
from fps.basics.switch import shortcuts_off, thresholds_lowered
from fps.engine.shortcuts import row_recurrences
from fps.engine.triangles import riordan_forms

PIECES = {
    "F": "x sin(x) x/(1-x) exp(x)-1 x^2 log(1+x) 2x+x^3 x*exp(x) tan(x) 0*x".split(),
    "G": "1 1-x exp(x) 2+x^2 sec(x) sqrt(1-4x) x 0*x".split(),
    "Y": "y y 1+y y-1 2y y^2 y/3 1/y 0*y 2".split(),
}

FORMS = {
    riordan_forms: [
        "G*exp(Y*F)", "G/(1-Y*F)", "(G+Y*F)/(2+F-y*F)", "G*(1+F)^Y", "exp(F+Y*F)/(1+F)",
        "Y/(y-exp(Y*x))", "(y-1)/(y-exp((y-1)*x))*exp(Y*x)", "(1-y)/(1-y*(1+F))", "G/(Y+F)",
    ],
    row_recurrences: [
        "(1+Y*x^3)/(1-x-Y*x-Y*x^2)", "sqrt(1-2*Y*x+Y*x^2)", "exp(Y*x+x^2)/(1-x)", "A = 1+x*A*(A+Y)",
        "(1-x-sqrt(1-2x+x^2-4*Y*x^2))/(2x)", "1/(Y-x)", "log(1+Y*x+x^2)", "(1-Y*x)^(-7)",
    ],
}  # fmt: skip


def rows(text, egf):
    try:
        return parse(text, "x").rows(9, egf)
    except fps.FPSError:
        return None


@pytest.mark.parametrize("route", FORMS)
def test_a_route_is_taken_and_is_right(route, cases, monkeypatch):
    name = "rows" if route is riordan_forms else "_plan"
    original, found = getattr(route, name), []
    monkeypatch.setattr(route, name, lambda *a: found.append(original(*a)) or found[-1])
    for rng in cases(40):
        form, egf = rng.choice(FORMS[route]), rng.random() < 0.5
        text = re.sub("[FGY]", lambda mark: f"({rng.choice(PIECES[mark[0]])})", form)  # noqa: B023
        with shortcuts_off():
            expected = rows(text, egf)
        with thresholds_lowered():
            assert rows(text, egf) == expected, text
    assert sum(map(bool, found)) > 15


def test_classical_triangles():
    n = 60
    narayana = [0] + [comb(n, k) * comb(n, k - 1) // n for k in range(1, n + 1)]
    assert parse("A = 1 + x*A*(A+y-1)").rows(n + 1)[n] == narayana
    eulerian = [
        sum((-1) ** j * comb(n + 1, j) * (k + 1 - j) ** n for j in range(k + 1)) for k in range(n)
    ]
    assert parse("(y-1)/(y-exp((y-1)*x))").rows(n + 1, True)[n] == eulerian
    delannoy = [sum(comb(k, j) * comb(n - j, k) for j in range(k + 1)) for k in range(n + 1)]
    assert parse("1/(1-x-x*y-x^2*y)").rows(n + 1)[n] == delannoy
    stirling = [naive.stirling2(n, k) for k in range(n + 1)]
    assert parse("exp(y*(exp(x)-1))").rows(n + 1, True)[n] == stirling
