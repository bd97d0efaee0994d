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
        ("T = x*exp(T)", True, 2, "n!*exp(n)*(1 - 1/(12*n))/(sqrt(2*Pi)*n^(3/2))"),
        ("tan(x)", True, 1, "4*[n mod 2 = 1]*n!*(2/Pi)^n/Pi"),
        ("exp(-x)/(1-x)", True, 3, "exp(-1)*n!"),
        ("-log(1-x)/(1-x)", False, 2, "log(n)*(1 + gamma/log(n))"),
        ("1/eta(x) * x^(1/24)", False, 1, "exp(Pi*sqrt(2*n/3))/(4*sqrt(3)*n)"),
        ("1/((1-x)*(1-x^2)*(1-x^5)*(1-x^10))", False, 1, "n^3/600"),
        ("a(n) = (2n)!/n!", False, 1, "n!*4^n/sqrt(Pi*n)"),
        ("cosh(x)*exp(2x)", True, 2, "3^n/2 + 1/2"),
        ("1 + x", False, 1, "0"),
    ],
)
def test_exact_laws(text, egf, terms, law):
    assert str(parse(text).asymptotics(terms, egf)) == f"a(n) ~ {law}"


@pytest.mark.parametrize(
    "text, digits",
    [
        # Otter's constants, and the tribonacci constant.
        ("T = x*exp(Sum_{k>=1} T(x^k)/k)", ["d = 2.9557652856...", "c = 0.4399240125..."]),
        ("T - (T^2 - T(x^2))/2, where T(x) = x*exp(Sum_{k>=1} T(x^k)/k)", ["c = 0.5349496061..."]),
        ("1/(1-x-x^2-x^3)", ["d = 1.8392867552... is a root of d^3 - d^2 - d - 1 = 0"]),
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
    assert not partitions.derived and "exp(Pi*sqrt(2*n/3))" in str(partitions)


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
@pytest.mark.slow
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


def log_size(value):
    return float(abs(value).log())


@pytest.mark.parametrize(
    "text, egf, true",
    [
        ("a(n) = 500*a(n-1) + n!, a(0) = 1", False, lambda n: arb(n + 1).gamma()),
        ("a(n) = n^20*binomial(2*n,n) + (41/10)^n", False, lambda n: (arb(41) / 10) ** n),
        ("(1-sqrt(1-4*x))/(2*x) + Sum_{k>=1} k!*(x/100)^k", False,
         lambda n: arb(n + 1).gamma() / arb(100) ** n),
        ("1/(1-x)^30 + exp(x/(1-x))", False,
         lambda n: (2 * arb(n).sqrt() - 0.5).exp() / (2 * arb.pi().sqrt() * arb(n) ** 0.75)),
        ("exp(100*x) + exp(x^2/2)", True,
         lambda n: arb(100) ** n if n % 2
         else arb(n + 1).gamma() / arb(n // 2 + 1).gamma() / arb(2) ** (n // 2)),
        ("1/(1-4*x^2) + x/(1-x^2)", False, lambda n: arb(1) if n % 2 else arb(2) ** n),
        ("1/sqrt(1-4*x^2) + x/(1-x^2)^2", False,
         lambda n: arb(n) / 2 if n % 2 else arb(2) ** n / (arb.pi() * n / 2).sqrt()),
        ("a(n) = (1+(-1)^n)*n! + 3^n", False,
         lambda n: arb(3) ** n if n % 2 else 2 * arb(n + 1).gamma()),
    ],
)  # fmt: skip
def test_a_late_part_and_each_class_get_their_true_law(text, egf, true):
    law = parse(text).asymptotics(egf=egf)
    assert law.derived
    for n in (10**9, 10**9 + 1):
        assert abs(log_size(law(n)) - log_size(true(n))) < 1e-2


@pytest.mark.parametrize("text", ["x^2*exp(x)+x^80/(1-4*x)", "x^2+x^200/(1-4*x)"])
def test_a_zero_that_hides_beside_a_pole_is_counted(text):
    law = parse(f"1/(1-x-({text}))").asymptotics()
    assert law.derived and abs(float(law(10**6 + 1) / law(10**6)) - 4) < 1e-9


# Each has the growth d^n, up to smaller factors.
GROWING = ["1/(1-D*x)", "1/sqrt(1-D*x)", "log(1-D*x)", "exp(x)/(1-D*x)"]


@pytest.mark.slow
def test_random_sums_of_a_large_late_part_and_a_small_early_one(cases):
    for rng in cases(6):
        small, large = sorted(rng.sample(range(2, 9), 2))
        early, late = (rng.choice(GROWING) for _ in range(2))
        delay = rng.choice([f"10^(-{rng.randint(50, 3000)})", f"x^{rng.randint(60, 250)}"])
        text = f"{early.replace('D', str(small))} + {delay}*{late.replace('D', str(large))}"
        text = rng.choice([text, f"({text})*(1+x)", f"({text})*exp(x)"])
        try:
            law = parse(text).asymptotics()
        except fps.DomainError:
            assert text[0] == "(", text  # Only a product may hide its parts.
            continue
        assert abs(log_size(law(10**9 + 1) / law(10**9)) - log(large)) < 1e-6, text


def test_a_part_whose_convergence_is_not_known_makes_an_estimate():
    assert parse("1/(1 - Sum_{k>=1} sigma(k)*x^k)").asymptotics().derived
    unknown = 1 / (1 - fps.ogf(lambda n: int(n in (1, 2, 7))) - x**9)
    assert not unknown.asymptotics().derived


@pytest.mark.parametrize(
    "text", ["a(n) = floor(log(n+1)/log(10)) + 1", "a(n) = 2^n + floor(n/5000)*3^n"]
)
def test_an_estimate_that_far_terms_refute_is_not_shown(text):
    with pytest.raises(fps.DomainError, match="refute"):
        parse(text).asymptotics()


@pytest.mark.parametrize("text", ["exp(14*x+exp(-x)-1)", "exp(x+exp(-x/20)-1)"])
def test_a_saddle_that_another_overtakes_gives_no_law(text):
    with pytest.raises(fps.DomainError):
        parse(text).asymptotics(egf=True)


@pytest.mark.parametrize("other", ["exp(x)/(1-2*x)", "1/sqrt(1-2*x)"])
def test_a_pole_with_a_tiny_residue_is_not_missed(other):
    f = parse(f"{other}*(1-3*x+x^250)/(1-3*x)")
    assert abs(f.asymptotics()(1500) * f[1500].denominator / f[1500].numerator - 1) < 1e-6


@pytest.mark.slow
def test_terms_say_nothing_of_a_part_that_starts_after_them():
    with pytest.raises(fps.DomainError, match="too late"):
        parse("(1-x^6000)*Sum_{k>=1} k^k*x^k").asymptotics()
