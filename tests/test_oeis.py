"""Against classical OEIS entries, whose terms are not part of this repository."""

import csv
from pathlib import Path

import pytest

import fps
from fps import classical, exp, parse, sec, sech, tan, tanh, transforms, x

TABLE = Path(__file__).resolve().parents[2] / "shared" / "oeis" / "terms.tsv"


def flat(rows, skip=0):
    return [entry for row in rows[skip:] for entry in row[skip:]]


def derivatives(name):
    return flat([fps.derivative_polynomial(name, n) for n in range(25)])


def trees():
    T = parse("T(x) = x*exp(Sum_{k>=1} T(x^k)/k)")
    return T, 1 + T - T**2 / 2 + T(x**2) / 2


def euler_polynomials():
    rows = (2 * exp(x * fps.parameter("y")) / (exp(x) + 1)).rows(32, egf=True)
    return flat([[*row[1::2], 1] for row in rows[::2]])


PAIRS = [(n, k) for n in range(1, 16) for k in range(1, n + 1)]

ENTRIES = {
    "A000182": lambda: tan(x).egf_terms(99)[1::2],
    "A000364": lambda: sec(x).egf_terms(99)[::2],
    "A000111": lambda: transforms.boustrophedon(1)[:60],
    "A059419": lambda: flat(fps.tangent_triangle(16), 1),
    "A060083": euler_polynomials,
    "A060081": lambda: flat(fps.Riordan(sech(x), tanh(x), True).rows(16)),
    "A104035": lambda: derivatives("sec"),
    "A008293": lambda: list(filter(None, derivatives("tan"))),
    "A008294": lambda: list(filter(None, derivatives("sec"))),
    "A155100": lambda: [1, *derivatives("tan")],
    "A111593": lambda: flat(fps.Riordan(1, tanh(x), True).rows(16)),
    "A111594": lambda: flat(fps.Riordan(1, tanh(x), True).inverse().rows(16)),
    "A049218": lambda: flat(fps.arctangent_triangle(16), 1),
    "A008309": lambda: list(filter(None, flat(fps.arctangent_triangle(25), 1))),
    "A008277": lambda: flat(classical.array("stirling2").rows(16), 1),
    "A008275": lambda: flat(classical.array("stirling1").rows(16), 1),
    "A008297": lambda: [(-1) ** n * classical.lah(n, k) for n, k in PAIRS],
    "A036969": lambda: [classical.central_factorial(2 * n, 2 * k) for n, k in PAIRS],
    "A000081": lambda: trees()[0][:60],
    "A000055": lambda: trees()[1][:60],
    "A000041": lambda: transforms.euler(x / (1 - x))[:99],
    "A000108": lambda: transforms.from_stieltjes_fraction(lambda n: 1)[:60],
    "A001006": lambda: parse("A = 1 + xA + x^2 A^2")[:60],
    "A000110": lambda: transforms.exponential(x / (1 - x))[:60],
    "A005259": lambda: parse("Sum_{k>=0} C(2k,k)^2*Sum_{n>=k} C(n+k,2k)^2*x^n")[:30],
    "A000669": lambda: fps.solve(lambda A: transforms.euler(A) - 1 - 2 * A + x, [0])[1:60],
    "A001190": lambda: parse("A(x) = x + (A(x)^2 + A(x^2))/2")[:60],
}


@pytest.mark.skipif(not TABLE.exists(), reason="needs ../shared/oeis/terms.tsv")
@pytest.mark.parametrize("entry", ENTRIES)
def test_entry(entry):
    rows = csv.DictReader(TABLE.read_text("utf-8").splitlines(), delimiter="\t")
    (terms,) = ([*map(int, row["terms"].split(","))] for row in rows if row["id"] == entry)
    assert ENTRIES[entry]()[: len(terms)] == terms
