"""Trying each kind of closed form, simplest first."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from math import ceil
from typing import Any

from fps.basics.budget import MILLION, NotApplicable, budget, failure, require
from fps.basics.exponents import INF
from fps.closed_forms import binomial_form, from_operators, lagrange
from fps.closed_forms.from_operators import FormAndStart, earliest
from fps.closed_forms.result import ClosedForm
from fps.engine.evaluate import run, settle
from fps.engine.node import Node
from fps.engine.reading import holds_symbols
from fps.engine.relations import d_finite, p_recursive
from fps.engine.relations.attempts import first_of, optional
from fps.engine.relations.p_recursive import PRecursiveSequence
from fps.engine.relations.rewrite import rewritten
from fps.engine.valuation import first_terms
from fps.errors import DomainError
from fps.expressions.tree import Expr, N
from fps.operators.formulas import scalar
from fps.rings.ring import Scalar

# The budget of each method. The first two also pay for the recurrence, and get ten times this.
_WORK = 3 * MILLION // 2

# Every form is compared with this many terms of the series before it is returned.
_CHECKED = 8
# A form is followed back through at most this many of the zeros before the first term.
_LOOKED_BACK = 64

_WITHOUT_A_SUM: list[Callable[[PRecursiveSequence], FormAndStart]] = [
    from_operators.hypergeometric,
    from_operators.exponential_polynomial,
    from_operators.times_factorial,
]
_WITH_CASES_OR_A_SUM = [from_operators.interlaced, from_operators.indefinite_sum]


def closed_form(node: Node, listed: Node, for_the_user: Callable[[Scalar], Any]) -> ClosedForm:
    """A formula for the coefficients of `listed`, which is the node or its Laplace transform."""
    settle(listed)
    if node.order != INF:
        raise DomainError(
            "no closed form can be derived, since this series is truncated. For terms alone, use "
            "fps.guess."
        )

    def quotient() -> FormAndStart:
        if (fraction := d_finite.rational_quotient(rewritten(listed))) is None:
            raise NotApplicable
        return from_operators.of_quotient(*fraction)

    def single_sum(reading: Callable[[Node], tuple[Expr, Expr]]) -> FormAndStart:
        require(not holds_symbols(node))
        require(head := run(first_terms(node, binomial_form.SEARCHED_TERMS)))
        return lagrange.formula(rewritten(node), reading, listed is not node), ceil(head.start)

    @cache
    def sequence() -> PRecursiveSequence | None:
        return optional(lambda: p_recursive.of(listed).shortened())

    def by_recurrence(method: Callable[[PRecursiveSequence], FormAndStart]) -> FormAndStart:
        if (a := sequence()) is None:
            raise NotApplicable
        return method(a)

    methods: list[Callable[[], FormAndStart]] = [
        quotient,
        *(partial(by_recurrence, method) for method in _WITHOUT_A_SUM),
        partial(single_sum, binomial_form.of_equation),
        *(partial(by_recurrence, method) for method in _WITH_CASES_OR_A_SUM),
        partial(by_recurrence, partial(from_operators.by_linearity, solve=_solved)),
        partial(single_sum, binomial_form.of_polynomial),
        partial(single_sum, binomial_form.of_formula),
    ]
    with budget(len(methods) * 10 * _WORK) as search:
        for method in methods:
            with budget(_WORK * (10 if method in methods[:2] else 1)), suppress(NotApplicable):
                return _checked(listed, *method(), for_the_user)
    raise failure(
        search,
        "a closed form",
        "fps could not find a closed form for these terms, though there may be one. It looks for "
        "exponential polynomials, hypergeometric terms, and single sums of those.",
    )


def _solved(a: PRecursiveSequence) -> FormAndStart:
    return first_of(*(partial(method, a) for method in _WITHOUT_A_SUM + _WITH_CASES_OR_A_SUM))


def _checked(
    node: Node, form: Expr, start: int, for_the_user: Callable[[Scalar], Any]
) -> ClosedForm:
    first, lowest = d_finite.first_index(node), d_finite.lowest_index(node)
    proved = max(start, first)
    term = d_finite.terms_of(node, proved + _CHECKED)
    start = earliest(form, N, term, proved + _CHECKED, max(first, lowest - _LOOKED_BACK))
    require(start <= proved)
    given = [n for n in range(lowest, start) if term(n)]
    initial = {n: scalar(term(n)) for n in range(min(given, default=start), start)}
    return ClosedForm(form, start, initial, for_the_user)
