"""Closed forms that follow from a recurrence. Each comes with the index from which it is proved.

Petkovsek's algorithm finds the hypergeometric solutions, and linear algebra fits them to the first
terms. If they do not suffice, each residue class is tried apart, and then d'Alembert's reduction of
order. See Petkovsek, Wilf and Zeilberger, "A = B" (1996), chapter 8.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import accumulate
from math import gcd, prod

from flint import fmpq, fmpq_poly

from fps.basics.budget import if_applicable, require
from fps.basics.generic import interpolate, taylor_shift
from fps.basics.numbers import factorial, rational_poly
from fps.closed_forms import factorials, partial_fractions
from fps.closed_forms.scalars import ScalarDomain
from fps.engine.relations.attempts import first_of
from fps.engine.relations.p_recursive import PRecursiveSequence
from fps.errors import DomainError
from fps.expressions.simplify import add, call, congruent, expanded, multiply
from fps.expressions.tree import ZERO, Expr, K, N, RangeFold, Symbol, number
from fps.kernels.rational_functions import RationalFunction
from fps.operators import minimal_recurrence, ore, petkovsek
from fps.operators.elimination import over_one_denominator
from fps.operators.formulas import scalar, shortest
from fps.operators.petkovsek import HypergeometricSolution
from fps.operators.polynomials import (
    FieldValue,
    constant,
    over_the_field,
    parts,
    past_roots,
    pivot,
    row_reduced,
    shifted_function,
    simplest,
)
from fps.rings.parameters.poly import primitive_parts

FormAndStart = tuple[Expr, int]

_IDENTITY = fmpq_poly([0, 1])

# A power of x up to this one goes into the numerator, so that the form is in n and not n - shift.
_SMALL_SHIFT = 8
# A guard against fitting the solutions at a late index, since all the terms before are needed.
_LATEST_START = 5000
# Guards against a long search for residue classes: on the modulus, on the order of the recurrence,
# and on a modulus that the recurrence's own stride suggests.
_LARGEST_MODULUS, _HIGHEST_ORDER, _WIDEST_STRIDE = 12, 16, 200


def earliest(
    form: Expr, letter: Symbol, term: Callable[[int], FieldValue], start: int, least: int
) -> int:
    """The index down to which the form goes on giving the terms, from `start` to `least`."""
    value = ScalarDomain().compile(form)
    with suppress(DomainError):
        while start > least and value({letter: fmpq(start - 1)}) == term(start - 1):
            start -= 1
    return start


def of_quotient(top: fmpq_poly, bottom: fmpq_poly, shift: int) -> FormAndStart:
    """The coefficients of x^shift top/bottom."""
    if 0 <= shift <= _SMALL_SHIFT:
        top, shift = top.left_shift(shift), 0
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    start = shift + max(len(top) - bottom.degree(), 0)
    return partial_fractions.formula(top, bottom, expanded(_IDENTITY - shift)), start


def as_quotient(a: PRecursiveSequence) -> tuple[fmpq_poly, fmpq_poly, int]:
    """top, bottom and e, if the generating function proves to be x^e top/bottom."""
    require(a.is_rational)
    if (recurrence := a.recurrence).degree:
        recurrence = minimal_recurrence.with_constant_coefficients(recurrence, a.terms)
    bottom, values = recurrence.denominator, a.terms(a.lowest, recurrence.start)
    return (rational_poly(values) * bottom).truncate(len(values)), bottom, a.lowest


def exponential_polynomial(a: PRecursiveSequence) -> FormAndStart:
    return of_quotient(*as_quotient(a))


def times_factorial(a: PRecursiveSequence) -> FormAndStart:
    """n! times an exponential polynomial."""
    require(a.lowest >= 0)
    recurrence = ore.with_factorial(a.recurrence, -1)
    divided = PRecursiveSequence(recurrence, lambda n: a.term(n) / factorial(n), 0, a.lowest)
    form, start = exponential_polynomial(divided)
    return multiply(call("factorial", N), form), start


def _value(h: HypergeometricSolution, n: int) -> FieldValue:
    (top, bottom), (p, q) = h.step(), parts(h.factor)
    return prod((top(j) / bottom(j) for j in range(n)), start=p(n) / q(n))


def _combination(a: PRecursiveSequence) -> tuple[list[HypergeometricSolution], int]:
    """Hypergeometric terms whose sum solves the recurrence and starts as the sequence does."""
    basis, order = petkovsek.hypergeometric_solutions(a.recurrence), a.recurrence.order
    past_poles = (past_roots(parts(h.factor)[1], 0) for h in basis)
    start = max(a.recurrence.regular - order, 0, *past_poles)
    require(start <= _LATEST_START)
    rows = [[*(_value(h, n) for h in basis), a.term(n)] for n in range(start, start + order)]
    classes: dict[object, HypergeometricSolution] = {}
    for row in row_reduced(rows):
        require((j := pivot(row)) < len(basis))
        h, factor = basis[j], basis[j].factor * constant(row[-1])
        if (key := (h.base, *h.powers.items())) in classes:
            factor += classes[key].factor
        classes[key] = h._replace(factor=factor)

    def growth(h: HypergeometricSolution) -> tuple[int, bool, fmpq]:
        is_rational = isinstance(h.base, fmpq)
        return (
            len(h.step()[0]) - len(h.step()[1]),
            not is_rational,
            abs(h.base) if is_rational else fmpq(),
        )

    return sorted((h for h in classes.values() if h.factor), key=growth, reverse=True), start


def hypergeometric(
    a: PRecursiveSequence, n: fmpq_poly = _IDENTITY, letter: Symbol = N
) -> FormAndStart:
    solutions, start = _combination(a)
    start = max(start, a.lowest)
    return add(*(factorials.expression(h, n, letter, start) for h in solutions)), start


def _interlaced(a: PRecursiveSequence, modulus: int) -> FormAndStart:
    forms, start = [], 0
    for r in range(modulus):
        form, first = hypergeometric(a.section(modulus, r).shortened(), (_IDENTITY - r) / modulus)
        forms.append(multiply(congruent(N, modulus, r), form))
        start = max(start, modulus * first + r)
    return add(*forms), start


def interlaced(a: PRecursiveSequence) -> FormAndStart:
    """A sum of hypergeometric terms in each residue class."""
    stride = gcd(*(lag for lag, weight in enumerate(a.recurrence.weights) if weight))
    order = a.recurrence.order
    small = range(2, min(order, _LARGEST_MODULUS) + 1) if order <= _HIGHEST_ORDER else ()
    moduli = [stride] if 1 < stride <= _WIDEST_STRIDE else []
    moduli += [m for m in small if m != stride]
    return first_of(*(partial(_interlaced, a, m) for m in moduli))


def _with_harmonic_numbers(
    h: HypergeometricSolution, differences: PRecursiveSequence, start: int, before: FieldValue
) -> Expr:
    """h(n) times `before` plus the differences from `start` to n, if those are a rational function
    with simple poles at integers."""
    solutions = _combination(differences)[0]
    require(differences.is_rational and len(solutions) == 1)
    require(solutions[0].base == 1 and not solutions[0].powers)
    top, bottom = parts(solutions[0].factor)
    poles = {-int(r.p): top(r) / bottom.derivative()(r) for r, e in bottom.roots() if r.q == 1 == e}
    require(0 < len(poles) == bottom.degree() and start + min(poles) > 0)
    whole = top // bottom
    sums = accumulate(map(whole, range(start, start + len(whole))), initial=fmpq())
    common = RationalFunction(interpolate([*sums], start - 1)) + constant(before)
    forms = []
    for shift in {*poles, 0}:
        rest = common
        for j, c in poles.items():
            # This turns harmonic(n + shift) into the sum of 1/(k + j) from `start` to n.
            rest += constant(-c * fmpq.harmonic(start - 1 + j))
            for i in range(min(j, shift) + 1, max(j, shift) + 1):
                rest += RationalFunction(fmpq_poly([c if j > shift else -c]), _IDENTITY + i)
        weight, plain = (
            factorials.expression(h._replace(factor=h.factor * f), _IDENTITY, N) if f else ZERO
            for f in (constant(sum(poles.values(), fmpq())), rest)
        )
        if shift >= max(poles) or start + shift > 0:
            forms.append(add(multiply(weight, call("harmonic", add(N, shift))), plain))
    return shortest(*forms)


def _summed(a: PRecursiveSequence, h: HypergeometricSolution) -> FormAndStart:
    """Reduction of order: with a = h u, the differences of u obey a shorter recurrence."""
    top, bottom = parts(h.factor)
    regular = max(a.recurrence.regular - a.recurrence.order, 0)
    first = max(past_roots(top, regular), past_roots(bottom, regular))
    ratio = RationalFunction(*h.step()) * shifted_function(h.factor, 1) / h.factor
    factor, weights = constant(1), []
    for i, weight in enumerate(a.recurrence.weights[::-1]):
        forward = over_the_field(taylor_shift(weight, a.recurrence.order))
        weights.append(RationalFunction(forward) * factor)
        factor *= shifted_function(ratio, i)
    tails = [sum(weights[i:], constant(0)) for i in range(1, len(weights))]
    # Difference number k is u(k) - u(k-1).
    recurrence = ore.shifted(ore.from_forward_form(over_one_denominator(tails).entries, first), -1)
    lowest = past_roots(top * bottom, 0)

    def u(n: int) -> FieldValue:
        return a.term(n) / _value(h, n) if n >= lowest else fmpq()

    differences = PRecursiveSequence(recurrence, lambda k: u(k) - u(k - 1), 0, lowest)
    body, start = hypergeometric(differences, letter=K)
    start = earliest(body, K, differences.term, max(start, lowest), lowest)
    if form := if_applicable(lambda: _with_harmonic_numbers(h, differences, start, u(start - 1))):
        return form, max(start - 1, lowest)
    total = add(scalar(simplest(u(start - 1))), RangeFold(body, K, False, number(start), N))
    return multiply(factorials.expression(h, _IDENTITY, N), total), max(start - 1, lowest)


def indefinite_sum(a: PRecursiveSequence) -> FormAndStart:
    """A hypergeometric term times a running sum of others."""
    require(a.recurrence.order > 1)
    monic = (
        h._replace(factor=h.factor * constant(1 / parts(h.factor)[0].leading_coefficient()))
        for h in petkovsek.hypergeometric_solutions(a.recurrence)
    )
    return first_of(*(partial(_summed, a, h) for h in monic))


def by_linearity(
    a: PRecursiveSequence, solve: Callable[[PRecursiveSequence], FormAndStart]
) -> FormAndStart:
    """Where only the initial terms hold symbols, it is a combination of rational solutions."""
    require(a.recurrence.is_rational and not a.is_rational)
    initial = a.terms(a.lowest, a.recurrence.regular)
    tops = [value.top.to_dict() for value in primitive_parts(initial)]
    monomials = sorted({exponents for top in tops for exponents in top})
    forms, start = [], a.first
    for row in row_reduced([[top.get(m, fmpq()) for top in tops] for m in monomials]):
        given = dict(enumerate(row, a.lowest)).__getitem__
        form, first = solve(PRecursiveSequence(a.recurrence, given, a.first, a.lowest).shortened())
        forms.append(multiply(scalar(initial[pivot(row)]), form))
        start = max(start, first)
    return add(*forms), start
