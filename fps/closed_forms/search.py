"""Trying each kind of closed form, simplest first."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from math import ceil

from fps.basics.budget import MILLION, NotApplicable, budget, failure, require
from fps.basics.exponents import INF
from fps.closed_forms import lagrange, recurrences, shapes
from fps.closed_forms.recurrences import Found, earliest
from fps.closed_forms.result import ClosedForm
from fps.engine.evaluate import run, settle
from fps.engine.node import Node
from fps.engine.reading import holds_symbols
from fps.engine.relations import linear, sequences
from fps.engine.relations.attempts import optional
from fps.engine.relations.plainer import plainest
from fps.engine.relations.sequences import Sequence
from fps.engine.valuation import first_terms
from fps.errors import DomainError
from fps.expressions.tree import Expr, N

# For each kind of form. The first two methods also pay for the recurrence, and get ten times this.
_WORK = 3 * MILLION // 2

# Every form is compared with this many terms of the series before it is returned.
_CHECKED = 8


def closed_form(node: Node, listed: Node) -> ClosedForm:
    """`listed` has the sequence for its coefficients. It is the node, or its Laplace transform."""
    settle(listed)
    if node.order != INF or holds_symbols(node):
        cause = "is truncated" if node.order != INF else "holds parameters or irrational constants"
        raise DomainError(
            f"no closed form can be derived, since this series {cause}. For terms alone, use "
            "fps.guess."
        )

    def quotient() -> Found:
        if (found := linear.quotient(plainest(listed))) is None:
            raise NotApplicable
        return recurrences.of_quotient(*found)

    def single_sum(reading: Callable[[Node], tuple[Expr, Expr]]) -> Found:
        require(head := run(first_terms(node, 64)))
        return lagrange.formula(plainest(node), reading, listed is not node), ceil(head.start)

    @cache
    def sequence() -> Sequence | None:
        return optional(lambda: sequences.of(listed).shortened())

    def by(method: Callable[[Sequence], Found]) -> Callable[[], Found]:
        def attempt() -> Found:
            if (found := sequence()) is None:
                raise NotApplicable
            return method(found)

        return attempt

    methods: list[Callable[[], Found]] = [
        quotient,
        by(recurrences.hypergeometric),
        by(recurrences.exponential_polynomial),
        by(recurrences.times_factorial),
        partial(single_sum, shapes.of_equation),
        by(recurrences.interlaced),
        by(recurrences.indefinite_sum),
        partial(single_sum, shapes.of_polynomial),
        partial(single_sum, shapes.of_formula),
    ]
    with budget(len(methods) * 10 * _WORK) as search:
        for method in methods:
            with budget(_WORK * (10 if method in methods[:2] else 1)), suppress(NotApplicable):
                return _checked(listed, *method())
    raise failure(
        search,
        "a closed form",
        "fps could not find a closed form for these terms, though there may be one. It looks for "
        "exponential polynomials, hypergeometric terms, and single sums of those.",
    )


def _checked(node: Node, form: Expr, start: int) -> ClosedForm:
    first, lowest = linear.first_index(node), linear.lowest_index(node)
    start = max(start, first)
    term = linear.terms_of(node, start + _CHECKED)
    require((found := earliest(form, N, term, start + _CHECKED, max(first, lowest - 64))) <= start)
    start = found
    given = [n for n in range(lowest, start) if term(n)]
    return ClosedForm(form, start, {n: term(n) for n in range(min(given, default=start), start)})
