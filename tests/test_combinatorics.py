"""Riordan arrays, transforms and approximants, against their defining sums."""

import pickle
from fractions import Fraction as F
from math import comb, factorial

import naive
import pytest
import sympy
from expressions import numbers
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.functions.combinatorial.numbers import stirling

import fps
from fps import Riordan, classical, exp, polynomial, sec, tan, transforms, x
from fps.basics.switch import shortcuts_off

lists = st.lists(numbers, min_size=8, max_size=8)
units = numbers.filter(bool)
arrays = st.builds(
    lambda g0, g, f1, f: (polynomial([g0, *g]), polynomial([0, f1, *f])), units, lists, units, lists
)


def matrix(rows):
    return sympy.Matrix([[*row, *[0] * (len(rows) - len(row))] for row in rows])


@settings(max_examples=25)
@given(arrays, arrays, st.booleans())
def test_arrays_act_as_matrices(first, second, exponential):
    A, B = Riordan(*first, exponential), Riordan(*second, exponential)
    rows, read = A.rows(7), fps.Series.egf_terms if exponential else fps.Series.coefficients
    column = naive.pad(A.g[:7], 7)
    for k in range(7):
        weights = [F(factorial(n), factorial(k)) if exponential else 1 for n in range(7)]
        assert [A[n, k] for n in range(7)] == [w * c for w, c in zip(weights, column)]
        column = naive.mul(column, A.f[:7])
    assert rows == [[A[n, k] for k in range(n + 1)] for n in range(7)]
    assert matrix((A @ B).rows(7)) == matrix(rows) * matrix(B.rows(7))
    assert matrix(A.inverse().rows(7)) * matrix(rows) == sympy.eye(7)
    assert read(A @ B.g, 7) == list(matrix(rows) * sympy.Matrix(read(B.g, 7)))
    assert A.row_sums(7) == [sum(row) for row in rows]
    assert A.diagonal_sums(7) == [sum(A[n - k, k] for k in range(n + 1)) for n in range(7)]
    assert matrix(rows[:6]) * matrix(A.production_matrix(6)) == matrix(rows)[1:, :6]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Riordan(sec(x), tan(x), True),
        lambda: Riordan(3 * exp(x / 2), 2 * x / (1 - x / 3), True),
        lambda: Riordan(1 / (1 - x), x / (1 - x)),
        lambda: Riordan(1 + x + x**2, x / (1 + x + x**2)).inverse(),
        # These two look banded for their first thirty terms only.
        lambda: Riordan(sec(x), tan(x) + x**30, True),
        lambda: Riordan(1 / (1 - x) + x**39, x / (1 - x)),
        lambda: Riordan(x, x**2),
    ],
)
def test_rows_from_a_banded_production_matrix(make):
    with shortcuts_off():
        expected = make().rows(40)
    assert repr(make().rows(40)) == repr(expected)


def test_named_arrays():
    assert Riordan(1, tan(x), True).inverse().rows(12) == fps.arctangent_triangle(12)
    assert classical.array("secant").a_sequence().agrees_with(1 + x**2, 20)
    assert pickle.loads(pickle.dumps(classical.array("secant"))).row(4) == [5, 0, 14, 0, 1]
    for n in range(9):
        assert classical.euler(n) == sympy.euler(n)
        assert classical.bernoulli(n) == sympy.bernoulli(n, 0)
        for k in range(1, n + 1):
            assert classical.stirling1(n, k) == stirling(n, k, kind=1, signed=True)
            assert classical.stirling2(n, k) == naive.stirling2(n, k)
            assert classical.lah(n, k) == comb(n - 1, k - 1) * factorial(n) // factorial(k)
            central = sum((-1) ** j * comb(k, j) * (F(k, 2) - j) ** n for j in range(k + 1))
            assert classical.central_factorial(n, k) == central / factorial(k)


def triangular(weight):
    return lambda a: [sum(weight(n, k) * a[k] for k in range(n + 1)) for n in range(len(a))]


ZIGZAG = naive.egf_terms(naive.add(naive.taylor("sec", 8), naive.taylor("tan", 8)))
DEFINITIONS = {
    "binomial": triangular(comb),
    "stirling": triangular(naive.stirling2),
    "boustrophedon": triangular(lambda n, k: comb(n, k) * ZIGZAG[n - k]),
    "partial_sums": triangular(lambda n, k: 1),
    "differences": lambda a: naive.add(a, [0, *a], -1),
    "borel": lambda a: [c / factorial(n) for n, c in enumerate(a)],
    "laplace": naive.egf_terms,
    "euler": lambda a: naive.product_of_powers(a, -1),
    "weigh": lambda a: naive.product_of_powers(a, 1),
    "invert": lambda a: naive.inverse([F(1), *(-c for c in a[1:])]),
    "mobius": triangular(lambda n, k: int(sympy.mobius(n // k)) if k and n % k == 0 else 0),
    "exponential": lambda a: naive.egf_terms(
        naive.compose(naive.taylor("exp", len(a)), DEFINITIONS["borel"](a))
    ),
}
FROM_ONE = ["euler", "weigh", "invert", "mobius", "exponential"]


@pytest.mark.parametrize("name", DEFINITIONS)
@settings(max_examples=15)
@given(a=lists)
def test_transforms_and_inverses(name, a):
    a = [F(0), *a[1:]] if name in FROM_ONE else a
    b = getattr(transforms, name)(fps.ogf(a))
    assert list(b) == DEFINITIONS[name](a)
    assert list(getattr(transforms, f"inverse_{name}")(b)) == a


@pytest.mark.parametrize("name", [*FROM_ONE, *(f"inverse_{name}" for name in FROM_ONE)])
def test_a_wrong_constant_term_is_refused(name):
    with pytest.raises(fps.DomainError, match="constant term"):
        getattr(transforms, name)(2 / (1 - x))[3]


def test_sections():
    f = fps.ogf(range(10))
    assert list(transforms.multisection(f, 3, 1)) == [1, 4, 7]
    assert list(transforms.shift(f, 7)) == [7, 8, 9]
    assert transforms.shift(1 / (1 - x), -2)[:4] == [0, 0, 1, 1]
    assert transforms.multisection(tan(x), 2, 1)[:3] == [1, F(1, 3), F(2, 15)]
    with pytest.raises(fps.DomainError, match="power series"):
        transforms.binomial(1 / x)


def test_hankel():
    y = fps.parameter("y")
    assert list(transforms.hankel(fps.ogf(naive.bell(10)))) == [1, 1, 2, 12, 288]
    assert transforms.hankel(transforms.laplace(exp(y * (exp(x) - 1))))[:3] == [1, y, 2 * y**3]


@given(st.lists(st.sampled_from([0, 0, 0, 1, -1, 2, F(1, 3)]), min_size=1, max_size=15))
def test_hankel_steps_over_zero_determinants(a):
    sizes = range(1, (len(a) + 3) // 2)
    expected = [sympy.Matrix(n, n, lambda i, j: a[i + j]).det() for n in sizes]
    assert list(transforms.hankel(fps.ogf(a))) == expected


def test_equality_of_arrays():
    pascal = fps.Riordan(1 / (1 - x), x / (1 - x))
    assert pascal @ fps.Riordan(1 / (1 + x), x / (1 + x)) == fps.Riordan(1, x)
    assert pascal != fps.Riordan(1 / (1 - x), x / (1 - x) + x**30)
    assert pascal != fps.Riordan(pascal.g, pascal.f, exponential=True)
    with pytest.raises(fps.UndecidableError):
        assert pascal == fps.Riordan(exp(x), x, exponential=True)


def test_pade():
    assert transforms.pade(exp(x), 2, 1) == (1 + 2 * x / 3 + x**2 / 6, 1 - x / 3)
    assert transforms.pade(x / (1 - x - x**2), 5, 5) == (x, 1 - x - x**2)
    with pytest.raises(fps.DomainError, match="no .1/1. Pad"):
        transforms.pade(1 + x**2, 1, 1)
    with pytest.raises(fps.PrecisionError):
        transforms.pade(fps.ogf([1, 2]), 1, 1)


def test_continued_fractions():
    bell, secant = fps.ogf(naive.bell(9)), transforms.multisection(transforms.laplace(sec(x)), 2)
    assert transforms.jacobi_fraction(bell, 4) == ([1, 2, 3, 4], [1, 2, 3, 4])
    assert transforms.from_jacobi_fraction([1, 2, 3, 4], [1, 2, 3, 4]) == bell
    assert transforms.from_jacobi_fraction([1, 2, 3, 4], [1, 2, 3]) == bell.truncate(8)
    assert transforms.from_jacobi_fraction(lambda n: n + 1, lambda n: n)[:25] == naive.bell(25)
    assert transforms.stieltjes_fraction(secant, 5) == [1, 4, 9, 16, 25]
    assert transforms.from_stieltjes_fraction([1, 4, 9]) == secant.truncate(4)
    assert transforms.from_stieltjes_fraction(lambda n: n * n).agrees_with(secant, 25)
    assert transforms.stieltjes_fraction(1 / (1 - 2 * x), 5) == [2, 0]
    assert transforms.from_stieltjes_fraction([2, 0]) == 1 / (1 - 2 * x)
    with pytest.raises(fps.DomainError, match="no Stieltjes"):
        transforms.stieltjes_fraction(1 + x**2, 3)


def test_single_stirling_numbers_agree_with_their_triangles():
    for name in ("stirling1", "stirling2"):
        single = getattr(fps.classical, name)
        rows = [[single(n, k) for k in range(n + 1)] for n in range(25)]
        assert rows == fps.classical.array(name).rows(25) and single(3, 5) == 0
