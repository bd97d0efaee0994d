"""The derivations that evaluation asks for, each within the work that it is worth."""

from flint import fmpq_poly

from fps.basics.budget import MILLION, budget, require
from fps.basics.exponents import INF, Exponent
from fps.basics.switch import threshold
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.leaves import NOTHING, Known
from fps.engine.relations import algebra, linear, ritt
from fps.engine.relations import plainer as plain
from fps.engine.relations.algebra import QUICK, THOROUGH
from fps.engine.relations.attempts import derived, optional
from fps.engine.relations.polynomials import minimal_polynomial
from fps.engine.relations.symbols import Symbols
from fps.engine.valuation import horizon
from fps.kernels.block import block
from fps.operators.laws import Law
from fps.rings.ring import Poly
from fps.settings import limits

# A search that only saves time may cost this part of the work that it could save.
_SPECULATION = 1 / 4


class _Search:
    """What the search for one node's recurrence has found, and how much work it was allowed."""

    def __init__(self, node: Node) -> None:
        self.found: Law | None = None
        self.work = 0.0


def law(node: Node, terms: int) -> Law | None:
    # The generic path takes about terms^2/2 units on an algebraic series, and more on others.
    search, work = node.memo(_Search), _SPECULATION * min(terms, 15_000) ** 2 / 2
    work = max(work, threshold(0, MILLION))
    if search.found is None and work > 2 * search.work:
        effort = QUICK._replace(roots=min(max(terms // 120, 8), THOROUGH.roots))
        with budget(work / limits.effort, essential=False):
            search.found, search.work = optional(lambda: linear.law(node, effort)), work
    return search.found


class _PlainSearch:
    def __init__(self, node: Node) -> None:
        self.work = 0.0


def plainer(node: Node, terms: int) -> Node | None:
    # A rule with a sum in it takes about 4 terms^2 units. One without is analysed when it is made.
    search, work = node.memo(_PlainSearch), _SPECULATION * 4 * min(terms, 2500) ** 2
    work = max(work, threshold(0, MILLION))
    if work <= 2 * search.work:
        return None
    with budget(work / limits.effort, essential=False):
        found = plain.plainer(node)
    search.work = 0 if found else work
    return found


def operator(node: Node) -> list[Poly] | None:
    with budget(2 * MILLION, essential=False):
        return optional(lambda: algebra.operator(node, QUICK))


def _zero_below(node: Node, end: Exponent) -> bool:
    require(end - node.floor <= 2 * horizon(node) * max(node.grain, 1) + 200)
    return not expand(node, end)


def _by_operator(node: Node) -> bool:
    """A nonzero solution starts at a singular index."""
    if node.whole:
        return _zero_below(node, linear.law(node, THOROUGH).regular)
    found = linear.equation(node, THOROUGH)
    return not found.right and _zero_below(node, max(linear.last_start(found), 0) + 1)


def _by_polynomial(node: Node) -> bool:
    return not minimal_polynomial(node)[0]


def _residual(node: Node) -> Node | None:
    """The differential equation of a node that is no formula."""
    if (found := optional(lambda: linear.equation(node, QUICK))) is None:
        return None
    total: Node = NOTHING
    for p in found.coefficients:
        total = build.add(total, build.multiply(Known(block(fmpq_poly(p))), node))
        node = build.derivative(node)
    return build.add(total, Known(block(fmpq_poly(found.right))), -1)


def _by_reduction(node: Node) -> bool:
    return ritt.vanishes(node, Symbols(_residual))


def vanishes(node: Node) -> bool | None:
    if node.order != INF or node.unknowns:
        return None
    # Most identities fall to a short reduction, so that is tried before the methods that cost more.
    for method, work, essential in (
        (_by_reduction, MILLION // 20, False),
        (_by_polynomial, MILLION // 5, True),
        (_by_operator, MILLION * 3 // 5, True),
        (_by_reduction, MILLION * 3 // 5, True),
    ):
        with budget(work, essential=essential):
            if (found := optional(lambda: derived(method, node))) is not None:  # noqa: B023
                return found
    return None
