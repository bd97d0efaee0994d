"""Relations, closed forms and identities whose coefficients hold parameters or constants."""

import pickle
import random
from fractions import Fraction as F

import pytest

import fps
from fps import exp, parse, x
from fps.engine.evaluate import expand
from fps.engine.node import walk
from fps.engine.nodes.termwise import Substitute
from fps.engine.relations.rewrite import without_substitutions
from fps.series.core import node_of, wrap

u, v = fps.parameter("u"), fps.parameter("v")

SOLVED = [
    "a(n) = r*a(n-1) + s, a(0) = c",
    "a(n) = a*a(n-1) + b, a(0) = c",
    "a(n) = p*a(n-1) + q*a(n-2), a(0) = 0, a(1) = 1",
    "a(n) = a(n-1) + a(n-2) + a(n-3), a(0) = r, a(1) = q, a(2) = 1",
    "a(n) = 2*a(n-1) + n*r^n, a(0) = 0",
    "a(n) = n*a(n-1) + r^n, a(0) = 1",
    "a(n) = (n + r)*a(n-1), a(0) = 1",
    "a(n) = Sum_{k=0..n} binomial(a,k)*binomial(b,n-k)",
    "A(x) = 1 + y*x*A(x)^2",
    "(1 + x)^a",
    "sin(a*x)",
    "hypergeom([a, b], [c], x)",
    "exp(1 + x)/(1 - x)",
    "log(1 + Pi*x)",
    "1/(1 - sqrt(2)*x)",
]


@pytest.mark.parametrize("text", SOLVED)
def test_relations_and_closed_forms_read_back(text):
    terms = (f := parse(text))[:7]
    form = pickle.loads(pickle.dumps(f.closed_form()))
    assert [form(n) for n in range(7)] == terms == parse(str(form))[:7]
    assert parse(pickle.loads(pickle.dumps(f.recurrence())).oeis())[:7] == terms
    assert parse(f.differential_equation().oeis())[:7] == terms


def test_a_closed_form_names_the_values_at_which_it_fails():
    form = parse("1/((1 - p*x)*(1 - r*x)*(1 - 2*x))", "x").closed_form()
    assert set(str(form).split("(unless ")[1][:-1].split(" or ")) == {"p = r", "p = 2", "r = 2"}
    assert "unless" not in str(parse("exp(r*x)").closed_form())


def test_no_letter_is_printed_in_two_meanings():
    f = (1 + x) ** fps.parameter("n")
    assert str(f.closed_form()) == "a(m) = binomial(n, m)"
    assert str(f.recurrence()) == "m*a(m) + (m - n - 1)*a(m-1) = 0 for m >= 0"


@pytest.mark.parametrize(
    "left, right",
    [
        ("Sum_{k=0..n} binomial(a,k)*binomial(b,n-k)", "binomial(a + b, n)"),
        ("hypergeom([-n, b], [c], 1)", "pochhammer(c - b, n)/pochhammer(c, n)"),
        (
            "hypergeom([-n, p, b], [c, 1 + p + b - c - n], 1)",
            "pochhammer(c-p,n)*pochhammer(c-b,n)/(pochhammer(c,n)*pochhammer(c-p-b,n))",
        ),
    ],
    ids=["Vandermonde", "Gauss", "Saalschütz"],
)
def test_classical_sums_with_their_parameters_free(left, right):
    assert parse(f"a(n) = {left}") == parse(f"a(n) = {right}")


@pytest.mark.slow
def test_an_identity_that_fails_late_is_not_proved():
    f = parse("a(n) = Sum_{k=0..n} binomial(p,k)*binomial(r,n-k)")
    assert f != parse("a(n) = binomial(p + r, n) + binomial(n, 30)")


def test_moments_have_closed_forms_and_laws():
    eulerian = (u - 1) / (u - exp((u - 1) * x))
    second = eulerian.derivative(u).derivative(u).subs(u=1)
    assert str(second.closed_form()) == "a(n) = (n - 2)*(3*n - 5)/12 for n >= 2"
    leaves = parse("A(x) = 1 + x*A(x)*(A(x) - 1 + u)").derivative(u).subs(u=1)
    assert str(leaves.closed_form()) == "a(n) = binomial(2*n, n)/2 for n >= 1"
    law = ((1 - x) ** -u).derivative(u).subs(u=1).asymptotics()
    assert law.derived and str(law) == "a(n) ~ log(n)"


def random_series(rng, depth):
    """It has no constant term, and its coefficients are polynomials in u and v."""
    if not depth:
        return x * rng.choice([1, u, u - 1, u * v, 1 + u * x])
    f, g = random_series(rng, depth - 1), random_series(rng, rng.randrange(depth))
    return rng.choice(
        [
            lambda: f + g,
            lambda: f * g / x,
            lambda: f / (1 - g),
            lambda: (exp((u - 1) * f) - 1) / (u - 1),
            lambda: fps.sqrt(1 + f) - 1,
            lambda: fps.log(1 + f) + fps.tan(g),
            lambda: f(g),
            lambda: (x + x * f).revert(),
            lambda: f.derivative(u) + g.integral(),
            lambda: fps.fixed_point(lambda A: f + g * A**2),
        ]
    )()


def test_a_value_in_the_formula_gives_the_terms_with_that_value():
    rng, rewritten = random.Random(23), 0
    for _ in range(60):
        f = random_series(rng, 2).subs(u=rng.choice([1, 1, 0, F(-1, 2), v, u + 1]))
        expand(node_of(f), 1)
        graph = without_substitutions(node_of(f))
        rewritten += not any(isinstance(part, Substitute) for part in walk(graph))
        assert wrap(graph)[:8] == f[:8]
    assert rewritten > 50


def test_a_late_pole_in_a_parameter_is_not_proved_away():
    with pytest.raises(fps.DomainError):
        fps.parse("r^20/(r + x)").subs(r=0) == 0  # noqa: B015


@pytest.mark.parametrize("text", ["1/(1 - n*x)", "(1 + x)^n", "1/(1 - a*x - n*x^2)"])
def test_a_parameter_called_n_reads_back(text):
    f = fps.parse(text)
    assert fps.parse(f.recurrence().oeis())[:6] == f[:6]
