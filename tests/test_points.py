"""Other points of expansion, and several variables."""

import pickle
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import pytest
import sympy

import fps
from fps import cos, exp, log, multivariate, parse, sqrt, x
from fps.basics.switch import shortcuts_off

a = fps.parameter("a")


@pytest.mark.parametrize(
    ("text", "at", "expected"),
    [
        ("log(x)", 1, log(1 + x)),
        ("1/z", Fraction(1, 2), 2 / (1 + 2 * x)),
        ("x^2", a, (a + x) ** 2),
        ("sin(x)", "Pi/2", cos(x)),
        ("sqrt(x^2 + 1)", "oo", sqrt(1 + x**2) / x),
        ("exp(x) at x = 1", None, exp(1) * exp(x)),
        ("Expansion of x/(x - 1) in powers of 1/x.", None, 1 / (1 - x)),
        ("1/t in powers of (t + 1)", None, -1 / (1 - x)),
        ("sqrt(x^2) about x = -1", -1, 1 - x),
        ("d/dx log(x)", 2, 1 / (2 + x)),
        ("Integral_{t=1..x} 1/t dt", 1, log(1 + x)),
        ("Sum_{k>=0} (x - 1)^k/k!", 1, exp(x)),
        ("exp(x)", 0, exp(x)),
    ],
)
def test_another_point(text, at, expected):
    f = parse(text, at=at)
    for found in (f, pickle.loads(pickle.dumps(f)), parse(fps.explain(text, at=at))):
        assert found.agrees_with(expected, 7)


def test_points_in_sympy():
    z = sympy.Symbol("z")
    assert fps.from_sympy(sympy.atan(z), at=sympy.oo).agrees_with(fps.pi / 2 - fps.arctan(x), 9)
    assert fps.from_sympy(sympy.sin(z), at=sympy.pi).agrees_with(-fps.sin(x), 9)


@pytest.mark.parametrize(
    ("text", "at"),
    [("exp(x)", "oo"), ("x at x = 1", 2), ("x", "x"), ("x", "-oo"), ("A = 1 + x*A^2", 1), ("x", x)],
)
def test_no_expansion_there(text, at):
    with pytest.raises(fps.DomainError):
        parse(text, at=at)[0]


def test_a_rational_function_takes_any_argument():
    f = x / (1 - x - x**2)
    assert f(1 / x) == x / (x**2 - x - 1)
    assert f(2) == Fraction(-2, 5)
    assert f(exp(x)).agrees_with(exp(x) / (1 - exp(x) - exp(2 * x)), 9)
    assert (1 / (1 - x))(x - 2)[3000] == Fraction(1, 3**3001)


def test_diagonals():
    delannoy = multivariate("1/(1-x-y-x*y)").diagonal()
    assert delannoy.agrees_with(1 / sqrt(1 - 6 * x + x**2), 60)
    franel = multivariate(lambda x, y, z: 1 / (1 - x - y - z + 4 * x * y * z)).diagonal()
    expected = [sum(comb(n, k) ** 3 for k in range(n + 1)) for n in range(15)]
    assert franel[:15] == pickle.loads(pickle.dumps(franel))[:15] == expected
    assert multivariate("exp(x+y)").diagonal()[5] == Fraction(1, factorial(5) ** 2)


def test_coefficients_and_antidiagonals():
    assert multivariate(lambda x, y: fps.sin(x + y))[1, 2] == Fraction(-1, 2)
    assert multivariate(lambda x, y: sqrt(1 - 4 * y**2))[0, 4] == -2
    assert multivariate("1/((1-2x)*(1-3y))").antidiagonals(3) == [[1], [3, 2], [9, 6, 4]]
    assert multivariate("1/(1-a*x-y)")[2, 1] == 3 * a**2
    assert multivariate("A(t,x) = 1/(1-t-2x)")[0, 3] == 8


def test_the_box_of_a_rational_function(cases):
    for rng in cases(8):
        count = rng.randint(2, 3)
        terms = [
            [(rng.randint(-3, 3), rng.choices(range(3), k=count)) for _ in range(3)] for _ in "pq"
        ]

        def quotient(*letters, terms=terms):
            p, q = (sum(c * prod(map(pow, letters, e)) for c, e in side) for side in terms)
            return p / (Fraction(21, 2) + q)

        f = multivariate(
            [lambda x, y: quotient(x, y), lambda x, y, z: quotient(x, y, z)][count - 2]
        )
        places = list(product(range(3), repeat=count))
        with shortcuts_off():
            expected = [f[place] for place in places], f.diagonal()[:4]
        assert ([f[place] for place in places], f.diagonal()[:4]) == expected


@pytest.mark.parametrize("text", ["1/(x+y)", "y^2/x", "sqrt(x*y)", "x^2/(x-y)", "sqrt(x+y)"])
def test_what_is_no_power_series(text):
    with pytest.raises(fps.DomainError, match="no power series"):
        multivariate(text)[1, 0]


def test_the_command(command):
    assert command("expand", "log(x)", "--at", 1, "-n", 3)[1] == (
        "(x - 1) - (x - 1)^2/2 + O((x - 1)^3)\n"
    )
    assert command("expand", "z/(z-2)", "--at", "oo", "-n", 3)[1] == "1 + 2/z + 4/z^2 + O(z^-3)\n"
    assert command("term", "exp(x)", 2, "--at", 1)[1] == "exp(1)/2\n"
    assert command("expand", "1/(1-x-y)", "--diagonal", "-n", 4)[1] == "1, 2, 6, 20\n"
    assert command("table", "1/(1-x-2y)", "--rows", 3, "--format", "csv")[1] == "1\n2,1\n4,4,1\n"
