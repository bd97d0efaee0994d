"""Roots, logarithms and integrals away from the point where a stand-in or a parameter is small."""

from fractions import Fraction

import pytest

import fps
from fps import I, log, multivariate, parse, pi, sqrt, x

A = fps.parameter("a")


def test_derivatives_of_an_absolute_value_at_random_points(cases):
    for rng in cases(13):
        corner, point = rng.sample(range(-4, 5), 2)
        slope = 1 if point > corner else -1
        assert parse(f"d/dx sqrt((x - ({corner}))^2)", at=point)[:2] == [slope, 0]
        assert parse(f"x*f'({point}), where f(t) = sqrt((t - ({corner}))^2)")[1] == slope
        assert parse(f"d/dx log((x - ({corner}))^2)", at=point)[0] == Fraction(2, point - corner)


def test_integrals_of_an_absolute_value_are_right_or_refused(cases):
    for rng in cases(20):
        corner, low, high = (rng.randint(-3, 3) for _ in range(3))
        text = f"x*Integral_{{t={low}..{high}}} sqrt((t - ({corner}))^2) dt"
        area = Fraction(
            (high - corner) * abs(high - corner) - (low - corner) * abs(low - corner), 2
        )
        try:
            assert parse(text)[1] == area, text
        except fps.DomainError as error:
            assert min(low, high) < corner < max(low, high) and "run across" in str(error), text


@pytest.mark.parametrize(
    "text",
    [
        "x + Integral_{t=-1..1} 1/t^2 dt",
        "Integral_{t=-x..x} 1/t^2 dt",
        "Integral_{t=-1..x} 1/t^2 dt",
        "x + Integral_{t=0..2} 1/(1-t)^2 dt",
        "Integral_{t=0..x} sqrt((t-x/2)^2) dt",
    ],
)
def test_an_integral_across_a_singularity_is_refused(text):
    with pytest.raises(fps.DomainError, match="run across"):
        parse(text)[:3]


def test_integrals_that_cross_nothing():
    assert parse("Integral_{t=1..x} 1/t^2 dt") == 1 - 1 / x
    assert parse("Integral_{t=-x..x} sin(t)/t dt")[:4] == [0, 2, 0, Fraction(-1, 9)]
    equation = parse("Integral_{t=0..x} exp(-t^2) dt").differential_equation()
    assert str(equation) == "A''(x) + 2*x*A'(x) = 0"


def test_a_value_that_is_not_positive():
    assert log(-A + x).subs(a=-1)[:3] == [0, 1, Fraction(-1, 2)]
    assert ((A + x) ** Fraction(1, 3)).subs(a=-8)[:2] == [-2, Fraction(1, 12)]
    with pytest.raises(fps.DomainError, match="to be positive"):
        (log(-A) + x).subs(a=-1)[0]


def test_the_side_of_a_branch_cut():
    assert [sqrt(-4 + c * x**k)[0] for c, k in ((I, 1), (-I, 1), (-I, 9), (1, 1))] == [
        2 * I, -2 * I, -2 * I, 2 * I,
    ]  # fmt: skip
    assert log(-1 - I * x)[0] == -pi * I and log(-1 + I * x)[0] == pi * I


@pytest.mark.parametrize(
    "F",
    [
        lambda x, y: (x * y).integral(),
        lambda x, y: fps.exp(x + y).derivative(),
        lambda x, y: fps.fixed_point(lambda A: 1 + x * y * A(x**2)),
        lambda x, y: fps.infinite_sum(lambda k: (y**k).integral()),
        lambda x, y: fps.transforms.euler(x + y),
    ],
)
def test_an_operation_on_the_total_degree_is_refused(F):
    with pytest.raises(fps.DomainError, match="in several variables"):
        multivariate(F)


def test_calculus_on_one_variable_alone():
    f = multivariate(lambda u, v: fps.exp(u).integral() * fps.tan(x)(v))
    assert f[3, 3] == Fraction(1, 18)


def test_the_value_of_a_series_that_is_rational_by_its_equation():
    assert parse("b(x) = (x/2 + x^2/4)*b(x) + x^2/4").derivative()(1) == 6


@pytest.mark.parametrize(
    "text, value", [("sqrt(y^2+x)", -1), ("sqrt(2*y^2+x)", -2), ("1-y-sqrt((1-y)^2-4*x)", 2)]
)
def test_a_value_that_moves_a_root_off_its_branch_is_refused(text, value):
    with pytest.raises(fps.DomainError, match="before taking the root"):
        parse(text).subs(y=value)
    assert parse(text).subs(y=Fraction(1, 2))[:4] == parse(text.replace("y", "(1/2)"))[:4]


@pytest.mark.parametrize(
    "integrand",
    [
        "Sum_{k=3..3} sqrt((k*t-1)^2)",
        "Sum_{k>=0} x^k*sqrt((k*t-100)^2)",
        "x*sqrt(t^2-2*a*t+a^2)",
        "sqrt(t^2-2*t*x+x^2)",
    ],
)
def test_a_hidden_zero_of_a_radicand_is_not_crossed(integrand):
    with pytest.raises(fps.DomainError, match="radicand"):
        parse(f"Integral_{{t=0..1}} {integrand} dt", "x")[1]
