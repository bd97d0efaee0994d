"""The linear differential equation and the recurrence of a series that is D-finite by its form.

Operations on sequences are taken on recurrences, and those on functions on differential equations.
"""

from collections.abc import Callable
from math import ceil

from flint import fmpq, fmpq_poly

from fps.basics.budget import if_applicable, require
from fps.basics.exponents import INF, Exponent, whole
from fps.basics.numbers import to_number
from fps.checker.functions import Differential
from fps.checker.record import record
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.arithmetic import Product, Sum
from fps.engine.nodes.leaves import Known, Recurrent, Rule
from fps.engine.nodes.termwise import Borel, Hadamard, Laplace, Section, Substitute
from fps.engine.rational_form import rational_form
from fps.engine.relations import annihilator
from fps.engine.relations.annihilator import QUICK, Effort
from fps.engine.relations.attempts import derived, first_of, optional
from fps.engine.relations.from_recurrences import MOST_INITIAL
from fps.engine.relations.readable import formula_of_graph
from fps.engine.relations.resultants import minimal_polynomial
from fps.engine.relations.rewrite import rewritten
from fps.engine.sums.nodes import InfiniteSum
from fps.operators import cockle, differential, ore
from fps.operators.differential import LinearODE
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import (
    FieldValue,
    Polynomial,
    are_rational,
    integer_roots,
    over_the_field,
    roots,
)
from fps.rings import ring_of

# Bringing a rational function of a higher degree to lowest terms takes longer than a search may.
_HIGHEST_DEGREE = 20_000
_ON_SEQUENCES = (Recurrent, Hadamard, Borel, Laplace, Section, Substitute)


def first_index(node: Node) -> int:
    """Before this, which is at most 0, a settled node has no terms."""
    return ceil(min(expand(node, 0).start, 0))


def lowest_index(node: Node) -> int:
    """An index before which it has no terms, as late as its valuation bound allows."""
    first = first_index(node)
    return first if node.valuation_bound == INF else max(ceil(node.valuation_bound), first)


def terms_of(node: Node, stop: int) -> Callable[[int], FieldValue]:
    """The coefficients below an index."""
    require(stop - node.valuation_bound <= MOST_INITIAL)
    return expand(node, stop).coefficient


def equation(node: Node, effort: Effort) -> LinearODE:
    return derived(_equation, rewritten(node), effort)


def recurrence(node: Node, effort: Effort) -> RecurrenceOperator:
    """For the coefficients of the whole powers."""
    return derived(_recurrence, rewritten(node), effort)


def quotient(node: Node) -> tuple[Polynomial, Polynomial, int] | None:
    """top, bottom and e, for x^e top/bottom."""
    if (
        node.degree is None
        or node.degree > _HIGHEST_DEGREE
        or (form := rational_form(node)) is None
    ):
        return None
    top, bottom = form
    require(top.whole and bottom.whole)
    e = whole(top.start) if top else 0
    return over_the_field(top.spread(e, 1)), over_the_field(bottom.spread(0, 1)), e


def rational_quotient(node: Node) -> tuple[fmpq_poly, fmpq_poly, int] | None:
    """The same, if it has neither parameters nor constants."""
    return form if (form := quotient(node)) and are_rational(form) else None


def _equation(node: Node, effort: Effort) -> LinearODE:
    require(node.order == INF)
    if isinstance(node, _ON_SEQUENCES):
        require(node.whole)
        operator = recurrence(node, effort)
        return differential.from_recurrence(
            operator, terms_of(node, operator.start), first_index(node)
        )

    def by_algebra(effort: Effort) -> LinearODE:
        return annihilator.equation(node, effort, lambda part: equation(part, effort))

    def by_polynomial() -> LinearODE:
        require(len(p := minimal_polynomial(node)) <= effort.roots + 1)
        return cockle.equation(p)

    methods = [lambda: by_algebra(QUICK), by_polynomial][:: -1 if node.heavy else 1]
    return first_of(*methods, *[lambda: by_algebra(effort)] * (effort.monomials > QUICK.monomials))


def _recurrence(node: Node, effort: Effort) -> RecurrenceOperator:
    require(node.order == INF)
    if (form := quotient(node)) is not None:
        return ore.constant_coefficients(form[1], form[2] + len(form[0]))
    match node:
        case Recurrent(weights, initial):
            return ore.normalised(weights, len(initial))
        case Hadamard(left, right):
            return ore.symmetric_product(recurrence(left, effort), recurrence(right, effort))
        case Borel(series) | Laplace(series):
            require(is_whole(series, effort))
            return ore.with_factorial(
                recurrence(series, effort), 1 if type(node) is Laplace else -1
            )
        case Section(series, modulus, residue):
            sectioned = ore.section(recurrence(series, effort), modulus, residue)
            return RecurrenceOperator(sectioned.weights, max(sectioned.start, sectioned.order))
        case Substitute(series, values):
            weights, start = recurrence(series, effort)
            weights = [
                ring_of(weight).substitute(over_the_field(weight), values) for weight in weights
            ]
            require(weights[0])  # Otherwise some term may have a pole at these values.
            return ore.normalised(weights, start)
        case Product(Known(terms), other) | Product(other, Known(terms)) if (
            terms and not terms.step and terms.whole
        ):
            return ore.shifted(recurrence(other, effort), -whole(terms.start))

    def by_equation() -> RecurrenceOperator:
        operator = (ode := equation(node, effort)).recurrence(first_index(node))
        record(lambda: _step(node, ode, operator))
        return operator

    def by_parts() -> RecurrenceOperator:
        return ore.lclm_of_all([recurrence(term, effort) for term in node.children])

    if type(node) is not Sum:
        return by_equation()
    listed = any(isinstance(part, (*_ON_SEQUENCES, Rule, InfiniteSum)) for part in walk(node))
    return first_of(*[by_equation, by_parts][:: -1 if listed else 1])


def _step(node: Node, ode: LinearODE, operator: RecurrenceOperator) -> Differential:
    formula = if_applicable(lambda: formula_of_graph(node))
    polynomial = None if formula else optional(lambda: minimal_polynomial(node))
    return Differential(formula, polynomial, *ode, operator)


def last_start(ode: LinearODE) -> Exponent:
    """No solution of the homogeneous equation, in any rational powers, starts after this."""
    (weights,), _ = differential.to_recurrences([ode.coefficients])
    exponents = (root for root, _ in roots(weights[0]) if isinstance(root, fmpq))
    return max(map(to_number, [*exponents, *map(fmpq, integer_roots(weights[0]))]), default=-INF)


def is_whole(node: Node, effort: Effort) -> bool:
    """The powers in each class modulo 1 would make a solution of their own."""
    if node.whole or (node := rewritten(node)).whole:
        return True
    last = max(last_start(equation(node, effort)), 0)
    require(last - node.valuation_bound <= MOST_INITIAL)
    return expand(node, last + 1).whole
