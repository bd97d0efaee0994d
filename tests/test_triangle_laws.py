"""Closed forms, equations and limit laws of triangles."""

import pickle
from fractions import Fraction
from math import comb, exp, factorial, log

import pytest

import fps
from fps import triangle
from fps.basics.switch import thresholds_lowered


def same_entries(T, U):
    return all(T[n, k] == U[n, k] for n in range(12) for k in range(26))


@pytest.mark.parametrize(
    "text, entry",
    [
        ("A(x) = 1 + x*A(x)*(A(x) - 1 + y)", lambda n, k: comb(n, k) * comb(n, k - 1) // n),
        ("E.g.f.: exp(y*x/(1-x))", lambda n, k: comb(n - 1, k - 1) * factorial(n) // factorial(k)),
        ("1/(1 - 3*x + 2*x*y)", lambda n, k: comb(n, k) * (-2) ** k * 3 ** (n - k)),
        ("1/(1 - x*(1 + y)^2)", lambda n, k: comb(2 * n, k)),
        (
            "1/(1 - 2*x*y + x^2)",
            lambda n, k: (n - k + 1) % 2 * (-1) ** ((n - k) // 2) * 2**k * comb((n + k) // 2, k),
        ),
        ("A = 1 + x*A + y*x^2*A^2", lambda n, k: comb(n, 2 * k) * comb(2 * k, k) // (k + 1)),
    ],
)
def test_closed_forms_are_derived_and_read_back(text, entry):
    form = (T := triangle(text)).closed_form()
    read = triangle(str(form))
    assert form.derived and same_entries(T, read)
    assert [read[50, k] for k in range(1, 51)] == [entry(50, k) for k in range(1, 51)]


def test_a_closed_form_that_fails_in_a_late_row_is_not_derived():
    with pytest.raises(fps.DomainError, match="there may be one"):
        triangle("1/(1 - x - x*y) + x^50*y").closed_form()
    with pytest.raises(fps.DomainError, match="there may be one"):
        triangle("1/(1 - x - x*y - x^2*y)").closed_form()


@pytest.mark.parametrize(
    "rule, egf",
    [
        ("T(n-1,k-1) + T(n-1,k), T(n,0) = 2^n, T(n,n) = n + 1", False),
        ("T(n-1,k-1) + k*(k+1)*T(n-1,k+1), T(0,0) = 1", False),
        ("(n-k)*T(n-1,k-1) + (k+1)*T(n-1,k), T(0,0) = 1", True),
        ("T(n-1,k-1) + k*T(n-1,k), T(n,1) = T(n,n) = 1", True),
        ("T(n-1,k-1) + 2*T(n-1,k) + T(n-1,k+1), T(n,0) = T(n-1,0) + T(n-1,1), T(0,0) = 1", False),
        ("T(n-1,k-1) + T(n-2,k), T(0,0) = 1, T(20,3) = 7", False),
    ],
)
def test_the_equation_of_a_recurrence_has_its_entries(rule, egf):
    equation = (T := triangle(f"T(n,k) = {rule}")).equation(egf)
    read = triangle(str(equation))
    assert equation.derived and same_entries(T, read) and read[23, 4] == T[23, 4]


def test_a_rule_that_was_given_is_no_guess():
    assert triangle("T(n,k) = T(n-1,k-1) + k*T(n-1,k), T(0,0) = 1").recurrence().derived
    late = triangle("T(n,k) = T(n-1,k-1) + k*T(n-1,k), T(0,0) = 1, T(37,2) = 1")
    with pytest.raises(fps.DomainError, match=r"fails at the given T\(37,2\)"):
        late.recurrence()


def test_lines_of_a_triangle_know_their_formulas():
    T = triangle("T(n,k) = binomial(n,k)^2")
    assert str(T.row_sums().closed_form()) == "a(n) = binomial(2*n, n)"
    assert T.diagonal(1) == fps.parse("a(n) = n^2") == T.column(1)
    assert T.series == fps.parse("1/sqrt((1 - x - x*y)^2 - 4*x^2*y)")
    assert pickle.loads(pickle.dumps(T.column(2)))[:5] == [0, 0, 1, 9, 36]
    eulerian = triangle("(y - 1)/(y - exp((y - 1)*x))", egf=True)
    assert eulerian.column(1) == fps.parse("a(n) = 2^n - n - 1")
    assert eulerian.row_sums() == fps.parse("a(n) = n!")


# Flajolet and Sedgewick, "Analytic Combinatorics", chapter IX.
@pytest.mark.parametrize(
    "text, mean, variance",
    [
        ("E.g.f.: (y - 1)/(y - exp((y - 1)*x))", 500, 1000 / 12),
        ("A(x) = 1 + x*A(x)*(A(x) - 1 + y)", 500, 125),
        ("(1 + x*(1-y) - sqrt(1 - 2*x*(1+y) + x^2*(1-y)^2))/(2*x)", 500, 125),
        ("E.g.f.: (1 - x)^(-y)", log(1000), log(1000)),
        ("E.g.f.: 1/(1 - y*(exp(x) - 1))", 500 / log(2), 250 * (1 - log(2)) / log(2) ** 2),
        ("1/(1 - y*x/(1 - x))", 500, 250),
        ("1/(1 - x^2 - y*x^2)", 250, 125),
        ("T(n,k) = T(n-1,k-1) + 3*T(n-1,k), T(0,0) = 1", 250, 187.5),
    ],
)
def test_normal_laws(text, mean, variance):
    law = triangle(text).limit_law()
    assert law.kind == "normal" and law.mean.derived and law.variance.derived
    assert [float(law.mean(1000)), float(law.variance(1000))] == pytest.approx([mean, variance])


@pytest.mark.parametrize(
    "text, probability",
    [
        ("E.g.f.: exp((y - 1)*x)/(1 - x)", lambda k: exp(-1) / factorial(k)),
        ("E.g.f.: exp(log(1/(1-x)) + (y-1)*x^2/2)", lambda k: exp(-0.5) / 2**k / factorial(k)),
        ("1/(1 - y*(1 - sqrt(1 - 4*x))/2)", lambda k: k / 2 ** (k + 1)),
    ],
)
def test_discrete_laws(text, probability):
    law, expected = triangle(text).limit_law(), [*map(probability, range(6))]
    assert law.kind == "discrete"
    assert [*map(float, law.pgf[:6])] == pytest.approx(expected) == law._probabilities(6)


@pytest.mark.parametrize(
    "text",
    [
        "1/((1 - x)*(1 - x*y))",  # Uniform.
        "1/(1 - x*y) + 1/(1 - x*(1 + y^2)/2)",  # Half of it stays at the mean.
        "1/(1 - x*(1+y)/2) + (y-1)^2*x^2/(1 - x*(1+y)/2)^2/100",  # A higher pole, except at y = 1.
        "(1 - x)^(-y) + (1 - x)^(-(1 + y^2)/2)",  # Two normal laws with different variances.
        "1/(1 - x*y)",
    ],
)
def test_a_variance_that_grows_does_not_make_a_law_normal(text):
    assert triangle(text).limit_law().kind == "unknown"


def test_moments_without_a_theorem():
    law = triangle("T(n,k) = binomial(n,k)^2").limit_law()
    assert (law.kind, str(law.variance)) == ("unknown", "variance ~ n/8")
    blocks = triangle("exp(y*(exp(x) - 1))", egf=True)
    assert not (law := blocks.limit_law()).mean.derived
    assert float(law.variance(150)) == pytest.approx(float(blocks.variance(150)), rel=0.02)
    with pytest.raises(fps.DomainError, match="row 1 has a negative entry"):
        triangle("1/(1 - 3*x + x*y)").limit_law()


@pytest.mark.parametrize("text", ["(y-1)/(y - exp((y-1)*x))", "x*y^3*exp(y*tan(x))", "exp(y*x^2)"])
def test_rows_by_a_derived_recurrence(text):
    with thresholds_lowered():
        rows = triangle(text, egf=True).rows(20)
    assert rows == triangle(text, egf=True).rows(20)


def test_a_riordan_array_is_checked_against_an_entry():
    terms = [comb(n, k) for n in range(8) for k in range(n + 1)]
    lines = [
        "Riordan array (1/(1-x), x/(1-x)).",
        "Inverse of the Riordan array (1/(1+x), x/(1+x)).",
    ]
    entry = fps.oeis.Entry("A007318", terms, 0, keywords=["tabl"], formulas=lines)
    assert [verdict.status for verdict in fps.oeis.check(entry)] == ["agrees", "unread"]


def test_doubtful_ranges_are_refused_or_noted():
    with pytest.raises(fps.DomainError, match="its rows do not end"):
        fps.triangle("T(n,k) = n + k, 0 <= n <= k")
    T = fps.triangle("T(n,k) = T(n-1,k-1) + T(n-1,k), T(n,0) = 1, T(n,n) = 2")
    assert "differ at T(0,0)" in T.notes[-1]
    T = fps.triangle("T(n,k) = k*T(n-1,k) + T(n-1,k-1), T(n,1) = T(n,n) = 1")
    assert fps.triangle(str(T.recurrence())).rows(4) == [[0], [0, 1], [0, 1, 1], [0, 1, 3, 1]]


def test_the_mean_of_a_far_row():
    assert fps.triangle("E.g.f.: (1-x)^(-y)").mean(500) == sum(
        Fraction(1, k) for k in range(1, 501)
    )
