"""The series type, on inputs that have tripped other systems."""

import math
from decimal import Decimal
from fractions import Fraction as F
from itertools import count

import numpy
import pytest
import sympy
from flint import fmpq, fmpz

import fps
from fps import O, cos, cosh, cot, exp, log, sin, sqrt, tan, x


def terms(text):
    return [F(term) for term in text.split()]


@pytest.mark.parametrize(
    "make, first, expected",
    [
        (lambda: fps.ogf(lambda n: F(1, math.factorial(n))), 0, "1 1 1/2 1/6 1/24"),
        (lambda: 1 / (x / (1 - x)), -1, "1 -1 0 0"),
        (lambda: -exp(-2 * x) / x - exp(-x) / x**5, -5, "-1 1 -1/2 1/6 -25/24 241/120"),
        (lambda: 1 / (1 / x + 1), 1, "1 -1 1 -1"),
        (lambda: 1 / (x**-2 + x**-3), 3, "1 -1 1 -1"),
        (lambda: sin(x) / x**2, -1, "1 0 -1/6 0 1/120"),
        (lambda: x / (1 - x**2), 0, "0 1 0 1 0 1 0 1 0 1 0"),
        (lambda: cosh(0 * x), 0, "1 0 0 0"),
        (lambda: exp(1 - exp(x)), 0, "1 -1 0 1/6 1/24 -1/60 -1/80"),
        (lambda: (sin(x) - x) / x**3, 0, "-1/6 0 1/120"),
        (lambda: (1 - sqrt(1 - 4 * x)) / (2 * x), 0, "1 1 2 5 14"),
        (lambda: sqrt(4 + x), 0, "2 1/4 -1/64"),
        (lambda: (-8 + x) ** F(1, 3), 0, "-2 1/12"),
        (lambda: cot(x), -1, "1 0 -1/3"),
        (lambda: (1 + x) ** x, 0, "1 0 1 -1/2"),
        (lambda: (1 + x + x**2)(1 / x + 1), -2, "1 3 3 0"),
        (lambda: ((1 + x) ** 70 / (1 + x) ** 68)(2 + x), 0, "9 6 1 0"),
        (lambda: (x + 1 / x)(exp(x)), 0, "2 0 1"),
        (lambda: exp(x).hadamard(1 / (1 - 2 * x)), 0, "1 2 2 4/3"),
        (lambda: cos(sqrt(x)), 0, "1 -1/2 1/24"),
        (lambda: 1 / (exp(x**5000) - 1), -5000, "1 0"),
        (lambda: x**10**12, 0, "0 0 0"),
        (lambda: (1 + x) ** 10**12, 0, "1 1000000000000"),
    ],
)
def test_known_expansions_at_every_length(make, first, expected):
    expected = terms(expected)
    for length in range(1, len(expected) + 1):
        assert make()[first : first + length] == expected[:length]


@pytest.mark.parametrize(
    "make, text",
    [
        (lambda: tan(x), "x + x^3/3 + 2*x^5/15 + O(x^7)"),
        (lambda: (x + O(x**5)) + O(x**4), "x + O(x^4)"),
        (lambda: O(x**5) / x, "O(x^4)"),
        (lambda: x * (1 + O(x**3)), "x + O(x^4)"),
        (lambda: cos(x + O(x**3)), "1 - x^2/2 + O(x^4)"),
        (lambda: (x**2 + O(x**4)) ** 3, "x^6 + O(x^8)"),
        (lambda: 1 / (x + x**2 + O(x**4)), "1/x - 1 + x + O(x^2)"),
        (lambda: fps.ogf([1, 2])(x**3), "1 + 2*x^3 + O(x^6)"),
        (lambda: (x**2 - 2 * x)(1 + x + O(x**2)), "-1 + x^2 + O(x^3)"),
        (lambda: (lambda f: f - f)(exp(x + O(x**3))), "O(x^3)"),
        (lambda: 0 * O(x), "0"),
        (lambda: fps.ogf([]), "O(1)"),
        (lambda: (1 - x) ** 2 / (-3 * x**2), "-1/(3*x^2) + 2/(3*x) - 1/3"),
        (lambda: sqrt(x + x**2).truncate(2), "x^(1/2) + x^(3/2)/2 + O(x^2)"),
        (lambda: (x**2 + x**3).revert().truncate(2), "x^(1/2) - x/2 + 5*x^(3/2)/8 + O(x^2)"),
    ],
)
def test_precision_and_printing(make, text):
    assert str(make()) == text


def test_an_unknown_tail_stays_unknown():
    f = (exp(x) - 1 + O(x**10)).revert()
    assert f[1:] == [F((-1) ** (n + 1), n) for n in range(1, 10)]
    assert list(1 / (1 - x + O(x**15))) == [1] * 15
    assert (f.order, exp(x).order, exp(x).truncate(10**9).order) == (10, None, 10**9)
    for read in (lambda: f[10], lambda: f.coefficients(11), lambda: (f * exp(x))[10**9],
                 lambda: f.agrees_with(log(1 + x), 11), lambda: 1 / O(x**3), lambda: exp(O(1)),
                 lambda: O(x).valuation()):  # fmt: skip
        with pytest.raises(fps.PrecisionError):
            read()


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: log(x), "but it is 0"),
        (lambda: exp(1 / x), "pole"),
        (lambda: x**9 * exp(1 / sin(x)), "pole"),
        (lambda: (1 / (1 - x))(1), "zero"),
        (lambda: (x**2).revert(), r"x\^\(1/2\)"),
        (lambda: (1 + x).revert(), "constant term"),
        (lambda: exp(x)(1 + x), "Only a rational function"),
        (lambda: (1 / x).integral(), "log"),
        (lambda: x / 0, "zero"),
        (lambda: 0 / (1 / (1 - x) - (1 + x) / (1 - x**2)), "zero"),
        (lambda: O(1 + x), "single power"),
        (lambda: x.power(2, "magic"), "unknown method"),
    ],
)
def test_no_exact_answer(make, cause):
    with pytest.raises(fps.DomainError, match=cause):
        make().coefficients(3)


@pytest.mark.parametrize("half", [F(1, 2), fmpq(1, 2), sympy.Rational(1, 2)])
@pytest.mark.parametrize("two", [2, fmpz(2), numpy.int64(2), sympy.Integer(2)])
def test_numbers_in_and_out(half, two):
    found = (two * x**two + x * half + (two - x**0)).coefficients(two + 1)
    assert [(type(c), c) for c in found] == [(int, 1), (F, F(1, 2)), (int, 2)]
    assert ((1 + x) ** half)[two] == F(-1, 8)


@pytest.mark.parametrize("value", [0.5, numpy.float32(0.5), Decimal("0.5")])
def test_floats_are_refused_with_the_cure(value):
    for use in (lambda: x + value, lambda: x**value, lambda: fps.ogf([value]), lambda: exp(value),
                lambda: fps.ogf(lambda n: value)[0]):  # fmt: skip
        with pytest.raises(TypeError, match=r"Fraction\(1, 2\)"):
            use()


def test_equality_never_guesses():
    assert 1 / (1 - x) == (1 + x) / (1 - x**2)
    assert 1 / (1 - x) != 1 / (1 - x) + x**5000
    assert (1 + x) ** 2 - x * (2 + x) == 1
    assert sin(x) != tan(x)
    assert sin(x).truncate(3) == tan(x).truncate(3) != tan(x).truncate(2)
    assert x != "x"
    for a, b in [(fps.ogf(lambda n: 1), 1 / (1 - x)), (exp(x).truncate(4), exp(x))]:
        with pytest.raises(fps.UndecidableError, match="agrees_with"):
            assert a == b
        assert a.agrees_with(b, 4)


def test_valuation():
    assert (tan(sin(x)) - sin(tan(x))).valuation() == 7
    assert ((1 - cos(x)) ** 2000 / x).valuation() == 3999
    assert (x - x).valuation() == math.inf
    assert (sin(x) ** 2 + cos(x) ** 2 - 1).valuation() == math.inf
    with pytest.raises(fps.UndecidableError):
        fps.ogf(lambda n: 0).valuation()


def test_nothing_endless_is_walked():
    with pytest.raises(TypeError, match="endless"):
        list(exp(x))
    with pytest.raises(fps.DomainError, match="endless"):
        exp(x)[3:]
    with fps.limits.override(terms=5000), pytest.raises(fps.LimitError):
        fps.ogf(count())


def test_building_reads_no_coefficient():
    asked = []
    f = fps.ogf(lambda n: asked.append(n) or n)
    g = exp(f) / (1 + f) + f.revert()(f)
    assert asked == []
    g[3]
    assert len(asked) == len(set(asked)) > 0


def test_looking_ahead_never_causes_an_error():
    data = list(range(20))
    f = 2 * fps.ogf(data.__getitem__)
    assert [f[n] for n in range(20)] == [2 * n for n in data]


def test_a_rule_may_read_its_own_earlier_terms():
    f = fps.ogf(lambda n: (f * f)[n - 1] if n else 1)
    assert f.coefficients(40)[-1] == math.comb(78, 39) // 40
    g = fps.ogf(lambda n: g[n])
    with pytest.raises(fps.DomainError, match="by itself"):
        g[0]


@pytest.mark.slow
def test_deep_graphs_need_no_recursion():
    total, nested = 0 * x, x
    for k in range(20_000):
        total, nested = total + x ** (k % 100) * sin(x), x / (1 - nested)
    assert total.coefficients(3) == [0, 200, 200]
    assert nested.coefficients(6) == [0, 1, 1, 2, 5, 14]


def test_immutable():
    with pytest.raises(AttributeError):
        x.order = 3


def test_short_polynomials_and_huge_indices():
    assert (1 + x).egf_terms(380) == [1, 1] + [0] * 378
    assert [(1 / (1 - x))[2**63 + i] for i in (-2, -1, 0)] == [1, 1, 1]


def test_numbers_of_any_length_have_a_repr():
    big, digits = 10**5000, "1" + "0" * 5000
    f = fps.exp(big * x)
    for thing in (f.recurrence(), f.differential_equation(), f.rows(3), fps.Terms([big])):
        assert digits in repr(thing)
    assert repr((1 + x / 2).rows(2)) == "[[1], [Fraction(1, 2)]]"


def test_a_notebook_shows_a_refusal_as_text():
    f = fps.log(fps.sin(x))
    assert f._repr_latex_() is None and "log needs" in repr(f)


def test_an_end_that_hides_behind_a_disguised_constant():
    f = (fps.exp(x) * fps.exp(-x))(fps.ogf([0, 1, 2, 0]))
    assert str(f) == "1 + O(x^7)"
    with pytest.raises(fps.UndecidableError):
        f.order
    assert (f + fps.ogf([1] * 3000)).order == 3000
