"""What each name in a text means, and how `explain` shows it."""

import re
from fractions import Fraction as F

import naive
import pytest

import fps
from fps import cosh, exp, explain, log, parse, sqrt, x

y, t = fps.parameter("y"), fps.parameter("t")
C = fps.polynomial(naive.catalan(12))
P = fps.polynomial(naive.partitions(12))
TREES = fps.polynomial([0, 1, 1, 2, 4, 9, 20, 48, 115, 286])
SIGMA2 = fps.polynomial([sum(d * d for d in range(1, n + 1) if n % d == 0) for n in range(12)])

MEANINGS = [
    # Call or product
    ("T = x*exp(Sum_{k>=1} T(x^k)/k)", TREES),
    ("C(x^2), where C = 1+x*C^2", C(x**2)),
    ("B(-x) + B(2x)^2, where B = 1/(1-x)", 1 / (1 + x) + (1 - 2 * x) ** -2),
    ("B(1+x)^2, where B = 1/(1-x)", (1 + x) ** 2 / (1 - x)),
    ("P(2)*x, where P = 1 + x^2", 5 * x),
    ("1/k(1+x)^2 + k(x), for k = 2", (1 + x) ** 2 / 2 + 2 * x),
    ("G(1 - G) = x, G(0) = 0", x * C),
    ("A(x - x^2) = x", x * C),
    ("y' = y(1-y), y(0) = 1/2", 1 / (1 + exp(-x))),
    ("y(x)^2 - y(x) + x = 0, y(0) = 0", x * C),
    ("y(1+x) + y(x^2)", y * (1 + x + x**2)),
    ("log(A) = x*A", exp(-fps.lambertw(-x))),
    ("C(x,y), where C(x,y) = x + y", x + y),
    ("Sum_{n>=0} (-1)^nx^ny^2", y**2 / (1 + x)),
    # Scopes
    ("Sum_{k>=1} f(x^k), where f(t) = t*B, B = x", x**2 / (1 - x)),
    ("Sum_{k>=1} (f(-x^k) + x^k), where f(t) = sqrt(t^2)", 2 * x / (1 - x)),
    ("Sum_{k>=1} f((-x)^k), where f(t) = sqrt(t^2)", x / (1 - x)),
    ("g(x^2), where g(x) = x*B, B = 1 + x", x**2 + x**4),
    ("t*f(x), where f(t) = t + g(2), g(u) = u*t", t * x + 2 * t * t),
    ("h(x^2), where h(t) = t*g, g(t) = 1 + t", x**2 + x**4),
    ("Sum_{k=1..2} Sum_{k=k..2} x^k", x + 2 * x**2),
    ("Sum_{p prime} Sum_{k=p..p} x^k", x**2 + x**3 + x**5 + x**7),
    ("A(x) = x + Sum_{k>=1} f(k), where f(k) = x^k*A(x)", x * (1 - x) / (1 - 2 * x)),
    ("A(x,1), where A(x,y) = 1 + x*y*A(x,y)^2", C),
    ("g(x^2), where g(t) = 1 + t*g(t)^2", C(x**2)),
    # Derivatives and integrals in one letter of several
    ("A(x) = 1 + Integral_{t=0..x} K(t)*A(t) dt, where K(t) = x - t", cosh(x)),
    ("Integral_{t=0..x} g(t) dt, where g(t) = x*t", x**3 / 2),
    ("Integral_{t=0..1} exp(x*t) dt", (exp(x) - 1) / x),
    ("Integral_{s=0..x} Integral_{t=0..s} (x*s + t) dt ds", x**3 / 6 + x**4 / 3),
    ("Integral_{t=0..-x} sqrt(t^2) dt", -(x**2) / 2),
    ("f'(x^2), where f(t) = x*t^2", 2 * x**3),
    ("f'(0), where f(t) = exp(t + x)", exp(x)),
    ("f'(-x) + x, where f(t) = sqrt(t^2)", x - 1),
    ("f(x^2), where f(t) = Sum_{k>=1} d/dt t^k", (1 - x**2) ** -2),
    ("A(x,2), where A(x,y) = d/dy (1/(1 - x*y))", x / (1 - 2 * x) ** 2),
    # Built-in names
    ("Sum_{k>=1} sigma(k,2)*x^k", SIGMA2),
    ("Sum_{k>=1} sigma(2,k)*x^k", SIGMA2),
    ("Sum_{k>=1} sigma_m(k)*x^k, for m = 2", SIGMA2),
    ("sum(sigma[2](k)*x^k, k=1..infinity)", SIGMA2),
    ("Sum_{k>=0} x^k/floor(k/2)!", (1 + x) * exp(x**2)),
    ("tau(2^100+1) + tau((2^31-1)^2*3^70)*x", 64 + 213 * x),
    ("G.f.: x/eta(x)", x * P),
    ("Expansion of 1/eta(q)", P),
    ("exp(x) + e^x, where exp(x) = 1 + x", 1 + x + exp(x)),
    # Clauses
    ("C = 1 + x*C^2, with C(0) = 1", C),
    ("A(0) = 1, A' = A", exp(x)),
    ("A(x,y) satisfies A' = A, A(0,y) = y", y * exp(x)),
    ("Integral_0^x exp(t) dt", exp(x) - 1),
    ("A = x^3 + B, B = x^2 + A^2, A(0) = 0", fps.polynomial([0, 0, 1, 1, 1, 2, 3, 6, 11, 22])),
    ("x*B(x), where B(x)^2 = 1 + x, B(0) = -1", -x * sqrt(1 + x)),
    ("G.f.: Sum_{n>=0} a(n)*x^n = 1/(1-2*x).", 1 / (1 - 2 * x)),
    ("E.g.f.: Sum_{n>=0} a(n)*x^n/n! = exp(x).", exp(x)),
    ("E.g.f.: -log(1-x) = Sum_{n>=0} a(n+1)*x^(n+1)/(n+1)!", -log(1 - x)),
    ("G.f. G(t, z) satisfies G = z*(1 + t*G).", x / (1 - t * x)),
    ("A(x) = x + Sum_{k>=2} A(x^k)", fps.polynomial([0, 1, 1, 1, 2, 1, 3, 1, 4, 2])),
    ("G.f. is series reversion of x - x^2", x * C),
    ("G.f. satisfies A(x) = (1 + x)*A(x^2).", 1 / (1 - x)),
    ("Expansion of theta_3(2z)", 1 + 2 * x**2 + 2 * x**8),
]


@pytest.mark.parametrize("text, expected", MEANINGS)
def test_meaning(text, expected):
    shown = explain(text)
    for spelling in (text, shown, shown.splitlines()[0]):
        assert parse(spelling).agrees_with(expected, 10), spelling


@pytest.mark.parametrize(
    "text, named",
    [
        ("(1+x)/(4-x^2), x=-2", "a value or name a point"),
        ("1/(1-z), z=3", "a value or name a point"),
        ("1/(1-x), where C = 1 + x*C^2", "about C, which the formula does not use"),
        ("Sum_{k=1..3} f(k), where f(k) = x^k, f(k) = 2*x^k", "differs"),
        ("Integral_{t=0..x} x du", "over t and over u"),
        ("Sum_{k=0}^n-1 x^k, for n=3", "upper limit"),
        ("Sum_{k=0}^2n x^k, for n=3", "upper limit"),
        ("Sum[x^2k,{k,1,3}]", "ambiguous"),
        ("f(2), where f(n) = x^2n", "ambiguous"),
        ("e^xt", "ambiguous"),
        ("(1+x)^yx", "ambiguous"),
        ("A = 1 + x*A(x + x^2)", "a call or a product"),
        ("P(1+x), where P = x^2", "a call or a product"),
        ("A(x) = x + A^2(x)", "iterate"),
        ("1/(1 - x*u(x))", "'u'"),
        ("f(x), where f(t) = t*B, B = 1 + t", "may be a parameter"),
        ("A = 1 + Integral_{t=0..x} A^2 dt", "A(t) or A(x)"),
        ("f(x^2), where f(u) = d/dx (x*u)", "held fixed"),
        ("g(x), where g(t) = 1 + x*t*g(t)^2", "both t and x"),
        ("g(1/x), where g(r) = sqrt(1/(r^2 + eta^-2))", "a parameter or Dedekind's"),
        ("G.f.: 1/eta(x) - 1/(1-x)", "PARI's"),
        ("sigma(2,6)*x", "sigma_a(b) or sigma_b(a)"),
        ("Sum_{n>=1} tau[3](n)*x^n", "subscript"),
        ("Sum_{n>=1} Lambda(n)*x^n", "Mangoldt"),
        ("Sum_{k>=1} x^sigma00(k)", "sigma00"),
        ("1/G(0), where G(k) = 1 - x*G(k+2)/G(k+1)", "cannot read"),
        ("Sum_{n>=1} a(n)*x^n/(1 - x^n) = x", "cannot read"),
        ("A(x+1) = A(x) + x", "cannot solve"),
    ],
)
def test_refusal_names_the_readings(text, named):
    with pytest.raises(fps.ParseError, match=re.escape(named)):
        parse(text)


def test_another_variable_is_suggested():
    with pytest.raises(fps.DomainError, match="in powers of z"):
        parse("E.g.f. = exp(z/x)/(1-sin z).")


def test_a_cofactor_is_not_taken_for_a_prime():
    with pytest.raises(fps.LimitError, match="factoring"):
        parse("tau((2^89-1)*(2^107-1))")
    assert parse("sigma(2^10*(2^127-1))") == (2**11 - 1) * 2**127


@pytest.mark.parametrize(
    "text, phrases",
    [
        ("A = 1 + x*y*f(A), f(t) = Sum_{k=1..2} t^k",
         ["x: the variable", "y: a parameter", "A: an unknown", "f: a definition",
          "k: a bound index", "t: a bound argument", "took the solution with A(0) = 1"]),
        ("binomial(-1,-1)*x", ["Sage and SymPy have 0"]),
        ("Sum_{n>=0} x^n*Sum_{k=2..n} 1", ["backwards"]),
        ("besseli(1,x)", ["PARI's leaves out"]),
        ("Sum_{n>=1} tau(n)*x^n", ["the number of divisors"]),
        ("x^2*y'' + x*y' + (x^2 - 1/4)*y = 0", ["at x^(-1/2) or x^(1/2)"]),
        ("E.g.f. sec(x), even terms only", ["times n!", "0 mod 2"]),
        ("log(x)", ["refused: log needs"]),
    ],
)  # fmt: skip
def test_explanation_says(text, phrases):
    shown = explain(text)
    assert [phrase for phrase in phrases if phrase not in shown] == []


def test_explanation_says_no_more():
    assert explain("E^x") == "exp(x)\n# x: the variable\n# exp: built in"
    assert "assumed" not in explain("binomial(5,2)*BesselI(1,x) + Sum_{k=1..0} x")


@pytest.mark.parametrize(
    "text, variable, initial",
    [("y", "x", None), ("x*y^2", "y", None), ("A^2 = 1 + x", None, [-1, F(-1, 2)]),
     ("A(z) = 1 + z*A(z)^2", "x", None), ("x = A - A^2", None, [1]), ("1/(1-X)", "X", None),
     ("Expansion of theta_2(q) + 1", None, None), ("A(y) = 1/(1-x*y)", "x", None)],
)  # fmt: skip
def test_explanation_carries_the_arguments(text, variable, initial):
    assert parse(explain(text, variable, initial))[:8] == parse(text, variable, initial)[:8]


def test_the_deepest_text_is_read():
    assert parse("1/(1-x*" * 98 + "1" + ")" * 98).agrees_with(C, 10)


def test_definitions_that_double_are_refused():
    chain = ", ".join(f"f{i}(t) = f{i + 1}(t) + f{i + 1}(2t)" for i in range(40))
    with pytest.raises(fps.LimitError, match="parts"):
        parse(f"f0(x), where {chain}, f40(t) = t")


def test_the_flag(command):
    assert command("expand", "1/2z", "--explain") == (0, explain("1/2z") + "\n", "")
    assert command("term", "A^2 = 1 + x", 3, "--initial", -1, "--explain")[1].count("O(x^1)") == 1
    assert command("table", "--riordan", "1", "xe^x", "--explain")[1].count("the variable") == 2
    assert command("table", "pascal", "--explain")[0] == 2


@pytest.mark.parametrize("text", ["Sum_{k=0..0} 0 + {}", "Sum_{k=0..0} ({})"])
def test_where_an_index_starts_is_known_only_in_its_own_sum(text):
    inner = "Sum_{k=-1..-1} (2;x)_k"
    assert parse(text.replace("{}", inner)).agrees_with(x / (x - 2), 8)
