"""Laws with exact constants, against the literature and against far terms."""

import pickle
from math import log, log2

import pytest
from flint import arb, ctx, fmpq

import fps
from fps import parse
from fps.asymptotics import divide_and_conquer
from fps.asymptotics.identification import identified
from fps.basics.budget import NotApplicable
from fps.basics.flint_state import at_precision
from fps.expressions.printer import text
from fps.series.core import node_of

MERGESORT = "T(n) = T(floor(n/2)) + T(ceiling(n/2)) + n - 1, T(1) = 0"


def quotient(f, law, n):
    return float(arb(f[n].numerator) / f[n].denominator / law(n))


@pytest.mark.parametrize(
    ("rule", "law"),
    [
        ("a(n) = n^n", "n^n"),
        ("a(n) = (n+1)^(n-1)", "exp(1)*n^(n - 1)"),
        ("a(n) = (-n)^n + 3^n", "(-1)^n*n^n"),
        ("a(n) = 2^(n^2) + n!", "2^(n^2)"),
        ("a(n) = harmonic(n)", "log(n)"),
        ("a(n) = Sum_{k=1..n} 1/k", "log(n)"),
        ("a(n) = floor(n*sqrt(2))", "sqrt(2)*n"),
        ("a(n) = binomial(n, floor(n/2))", "2^(n + 1/2)/sqrt(Pi*n)"),
        ("a(n) = n^20*binomial(2*n,n) + (41/10)^n", "(41/10)^n"),
        ("a(n) = Sum_{k=0..n} binomial(n,k)^3", "2*8^n/(sqrt(3)*Pi*n)"),
        ("a(n) = n*a(n-1) + (-1)^n, a(0) = 1", "exp(-1)*n!"),
        ("C(n) = n + 1 + (2/n)*Sum_{k=0..n-1} C(k), C(0) = 0", "2*n*log(n)"),
        ("1/(1 + x + x^2)", "2*cos(2*Pi*n/3 + Pi/6)/sqrt(3)"),
        (MERGESORT, "n*log(n)/log(2)"),
        ("a(n) = a(floor(n/2)) + 1, a(0) = 0", "log(n)/log(2)"),
        ("a(n) = a(floor(n/2)) + a(ceiling(n/2)) + 1, a(1) = 1", "2*n"),
        ("a(n) = a(floor(n/5)) + a(floor(7*n/10)) + n, a(0) = 0", "10*n"),
    ],
)
def test_derived_laws(rule, law):
    assert str(parse(rule).asymptotics()) == f"a(n) ~ {law}"


@pytest.mark.parametrize(
    "rule",
    [
        "a(n) = binomial(n^2, n)",
        "a(n) = (2*n+1)!!*Lucas(n)/n^n",
        "a(n) = binomial(-n, n)/n^n",
        "a(n) = Sum_{k=0..n} binomial(n,k)*k^n",
        "a(n) = Sum_{k=0..n} binomial(n,k)^2*binomial(n+k,k)^2",
        "a(n) = a(n-1) + (n-1)*a(n-2), a(0) = 1, a(1) = 1",
        "Sum_{k>=0} x^(k^2)/Product_{j=1..k} (1-x^j)",
        "Sum_{k>=0} x^(k*(3*k-1)/2)*(Product_{j=1..k} (1+x^(2*j-1)))/Product_{j=1..k} (1-x^j)",
    ],
)
def test_the_error_falls(rule):
    law = (f := parse(rule)).asymptotics()
    near, far = (abs(quotient(f, law, n) - 1) for n in (101, 401))
    assert law.derived and far < 0.1 and far < 0.85 * near


def test_random_formulas_agree_with_their_terms(cases):
    parts = ["(#n+@)!", "binomial(3n+@, n)", "(n+@)^(#n)", "#^n", "Catalan(n+@)", "floor(n/2)!"]
    for rng in cases(6):
        factors = (
            f"({p.replace('#', str(rng.randint(1, 3))).replace('@', str(rng.randint(1, 3)))})"
            for p in rng.sample(parts, 3)
        )
        f = parse("a(n) = {}*{}/{} + n^n/n!^2".format(*factors))
        law = f.asymptotics(3)
        assert law.derived and all(abs(quotient(f, law, n) - 1) < 1e-3 for n in (400, 401))


def test_a_constant_that_is_identified_says_so():
    law = parse("a(n) = Sum_{k=0..n} k!").asymptotics()
    assert str(law).startswith("a(n) ~ n! (its constant is identified from")


def test_identification_needs_digits_and_a_short_form():
    def search():
        pi, exact = arb.pi(), 3 * arb(3).sqrt() / (4 * arb.pi())
        assert identified(exact + arb(0, 1e-45)) is None
        assert text(identified(exact).factor.shown()) == "3*sqrt(3)/(4*Pi)"
        assert text(identified(1 + arb(1).exp()).factor.shown()) == "1 + exp(1)"
        gammas = identified(arb(fmpq(1, 4)).gamma() ** 2 / pi**3).factor
        assert text(gammas.shown()) == "Gamma(1/4)^2/Pi^3"
        assert identified(exact + arb(10) ** -70) is None
        assert not any(identified(arb(k).sin() + arb(k).zeta()) for k in range(2, 6))
        return ctx.prec

    assert at_precision(search, 400) == 400


def test_bell_numbers_by_lambert():
    law = (f := parse("exp(exp(x) - 1)")).asymptotics(egf=True)
    assert str(law).endswith("where r = LambertW(n)")
    assert abs(float(f.egf_term(500) / law(500)) - 1) < 0.01


def test_a_fluctuation_has_its_bounds_and_its_values():
    # Flajolet and Golin (1994) have the range from -1 to -0.913 for mergesort.
    law = parse(MERGESORT).asymptotics(2)
    assert "P is periodic in log(n)/log(2), between about -1 and -0.914" in str(law)
    n = 3 * 10**20
    exact = n * (bits := (n - 1).bit_length()) - 2**bits + 1
    assert abs(float(pickle.loads(pickle.dumps(law))(n) - exact)) < 1e4
    karatsuba = parse("a(n) = 3*a(ceiling(n/2)) + n, a(1) = 1")
    assert "P*n^(log(3)/log(2))" in str(law := karatsuba.asymptotics())
    assert abs(quotient(karatsuba, law, 10**9 + 7) - 1) < 1e-4


def test_a_toll_with_a_logarithm():
    f = parse("a(n) = 2*a(floor(n/2)) + floor(n*log(n)), a(1) = 0")
    assert float(f.asymptotics()(2**40)) == pytest.approx(2**40 * log(2**40) * log2(2**40) / 2)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("a(n) ~ 4^n/sqrt(Pi*n).", "agrees"),
        ("a(n) ~ c*4^n/sqrt(n), where c = 0.5641895835...", "agrees"),
        ("a(n) ~ c*4^n/sqrt(n), where c = 0.5741895835...", "differs"),
        ("a(n) ~ 4^n/sqrt(2*Pi*n).", "differs"),
        ("a(n) ~ 4^n/(sqrt(Pi)*n).", "differs"),
        ("a(n) ~ c*4^n/sqrt(n).", "unread"),
        ("Sum_{k=1..n} a(k) ~ 4^n.", "unread"),
    ],
)
def test_check_tests_a_law(line, status):
    entry = fps.oeis.Entry("A900001", [1, 2, 6, 20, 70, 252], 0, "a(n) = (2*n)!/n!^2.", [line])
    assert [verdict.status for verdict in fps.oeis.check(entry)] == [status]


def test_a_factor_that_comes_to_zero_gives_no_periodic_law():
    assert (
        str(parse("T(n) = 3*T(floor(n/2)) + n - 3*floor(n/2), T(1) = 1").asymptotics())
        == "a(n) ~ n"
    )
    for toll in ("- (-1)^n", "+ (-1)^n", "- (n mod 2)", "+ [n = 5000]*10^6"):
        with pytest.raises(NotApplicable):
            node = node_of(parse(f"T(n) = 2*T(floor(n/2)) {toll}, T(1) = 1"))
            divide_and_conquer.law(node, 1)


@pytest.mark.parametrize(
    ("name", "line", "status"),
    [
        ("a(n) = 2^n*(1 + [n mod 7 = 5]).", "a(n) ~ 2^n.", "differs"),
        ("a(n) = binomial(2*n,n).", "a(n) ~ 4^n/sqrt(Pi*n)*log(n)/147.", "unread"),
        ("E.g.f.: 1/(2 - exp(x)).", "a(n) ~ n!/(2*log(2)^(n+1)).", "agrees"),
        ("a(n) = Fibonacci(n).", "a(n) ~ phi^n/sqrt(5), where phi is the golden ratio.", "agrees"),
        (
            "a(n) = Lucas(n).",
            "a(n) ~ c*d^n, where d = 1.6180339887... and c = 1.00000000...",
            "agrees",
        ),
    ],
)
def test_check_on_other_laws(name, line, status):
    f = parse(name)
    terms = f.egf_terms(12) if name.startswith("E.g.f.") else f[:12]
    entry = fps.oeis.Entry("A900001", terms, 0, name, [line])
    assert [verdict.status for verdict in fps.oeis.check(entry)] == [status]


def test_a_base_that_is_nearly_one_is_not_one():
    law = parse("a(n) = (1 - 1/10^200)^n/(n + 1)").asymptotics()
    assert float(law(10**200) * 10**200) == pytest.approx(0.36787944117144233)
