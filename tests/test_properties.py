"""Laws that hold for every expression."""

import pickle
import random
from fractions import Fraction

import pytest
from expressions import build, exponents, expressions, numbers, oracle
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fps
from fps import x
from fps.basics.switch import shortcuts_off


@settings(max_examples=300)
@given(expressions())
def test_agrees_with_the_oracle(tree):
    assert build(tree).coefficients(9) == oracle(tree, 9)


@given(expressions(3), expressions(3), expressions(3), st.integers(-3, 3))
def test_ring_laws(a, b, c, shift):
    f, g, h = build(a) * x**shift, build(b), build(c)
    with shortcuts_off():
        assert (f * g).agrees_with(g * f, 10)
        assert ((f * g) * h).agrees_with(f * (g * h), 10)
        assert (f * (g + h)).agrees_with(f * g + f * h, 10)
        assert (f * g).derivative().agrees_with(f.derivative() * g + f * g.derivative(), 10)


@given(expressions(3), st.sampled_from([1, 2, 3, Fraction(1, 2), Fraction(2, 3)]), exponents)
def test_reversion_is_an_inverse(tree, valuation, step):
    f = x**valuation * (1 + x ** abs(step) * build(tree))
    assert f(f.revert()).agrees_with(x, 4)
    assert f.revert()(f).agrees_with(x, 4)


@given(expressions(3), exponents, st.integers(-2, 2))
def test_power_methods_agree(tree, e, shift):
    f = x**shift * (64 + x * build(tree))
    reference = f.power(e, "binary").truncate(12)
    for method in ("auto", "gould", "exp-log"):
        assert f.power(e, method).truncate(12) == reference


@given(expressions(), st.permutations([1, 2, 5, 17, 40, 60]), st.integers(-3, 0))
def test_more_terms_never_change_earlier_ones(tree, counts, shift):
    with shortcuts_off():
        whole = (build(tree) * x**shift)[-3:60]
    f = build(tree) * x**shift
    for count in counts:
        assert f[-3:count] == whole[: count + 3]
        assert f[count - 1] == whole[count + 2]


@settings(max_examples=300)
@given(expressions(4), st.integers(0, 99), st.sampled_from(["plain", "inverse", "pole", "root"]))
def test_a_truncated_input_never_claims_too_much(tree, seed, wrapper):
    def wrapped(f):
        return {"plain": lambda: f, "inverse": lambda: 1 / f, "pole": lambda: (1 + x + x**2)(f / x),
                "root": lambda: fps.sqrt(f * f)}[wrapper]()  # fmt: skip

    try:
        f = wrapped(build(tree, fps.ogf))
        order = f.order
    except (fps.PrecisionError, ZeroDivisionError):
        assume(False)
    rng = random.Random(seed)
    whole = wrapped(build(tree, lambda c: fps.polynomial([*c, *rng.sample(range(1, 99), 3)])))
    assert f.agrees_with(whole, 9 if order is None else order)
    if order is not None:
        with pytest.raises(fps.PrecisionError):
            f[order]


@given(expressions(4))
def test_a_parameter_acts_like_its_value(tree):
    y = fps.parameter("y")
    symbolic = build(tree, lambda c: fps.polynomial(c) + y * x / (y + 1))
    numeric = build(tree, lambda c: fps.polynomial(c) + 2 * x / 3)
    assert symbolic.subs(y=2).coefficients(6) == numeric.coefficients(6)


@given(expressions(4), st.sampled_from([0, -2, Fraction(1, 3)]), st.booleans(), numbers)
def test_printing_and_parsing_back(tree, shift, symbolic, c):
    y = fps.parameter("y")
    f = build(tree) * x**shift * (y / (y - 2) + c * y * x if symbolic else 1)
    assert fps.parse(str(f.truncate(5))) == f.truncate(5)


@given(expressions(4))
def test_pickling(tree):
    assert pickle.loads(pickle.dumps(build(tree))).coefficients(8) == oracle(tree, 8)


@settings(max_examples=60)
@given(expressions(3, compositions=False), expressions(2), st.booleans())
def test_fixed_points_satisfy_their_equation(outer, inner, lagging):
    def phi(A):
        argument = A(x + x * x * build(inner)) if lagging else A
        return 1 + x * build(outer)(x * argument) * A

    A = fps.fixed_point(phi)
    assert A.agrees_with(phi(A), 24)
