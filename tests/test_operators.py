"""Recurrence and differential operators, against sequences that are worked out term by term."""

from math import comb, factorial

import pytest
from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import NotApplicable
from fps.kernels.rational_functions import RationalFunction
from fps.operators import cockle, differential, minimal_recurrence, ore, petkovsek, telescoping
from fps.operators.bivariate import UNIT
from fps.operators.elimination import Vector, first_dependence, over_one_denominator
from fps.operators.polynomials import parts, past_roots
from fps.operators.summands import Binomial, LinearForm, Summand
from fps.rings.parameters import parameter

COUNT = 45


def operator(*weights, start):
    return ore.normalised([fmpz_poly(w) for w in weights], start)


def random_solution(rng):
    """An operator whose leading coefficient may vanish, and terms that are free where it does."""
    lead = fmpz_poly([rng.randint(-4, 4), rng.choice([1, 2])])
    rest = [fmpz_poly([rng.randint(1, 4), rng.randint(-2, 2)]) for _ in range(rng.randint(1, 2))]
    start, terms = past_roots(lead, len(rest)), []
    for n in range(3 * COUNT + 3):
        total = sum((w(n) * terms[n - j] for j, w in enumerate(rest, 1) if n >= j), fmpq())
        terms.append(fmpq(rng.randint(-5, 5)) if n < start else -total / lead(n))
    return ore.normalised([lead, *rest], start), terms


def obeys(recurrence, terms):
    indices = range(max(recurrence.start, recurrence.order), COUNT)
    return len(indices) > 10 and not any(recurrence.residual(terms.__getitem__, n) for n in indices)


def test_closure_properties(cases):
    for rng in cases(13):
        (p, a), (q, b) = random_solution(rng), random_solution(rng)
        assert obeys(ore.lclm(p, q), [3 * u - v for u, v in zip(a, b)])
        assert obeys(ore.symmetric_product(p, q), [u * v for u, v in zip(a, b)])
        assert obeys(ore.section(p, 3, 1), a[1::3])
        assert obeys(ore.shifted(p, 2), a[2:])
        assert obeys(ore.interlaced(p, 2, 1), [c for u in a for c in (0, u)])
        assert obeys(ore.with_factorial(p, 1), [u * factorial(n) for n, u in enumerate(a)])
        assert obeys(ore.with_factorial(p, -1), [u / factorial(n) for n, u in enumerate(a)])
        partial_sums = [sum(a[: n + 1]) for n in range(COUNT)]
        assert obeys(ore.compose(p, operator(1, -1, start=1)), partial_sums)
        assert not obeys(p, [u + (n == 30) for n, u in enumerate(a)])


def test_a_common_factor_costs_the_indices_up_to_its_root():
    assert operator([-7, 1], [14, -2], start=1) == operator(1, -2, start=8)


def test_the_minimal_recurrence_is_a_right_factor():
    catalan = operator([1, 1], [2, -4], start=1)
    longer = ore.lclm(catalan, operator(1, -1, -1, start=2))

    def terms(first, stop):
        return [fmpq(comb(2 * n, n), n + 1) for n in range(first, stop)]

    assert longer.order == 3
    assert minimal_recurrence.shortest(longer, terms, 2).weights == catalan.weights


def test_hypergeometric_solutions():
    both = ore.lclm(operator(1, [0, -1], start=1), operator(1, -3, start=1))
    ratios = []
    for h in petkovsek.hypergeometric_solutions(both):
        (top, bottom), (p, q) = h.step(), parts(h.factor)
        ratios.append(top(9) / bottom(9) * p(10) / q(10) * q(9) / p(9))
    assert sorted(ratios) == [3, 10]
    with pytest.raises(NotApplicable):
        petkovsek.hypergeometric_solutions(operator(1, -1, -1, start=2))


@pytest.mark.parametrize("power", [1, 2, 3, 4])
@pytest.mark.parametrize("slope", [fmpq(1), fmpq(1, 2)])
def test_creative_telescoping(power, slope):
    binomial = Binomial(LinearForm(1, 0, fmpq()), LinearForm(0, 1, fmpq()))
    limits = telescoping.Limit(fmpq(), fmpq()), telescoping.Limit(slope, fmpq())
    recurrence = telescoping.recurrence_of_sum(Summand(UNIT, UNIT, ((binomial, power),)), *limits)
    sums = [sum(comb(n, k) ** power for k in range(int(slope * n) + 1)) for n in range(COUNT)]
    assert obeys(recurrence, sums)


def test_from_an_algebraic_equation_to_a_recurrence_and_back():
    ode = cockle.equation([fmpz_poly(p) for p in ([1], [-1], [], [0, 1])])
    ternary = [fmpq(comb(3 * n, n), 2 * n + 1) for n in range(COUNT)]
    assert obeys(recurrence := ode.recurrence(0), ternary)
    back = differential.from_recurrence(recurrence, lambda n: ternary[n] if n >= 0 else 0, 0)
    f, left = fmpq_poly(ternary), fmpq_poly()
    for p in back.coefficients:
        left, f = left + p * f, f.derivative()
    assert not (left - back.right).truncate(COUNT - 5)


def test_elimination_finds_a_planted_relation(cases):
    def polynomial(rng):
        return fmpz_poly([rng.randint(-9, 9), rng.randint(-9, 9), rng.randint(1, 9)])

    for rng in cases(10):
        rows = [[polynomial(rng) for _ in range(4)] for _ in range(3)]
        weights, below = [polynomial(rng) for _ in rows], polynomial(rng)
        last = [sum(w * row[j] for w, row in zip(weights, rows)) for j in range(4)]
        *others, own = first_dependence([*map(Vector, rows), Vector(last, below)])
        assert [p * below for p in others] == [-w * own for w in weights]
        with pytest.raises(NotApplicable):
            first_dependence(map(Vector, rows))


def test_elimination_with_a_parameter():
    y, x = parameter("y"), fmpq_poly([0, 1])
    u = [RationalFunction(x + y), RationalFunction(x * x, x * y + 1)]
    v = [entry * RationalFunction(x * y - 2, x + 3) for entry in u]
    first, second = first_dependence(map(over_one_denominator, (u, v)))
    assert first * (x + 3) + second * (x * y - 2) == 0 and second
