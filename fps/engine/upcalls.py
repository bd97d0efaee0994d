"""The only calls that go up the layers, from evaluation to what is built on it.

The mathematics is circular here. A long expansion asks for a recurrence, and deriving one reads
first terms. exp(1 + x) is rewritten as e*exp(x), and that builds nodes. So each function below
imports its module when it is first called, which also keeps `import fps` quick.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from fps.basics.budget import MILLION, budget
from fps.basics.switch import rational_only, threshold
from fps.settings import limits

if TYPE_CHECKING:
    from fps.engine.node import Node
    from fps.expressions.tree import Expr, Symbol
    from fps.kernels.block import Block
    from fps.operators.ore import RecurrenceOperator
    from fps.rings.parameters.poly import ParamPoly
    from fps.rings.ring import Poly

T = TypeVar("T")

# A search that only saves time may cost this part of the work that it could save.
_SPECULATION = 1 / 4

# Cockle's method pays for an algebraic degree d from about 120*d terms on. Degrees up to 8 are
# always tried.
_TERMS_PER_DEGREE, _LOW_DEGREE = 120, 8

# Terms beyond so many add nothing to the work allowed, which bounds the cost of a failed search.
_RECURRENCE_CAP, _REWRITING_CAP = 15_000, 2500


def _work_allowed(node: Node) -> dict[str, float]:
    """For each kind of search that has failed on a node, how much work it was given."""
    return {}


def _speculate(node: Node, kind: str, saving: float, search: Callable[[], T]) -> T | None:
    """A search that has failed is tried again only once twice as much is at stake."""
    allowed, work = node.memo(_work_allowed), max(_SPECULATION * saving, threshold(0, MILLION))
    if work <= 2 * allowed.get(kind, 0):
        return None
    with budget(work / limits.effort, essential=False):
        result = search()
    allowed[kind] = 0 if result else work
    return result


def recurrence(node: Node, terms: int) -> RecurrenceOperator | None:
    """A settled node's recurrence, if deriving it costs much less than expanding `terms` terms."""
    from fps.engine.relations import annihilator, attempts, d_finite

    degree = min(max(terms // _TERMS_PER_DEGREE, _LOW_DEGREE), annihilator.THOROUGH.roots)
    effort = annihilator.QUICK._replace(roots=degree)
    known = node.memo(_recurrences)
    if not known:
        # The generic path takes about terms^2/2 units on an algebraic series, and more on others.
        saving = min(terms, _RECURRENCE_CAP) ** 2 / 2
        search = partial(attempts.optional, lambda: d_finite.recurrence(node, effort))
        known += filter(None, [_speculate(node, "recurrence", saving, search)])
    return known[0] if known and known[0].is_rational else None


def _recurrences(node: Node) -> list[RecurrenceOperator]:
    return []


def proved_recurrence(node: Node) -> RecurrenceOperator:
    """That of a sequence which a formula in n mentions. It shares the caller's budget."""
    from fps.engine.relations import p_recursive

    return p_recursive.of(node).recurrence


def recurrence_by_series(term: Expr, values: Mapping[Symbol, ParamPoly]) -> RecurrenceOperator:
    """That of a sum or a coefficient in a formula, by way of its generating function."""
    from fps.engine.relations import by_series

    return by_series.recurrence(term, values)


def rewritten(node: Node, terms: int) -> Node | None:
    """An equal graph that shows more structure, if it costs much less than `terms` terms."""
    from fps.engine.nodes.leaves import Rule
    from fps.engine.relations.rewrite import rewritten_once

    # A compiled rule with a sum in it takes about terms^2 units, and a sum of series four times as
    # many. A rule without a sum is analysed when it is made.
    saving = (1 if type(node) is Rule else 4) * min(terms, _REWRITING_CAP) ** 2
    return _speculate(node, "rewriting", saving, lambda: rewritten_once(node))


def annihilator(node: Node) -> list[Poly] | None:
    """A short differential operator that sends the series to 0. It may hold parameters."""
    from fps.engine.relations import annihilator, attempts

    with budget(2 * MILLION, essential=False):
        return attempts.optional(lambda: annihilator.operator(node, annihilator.QUICK))


def vanishes(node: Node) -> bool | None:
    """Whether a series that begins with zeros is zero, or None if no method decides."""
    from fps.engine.relations import zero_test

    return zero_test.vanishes(node)


def reduced_argument(node: Node, head: Block) -> Node | None:
    """Another graph for a node whose operand starts with these terms, outside its usual domain."""
    from fps.engine import argument_reduction

    with rational_only(False):
        return argument_reduction.reduced(node, head)
