"""Laws against the literature, and against exact terms."""

import pickle
import re
from math import factorial, log, pi

import pytest
from flint import arb

import fps
from fps import parse, x


def error(law, terms, n):
    """The worst of six, against the largest of them once their growth is taken out."""
    exact = [arb(terms[m].numerator) / terms[m].denominator for m in range(n - 6, n)]
    misses = [abs(law(m) - value).mid() for m, value in zip(range(n - 6, n), exact)]
    return float(max(misses) / max(abs(value).mid() for value in exact))


@pytest.mark.parametrize(
    "text, egf, terms, law",
    [
        ("(1-sqrt(1-4x))/(2x)", False, 1, "4^n/(sqrt(Pi)*n^(3/2))"),
        ("M = 1 + x*M + x^2*M^2", False, 2, "3^(n + 3/2)*(1 - 39/(16*n))/(2*sqrt(Pi)*n^(3/2))"),
        ("T = x*exp(T)", True, 2, "sqrt(2)*n!*exp(n)*(1 - 1/(12*n))/(2*sqrt(Pi)*n^(3/2))"),
        ("tan(x)", True, 1, "4*[n mod 2 = 1]*n!*(2/Pi)^n/Pi"),
        ("exp(-x)/(1-x)", True, 3, "exp(-1)*n!"),
        ("-log(1-x)/(1-x)", False, 2, "log(n)*(1 + gamma/log(n))"),
        ("1/eta(x) * x^(1/24)", False, 1, "sqrt(3)*exp(sqrt(6)*Pi*sqrt(n)/3)/(12*n)"),
        ("1/((1-x)*(1-x^2)*(1-x^5)*(1-x^10))", False, 1, "n^3/600"),
        ("a(n) = (2n)!/n!", False, 1, "n!*4^n/(sqrt(Pi)*sqrt(n))"),
        ("cosh(x)*exp(2x)", True, 2, "3^n/2 + 1/2"),
        ("1 + x", False, 1, "0"),
    ],
)
def test_exact_laws(text, egf, terms, law):
    assert str(parse(text).asymptotics(terms, egf)) == f"a(n) ~ {law}"


@pytest.mark.parametrize(
    "text, digits",
    [
        # Otter's constants, the tribonacci constant, and 2/(sqrt(3) Pi).
        ("T = x*exp(Sum_{k>=1} T(x^k)/k)", ["d = 2.9557652856...", "c = 0.4399240125..."]),
        ("T - (T^2 - T(x^2))/2, where T(x) = x*exp(Sum_{k>=1} T(x^k)/k)", ["c = 0.5349496061..."]),
        ("1/(1-x-x^2-x^3)", ["d = 1.8392867552... is a root of d^3 - d^2 - d - 1 = 0"]),
        ("a(n) = Sum_{k=0..n} C(n,k)^3", ["8^n", "c = 0.3675525969..."]),
    ],
)
def test_decimals(text, digits):
    law = parse(text).asymptotics()
    assert law.derived and all(part in str(law) for part in digits)


@pytest.mark.parametrize(
    "text",
    [
        "1/(1-x+2x^2)^2", "x^7/((1+x^2)*(1-x^3))", "exp(arcsin(x))", "log(1+x)/cos(x)",
        "A = 1 + x^2*A^5", "A = x + exp(x*A)", "Series_Reversion(x + x^2 + x^3)", "sin(log(1+x))",
        "exp(x/(1+x))", "exp(tan(x))", "exp(x + x^2/2)", "exp(exp(x) - 1)", "exp(1 - exp(x))",
        "exp(cosh(x) - 1)", "Product_{k>=1} 1/(1-x^k)^k", "Product_{k>=1} 1/(1+x^k)",
        "Product_{k>=0} 1/((1-x^(5k+1))*(1-x^(5k+4)))", "1/(1 - x/EulerProduct(x))", "sqrt(2+x)",
        "a(n) = Sum_{k=1..n} 2^n/k", "BesselJ(0, x)", "Integral sqrt(1-x^2) dx",
        # A pole that cancels, one on another sheet, and a branch point that cancels.
        "(2 - exp(x))/((4 - exp(2x))*(1 - x))", "1/(sqrt(1-x) + 9/10)",
        "(1 + sqrt(1-4x))*(1 - sqrt(1-4x))/sqrt(1-x)",
    ],
)  # fmt: skip
def test_derived_laws_fit_ever_better(text):
    f = parse(text)
    terms = [c if not isinstance(c, fps.Series) else None for c in f.coefficients(300)]
    first, third = f.asymptotics(), pickle.loads(pickle.dumps(f.asymptotics(3)))
    assert first.derived and third(10**9).is_finite() and "\\sim" in third.latex()
    if None in terms:
        return assert_close(third(299), float(f[299]))
    assert error(third, terms, 300) < max(0.9 * error(third, terms, 100), 1e-12) < 0.2
    assert error(third, terms, 300) < 1.01 * error(first, terms, 300) + 1e-12


def assert_close(ball, value, tolerance=1e-5):
    assert abs(float(ball / value) - 1) < tolerance


@pytest.mark.parametrize("k", [1, 2, 4])
def test_the_papers_families(k):
    def scaled(series, n):
        return series.asymptotics(egf=True)(n) / arb(n + 1).gamma()

    n, rate = 100 + k, 2 / pi
    tangent = 2 * rate ** (n + k) * n ** (k - 1) / (factorial(k) * factorial(k - 1))
    assert_close(scaled(fps.tangent_series(k), n), tangent)
    assert_close(
        scaled(fps.secant_series(k), n), 2 * rate ** (n + k + 1) * n**k / factorial(k) ** 2
    )
    assert_close(
        scaled(fps.arctangent_series(k), n), (log(n) / 2) ** (k - 1) / (n * factorial(k - 1))
    )


def test_estimates_are_marked_and_have_correct_digits():
    motzkin = parse("M = 1 + x*M + x^2*M^2").coefficients(40)
    law = fps.ogf(motzkin).asymptotics()
    assert not law.derived and "estimate" in str(law) and "estimate" in law.latex()
    assert "3^n / n^(3/2)" in str(law)
    assert f"{(27 / 4 / pi) ** 0.5:.14f}".startswith(re.search(r"c = (1\.\d+)\.\.\.", str(law))[1])
    partitions = fps.ogf(parse("1/EulerProduct(x)").coefficients(200)).asymptotics()
    assert not partitions.derived and "exp(sqrt(6)*Pi*sqrt(n)/3)" in str(partitions)


@pytest.mark.parametrize(
    "text",
    [
        "tau(n)",
        "prime(n)",
        "sigma(n)*2^n",
        "floor(n*log(n))*3^n",
        "Bell(n)",
        "2^(n^2)",
        "2^n*(2 + mu(n))",
    ],
)
def test_no_law_is_made_up(text):
    with pytest.raises(fps.DomainError, match="could not find"):
        fps.ogf(parse(f"a(n) = {text} for n > 0").coefficients(130)).asymptotics()


def test_refusals():
    for f, terms, words in [
        (1 / (1 - fps.parameter("y") * x), 1, "parameters"),
        (fps.sqrt(x) / (1 - x), 1, "powers of x"),
        (1 / (1 - x), 0, "from 1 to 20"),
        (fps.ogf([1, 2, 4]), 1, "could not find"),
    ]:
        with pytest.raises(fps.DomainError, match=words):
            f.asymptotics(terms)


def test_the_picture_of_the_ratio():
    f = fps.tan(x)
    figure = fps.plot.ratio(f.egf_terms(30), f.asymptotics(egf=True))
    points = figure.axes[0].collections[0].get_offsets()
    assert [n for n, _ in points] == list(range(1, 30, 2)) and abs(points[-1][1] - 1) < 1e-12
