"""Sums of series, against FLINT's own functions and against partial sums."""

import json
from fractions import Fraction

import pytest
from flint import acb, arb, fmpq

import fps
from fps import parse, x
from fps.basics.flint_state import at_precision

WALKS = "a(n) = binomial(2*n,n)*Sum_{k=0..n} binomial(n,k)^2*binomial(2*k,k)"


def watson():
    gammas = [arb(fmpq(k, 24)).gamma() for k in (1, 5, 7, 11)]
    return arb(6).sqrt() / (32 * arb.pi() ** 3) * gammas[0] * gammas[1] * gammas[2] * gammas[3]


@pytest.mark.parametrize(
    ("text", "at", "expected"),
    [
        ("tan(x)", "1", lambda: arb(1).tan()),
        ("exp(x)", "-100", lambda: arb(-100).exp()),
        ("log(1 + x)", "1", lambda: arb(2).log()),
        ("log(2 - exp(x))", "I/2", lambda: (2 - acb(0, 0.5).exp()).log()),
        ("sqrt(x^2 + x^3)*sec(x)", "-1/2", lambda: -arb(0.125).sqrt() / arb(0.5).cos()),
        ("(1 - x)*log(1 - x) + 1", "1", lambda: arb(1)),
        ("a(n) = 1/n^2", "1", lambda: arb.pi() ** 2 / 6),
        ("a(n) = 1/n^3", "I", lambda: acb(0, 1).polylog(3)),
        ("a(n) = harmonic(n)/n^2", "1", lambda: 2 * arb(3).zeta()),
        ("a(n) = (-1)^n/(2*n + 1)", "1", lambda: arb.pi() / 4),
        (WALKS, "1/36", watson),
        ("A = 1 + x*A^3", "4/27", lambda: arb(1.5)),
        ("T = x*exp(T)", "1/3", lambda: -(-arb(1) / 3).lambertw()),
        ("BesselJ(0, x)", "10", lambda: arb(10).bessel_j(0)),
        ("theta3(x)", "exp(-Pi)", lambda: arb.pi().root(4) / arb(0.75).gamma()),
        ("Integral(tan(x), x)", "1", lambda: -arb(1).cos().log()),
        ("Sum_{k>=1} x^k/k", "-9/10", lambda: -(arb(19) / 10).log()),
        ("sqrt(x)/(1 - x)", "1/4", lambda: arb(2) / 3),
        ("Integral(sqrt(1 - x), x)", "1", lambda: arb(2) / 3),
        ("3 + x", "0", lambda: arb(3)),
    ],
)
def test_known_sums(text, at, expected):
    ball, wanted = parse(text).value(parse(at), 50), at_precision(expected, 400)
    assert type(ball) is type(wanted) and ball.overlaps(wanted) and ball.rel_accuracy_bits() > 166


@pytest.mark.parametrize(
    "text",
    [
        "Product_{k>=1} 1/(1 - x^k)",
        "Product_{k>=1} (1 + x^k/k)",
        "Sum_{k>=1} x^k/(1 - x^k)",
        "Sum_{k>=0} x^(k^2)/Product_{j=1..k} (1 - x^j)",
        "Series_Reversion(x - sin(x)^2/4)",
        "a(n) = sigma(n)",
        "a(n) = floor(n*sqrt(2))/Fibonacci(n+1)",
        "a(n) = 1/(n! + 2^n - n)",
        "a(n) = (-1)^n/n^n",
    ],
)
def test_against_partial_sums(text):
    f, at = parse(text), fmpq(-1, 4)
    total = sum(fmpq(c.numerator, c.denominator) * at**n for n, c in enumerate(f[:200]))
    ball = f.value(Fraction(-1, 4), 30)
    assert at_precision(lambda: ball.overlaps(total + arb(0, 1e-60)), 400)


def test_random_d_finite_series_near_their_circle(cases):
    for rng in cases(4):
        a, b, c = (Fraction(rng.randint(1, 9), rng.choice([1, 2, 3])) for _ in range(3))
        z = rng.choice([fmpq(99, 100), fmpq(-19, 20)])
        f = parse(f"a(n) = (n - 1 + {a})*(n - 1 + {b})*a(n-1)/(n*(n - 1 + {c})), a(0) = 1")
        values = [fmpq(v.numerator, v.denominator) for v in (a, b, c)]
        wanted = at_precision(lambda: arb(z).hypgeom_2f1(*map(arb, values)), 400)  # noqa: B023
        assert f.value(Fraction(int(z.p), int(z.q)), 40).overlaps(wanted)


def test_a_composition_keeps_its_branch():
    # The principal square root would give 1/x here, and not 1/(1 - x).
    f = parse("(1 - sqrt(1 - 4*x))/(2*x)")(x - x**2)
    assert f.value(Fraction(9, 10)).contains(10)


@pytest.mark.parametrize(
    ("text", "at", "cause"),
    [
        ("tan(x)", 2, "diverges at 2: its radius of convergence is about 1.570796327"),
        ("1/(1 - x)", -1, "do not tend to 0"),
        ("a(n) = 1/n", 1, "no faster than 1/n"),
        ("a(n) = (-1)^n/n + 1/n^2", -1, "no faster than 1/n"),
        ("a(n) = n!", Fraction(1, 100), "radius of convergence is 0"),
        ("a(n) = n^n", Fraction(1, 100), "radius of convergence is 0"),
        ("1/x", 0, "pole at 0"),
        ("1 + x + O(x^5)", 1, "truncated"),
        ("1/(1 - r*x)", 1, "parameters"),
        ("exp(x)", x, "free of x"),
        ("a(n) = prime(n)", Fraction(1, 2), "cannot tell"),
    ],
)
def test_refusals(text, at, cause):
    with pytest.raises(fps.DomainError, match=cause):
        parse(text).value(at)


def test_the_command(command):
    assert command("value", "Sum_{n>=1} 1/n^2")[1].endswith("Pi^2/6 (identified from 90 digits)\n")
    found = json.loads(command("value", "a(n) = 1/n", "1/2", "--format", "json")[1])
    assert (found["exact"], found["basis"]) == ("log(2)", "derived")
    assert command("value", "Sum_{n>=1} 1/n")[0] == command("value", "exp(x)")[0] == 2


def test_a_sum_that_is_not_real_keeps_its_imaginary_part():
    assert parse("a(n) = (-1)^(n/2)/n!").value(1).overlaps(acb(0, 1).exp())
    assert parse("a(n) = Pi^n/n!").value(1).overlaps(arb.pi().exp())


def test_a_composition_with_fractional_powers_is_not_on_the_principal_branch():
    assert fps.exp(fps.sqrt(x))(x**2).value(-1).overlaps(arb(-1).exp())


def test_a_late_parameter_is_refused():
    with pytest.raises(fps.DomainError, match="parameters"):
        parse("1 + y*x^16").value(1)


@pytest.mark.parametrize(
    ("text", "at"),
    [("log(1+x)", "I + 1/10^60"), ("log(1+x)", "1 + exp(-1000)"), ("log(1+(1+1/10^120)*x)", "1")],
)
def test_just_outside_the_circle(text, at):
    with pytest.raises(fps.DomainError, match="diverges"):
        parse(text).value(parse(at))


def test_just_inside_the_circle():
    assert parse("1/(1 - (1 - 1/10^200)*x)").value(1).contains(10**200)
    assert parse("1/(1 - x)").value(parse("1 - exp(-1000)")).overlaps(arb(1000).exp())
