"""Equations and recurrences derived from the formula of a series, with their initial terms."""

from collections.abc import Callable
from contextlib import suppress
from math import ceil
from typing import TypeVar

from fps.basics.budget import MILLION, NotApplicable, attempt, budget, failure
from fps.basics.exponents import INF
from fps.basics.generic import horner
from fps.engine import build
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.leaves import NOTHING, Known
from fps.engine.nodes.termwise import Laplace
from fps.engine.relations import d_finite, p_recursive, resultants
from fps.engine.relations.annihilator import THOROUGH
from fps.engine.relations.rewrite import without_substitutions
from fps.engine.valuation import valuation
from fps.errors import DomainError
from fps.kernels.block import block
from fps.operators import ore
from fps.operators.differential import LinearODE
from fps.operators.polynomials import over_the_field
from fps.series import relations
from fps.series.printing import of_block, show
from fps.series.relations import ForTheUser

T = TypeVar("T")

# The work allowed for deriving a relation, and for checking that all exponents are integers.
_WORK, _CHECK_WORK = 15 * MILLION, 2 * MILLION
_LONGEST_HEAD = 2000  # An equation that needs this many initial terms is given without them.
_LINEAR = "linear differential equation"


def _required(node: Node, what: str, example: str, method: Callable[[], T]) -> T:
    """The result of `method`, or an error that says why no such relation was derived."""
    with budget(_WORK) as search, suppress(NotApplicable):
        return method()
    cause = f"No method applies. It may have none, like {example}"
    if node.order != INF:
        cause = "It is truncated"
    raise failure(
        search,
        f"a {what}" if what == _LINEAR else f"an {what}",
        f"no {what} could be derived from this series' formula. {cause}; fps.guess looks for one "
        "in the terms.",
    )


def _head(node: Node, count: int) -> str | None:
    """The first terms, if it is a power series."""
    terms = expand(node, count).limit(count)
    return show(of_block(terms)) if terms.whole and terms.start >= 0 else None


def differential_equation(node: Node, shown: ForTheUser) -> relations.DifferentialEquation:
    coefficients = _required(
        node, _LINEAR, "tan(x)", lambda: d_finite.equation(node, THOROUGH).homogeneous()
    )
    count = max(d_finite.last_start(LinearODE(coefficients)), 0) // 1 + 1
    head = _head(node, count) if count < _LONGEST_HEAD else None
    return relations.equation(relations.DifferentialEquation, coefficients, head, shown)


def algebraic_equation(node: Node, shown: ForTheUser) -> relations.AlgebraicEquation:
    coefficients = _required(
        node, "algebraic equation", "exp(x)", lambda: resultants.minimal_polynomial(node)
    )
    # No other root shares more terms with this one than the derivative's valuation.
    derived: list[Node] = [
        Known(block(over_the_field(e * p))) for e, p in enumerate(coefficients) if e
    ]
    derivative = horner(derived, node, NOTHING, build.multiply, build.add)
    head = _head(node, max(ceil(run(valuation(derivative))), 0) + 1)
    return relations.equation(relations.AlgebraicEquation, coefficients, head, shown)


def sequence_of(node: Node, egf: bool) -> tuple[Node, Node]:
    """The series, and the one whose coefficients are its own or, with `egf`, its e.g.f. terms."""
    node = attempt(_CHECK_WORK, lambda: without_substitutions(node), essential=False) or node
    with budget(_CHECK_WORK), suppress(NotApplicable):
        if (egf and expand(node, 0)) or not d_finite.is_whole(node, THOROUGH):
            raise DomainError("this series has powers of x that the sequence would leave out")
    return node, build.make(Laplace, node) if egf else node


def recurrence(node: Node, egf: bool, shown: ForTheUser) -> relations.Recurrence:
    _, node = sequence_of(node, egf)

    def method() -> relations.Recurrence:
        sequence = p_recursive.of(node)
        recurrence = ore.tightened(sequence.shortest(), sequence.term, sequence.lowest)
        if recurrence.start == sequence.lowest:
            recurrence = recurrence._replace(start=sequence.first)
        start = max(recurrence.regular, sequence.first + max(recurrence.order, 1))
        first = max(min(sequence.lowest, start - max(recurrence.order, 1)), sequence.first)
        return relations.with_initial(
            *recurrence, {n: sequence.term(n) for n in range(first, start)}, shown
        )

    return _required(node, _LINEAR, "tan(x)", method)
