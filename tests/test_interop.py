import math
from fractions import Fraction

import pytest
import sympy
from flint import fmpq_poly, fmpq_series

import fps
from fps import O, exp, x

X, Y = sympy.symbols("x y")


@pytest.mark.parametrize(
    "expression",
    [
        sympy.exp(Y * sympy.atan(X)),
        sympy.cot(X) / (Y - X),
        sympy.sqrt(X + X**2),
        sympy.LambertW(X),
        (1 + X) ** X,
    ],
)
def test_sympy_both_ways(expression):
    f = fps.from_sympy(expression)
    assert sympy.expand(fps.to_sympy(f, 4).removeO() - expression.series(X, 0, 4).removeO()) == 0
    assert fps.from_sympy(fps.to_sympy(f)).agrees_with(f, 8)
    assert fps.from_sympy(fps.to_sympy(f, 4)) == f.truncate(4)


def test_sympy_refusals():
    for expression in (sympy.EulerGamma * X, sympy.gamma(X), sympy.Symbol("a") + Y):
        with pytest.raises(fps.DomainError):
            fps.from_sympy(expression)
    with pytest.raises(TypeError, match="Rational"):
        fps.from_sympy(0.5 * X)


def test_flint_both_ways():
    assert fps.to_fmpq_poly(exp(x), 3) == fmpq_poly([2, 2, 1], 2)
    assert fps.polynomial(fps.to_fmpq_poly((1 + x) ** 99)) == (1 + x) ** 99
    assert fps.ogf(fps.to_fmpq_series(exp(x), 30)) == exp(x).truncate(30)
    assert fps.ogf(fmpq_series([1, 2], 3, prec=15)) == (1 + 2 * x) / 3 + O(x**15)
    for f, n in ((exp(x), None), (1 / x, 3), (fps.parameter("y"), 1), (O(x), 2)):
        with pytest.raises(fps.FPSError):
            fps.to_fmpq_series(f, n)


def test_numpy():
    array = fps.to_numpy(1 / (1 - x), 30, egf=True)
    assert (array.dtype, array[-1]) == (object, math.factorial(29))


def test_latex():
    assert fps.cot(x).truncate(2)._repr_latex_() == r"$\frac{1}{x} - \frac{x}{3} + O(x^{2})$"
    assert "0 & 2 & 0 & 1" in fps.tangent_triangle(4)._repr_latex_()


def test_plots_show_the_right_values():
    (axes,) = fps.plot.growth([10**400, 0, Fraction(-1, 10)], offset=1).axes
    assert [c.get_offsets().tolist() for c in axes.collections] == [[[1, 400]], [[3, -1]]]
    rows = [[1], [5, Fraction(1, 2)], [3, 100, 0]]
    image = fps.plot.triangle(rows, 3).axes[0].images[0].get_array()
    assert image.tolist() == [[1, None, None], [2, 2, None], [None, 1, None]]
    assert fps.plot.triangle(rows).axes[0].images[0].get_array()[2, 1] == 2
    with pytest.raises(fps.DomainError, match="no residue"):
        fps.plot.triangle(rows, 2)


def test_odd_roots_have_one_value_on_both_sides():
    f, z = (x - 1) ** Fraction(1, 3), sympy.Symbol("x")
    assert fps.to_sympy(f).subs(z, 0) == -1
    assert fps.from_sympy(fps.to_sympy(f)).agrees_with(f, 8)
    assert fps.to_sympy((x - 8) ** Fraction(2, 3)).subs(z, 0) == 4
    assert fps.from_sympy((z - 1) ** sympy.Rational(1, 3))[0] == (1 + fps.sqrt(-3)) / 2


def test_two_symbols_of_one_name_are_not_merged():
    with pytest.raises(fps.DomainError, match="both named x"):
        fps.from_sympy(sympy.Symbol("x") - sympy.Symbol("x", positive=True))


def test_functions_beyond_the_elementary_ones():
    z = sympy.Symbol("x")
    assert fps.from_sympy(sympy.besselj(0, z))[:3] == [1, 0, Fraction(-1, 4)]
    with pytest.raises(fps.DomainError, match="cannot convert"):
        fps.from_sympy(sympy.Ci(z))
