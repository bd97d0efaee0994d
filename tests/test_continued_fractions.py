"""A recursive continued fraction is the limit of its convergents, or is refused."""

import pickle
from fractions import Fraction
from math import factorial, prod

import naive
import pytest

import fps
from fps import continued_fraction, parse, x
from fps.basics.switch import shortcuts_off
from fps.series import storage

COUNT = 16
ODD_FACTORIALS = [prod(range(1, 2 * n, 2)) for n in range(COUNT)]
FACTORIALS = [factorial(n) for n in range(COUNT)]

CLASSICAL = [
    ("1/G(0), where G(k) = 1 - x*(k+1)/G(k+1)", ODD_FACTORIALS),
    ("G.f.: 1/Q(0) where Q(k) = 1 - x/Q(k+1); (continued fraction).", naive.catalan(COUNT)),
    ("1/U(0) where U(k) = 1 - x*(k+1)/(1 - x*(k+1)/U(k+1))", FACTORIALS),
    ("1/G(0), where G(k) = 1 - (2*k+1)*x - (k+1)^2*x^2/G(k+1)", FACTORIALS),
    ("1/G(1), where G(k) = 1 - k*x - k*x^2/G(k+1)", naive.bell(COUNT)),
    ("G(0), where G(k) = 1 + (k+1)*x*G(k+1)", FACTORIALS),
    ("G(1), where G(k) = 1 + k*x*G(k+2)", ODD_FACTORIALS),
    ("G(0), where G(k) = 1 + x*G(k+1)^2", naive.catalan(COUNT)),
    ("1 + x*(1 - G(0))/(1-x), where G(k) = 1 - 1/(1-x^(k+1))/(1-x/(x-1/G(k+1)))",
     naive.partitions(COUNT)),
    ("x/(1-x) = x*G(0), where G(k) = 1 + x*G(k+1)", [0] + [1] * (COUNT - 1)),
    ("E(0), where E(k) = 1 + x/(2*k+1 - x*(2*k+1)/(x + (2*k+2)/E(k+1)))",
     [Fraction(1, c) for c in FACTORIALS]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "expected"), CLASSICAL)
def test_classical_fractions(text, expected):
    assert parse(text).coefficients(COUNT) == expected
    assert parse(fps.explain(text)).coefficients(COUNT) == expected
    assert pickle.loads(pickle.dumps(parse(text))).coefficients(COUNT) == expected
    residues = [c.numerator * pow(c.denominator, -1, 101) % 101 for c in expected]
    assert parse(text).mod(101)[:COUNT] == residues
    with shortcuts_off():
        assert parse(text).coefficients(COUNT) == expected


def test_long_expansions():
    secant = parse("1/G(0), where G(k) = 1 - x*(k+1)^2/G(k+1)")
    assert secant.coefficients(200) == fps.sec(x).egf_terms(400)[::2]
    ramanujan = continued_fraction(lambda k, G: 1 + x**k / G, 1)
    product = "Product_{k>=0} (1-x^(5k+2))*(1-x^(5k+3))/((1-x^(5k+1))*(1-x^(5k+4)))"
    assert ramanujan.agrees_with(parse(product), 400)


def test_against_deep_convergents(cases):
    y = fps.parameter("y")
    for rng in cases(20):
        a, b, c = (rng.randint(-2, 3) for _ in range(3))
        step = rng.choice(
            [
                lambda k, G, a, b, c: 2 + a * k * x + (b * k + c) * x / G,
                lambda k, G, a, b, c: k + 1 + (k + a) * x**2 / (1 + b * x + c * x / G),
                lambda k, G, a, b, c: 1 + fps.sin((k + a) * x) * (b + c * G),
                lambda k, G, a, b, c: 1 + a * x ** (k + 1) * G + b * x / G,
                lambda k, G, a, b, c: 1 + a * y * x + (k + b) * x**2 / G,
                lambda k, G, a, b, c: 1 / x + a + (k + b) / G,
                lambda k, G, a, b, c: (a * x ** (k + 1) + x * G) / (1 + b * G + c * x),
                lambda k, G, a, b, c: a * x**k + x * G + b * x * G * G,
                lambda k, G, a, b, c: fps.exp((k + a) * x * G),
            ]
        )
        convergent = 1 + 0 * x
        for k in reversed(range(10)):
            convergent = step(k, convergent, a, b, c)
        assert continued_fraction(lambda k, G: step(k, G, a, b, c)).agrees_with(convergent, 7)  # noqa: B023


@pytest.mark.parametrize(
    "level", ["1 + 1/G(k+1)", "1 + x + (k+1)/G(k+1)", "x + G(k+1)/2", "G(k+1)", "1 + G(k+1)/x"]
)
def test_no_formal_limit(level):
    with pytest.raises(fps.DomainError, match="converge"):
        parse(f"G(0), where G(k) = {level}", "x").coefficients(5)


def test_a_level_must_be_a_function():
    with pytest.raises(TypeError, match="lambda k, G"):
        continued_fraction(x)


def convergent(level, depth, count):
    tail = 3 + 0 * x
    for k in reversed(range(depth)):
        tail = level(k, tail).truncate(count + 2 * depth)
    return tail.coefficients(count)


@pytest.mark.parametrize(
    "text, level",
    [
        ("k - 5 + x/G(k+1)", lambda k, G: k - 5 + x / G),
        ("k - 20 + x/G(k+1)", lambda k, G: k - 20 + x / G),
        ("2^k - 64 + x/G(k+1)", lambda k, G: 2**k - 64 + x / G),
        ("x^((k-20)^2-k) + x*G(k+1)", lambda k, G: x ** ((k - 20) ** 2 - k) + x * G),
        ("1 - floor(k/2+1)*x/G(k+1)", lambda k, G: 1 - (k // 2 + 1) * x / G),
        ("1 + x^k/(x + (k+2)/G(k+1))", lambda k, G: 1 + x**k / (x + (k + 2) / G)),
        ("sqrt(1 + (k+1)*x*G(k+1))", lambda k, G: fps.sqrt(1 + (k + 1) * x * G)),
    ],
)
def test_a_late_level_that_matters(text, level):
    expected = convergent(level, 50, 5)
    for f in (parse(f"G(0), where G(k) = {text}"), continued_fraction(level)):
        assert [f[0], f[:5], f[0]] == [expected[0], expected, expected[0]]


def test_levels_that_cancel_at_random_places(cases):
    for rng in cases(6):
        root, scale = rng.randrange(3, 25), rng.choice([1, 2, -1])
        text = f"G(0), where G(k) = {scale}*(k - {root}) + x/G(k+1)"
        level = lambda k, G, root=root, scale=scale: scale * (k - root) + x / G  # noqa: E731
        assert parse(text)[:3] == convergent(level, 2 * root + 8, 3)


def test_a_form_that_proves_nothing_is_refused_but_a_stored_one_opens():
    text = "1/G(0), where G(k) = prime(k+2) - prime(k+1) + x/G(k+1)"
    with pytest.raises(fps.DomainError, match="nothing proves"):
        parse(text)[0]
    stored = storage.load(1, [("call", [], ["parse", [text, None, None]])])
    assert stored[:2] == [1, Fraction(-1, 2)]


def test_a_function_that_branches_is_vouched_for():
    level = lambda k, G: 1 - (2 if k % 2 else 1) * x / G  # noqa: E731
    assert continued_fraction(level)[:6] == convergent(level, 10, 6)
