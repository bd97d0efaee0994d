"""The derivations that evaluation asks for, each within the time that it is worth."""

from flint import fmpq_poly

from fps.basics.exponents import INF, Exponent
from fps.basics.patience import allowed, require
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


class _Search:
    """What the search for one node's recurrence has found, and how long it was allowed."""

    def __init__(self, node: Node) -> None:
        self.found: Law | None = None
        self.seconds = 0.0


def law(node: Node, terms: int) -> Law | None:
    # The generic path takes about (terms/2500)^2 seconds on an algebraic series.
    search, seconds = node.memo(_Search), min(max((min(terms, 10**5) / 2500) ** 2, 0.1), 30)
    if search.found is None and seconds > 2 * search.seconds:
        effort = QUICK._replace(roots=min(max(terms // 120, 8), THOROUGH.roots))
        with allowed(seconds):
            search.found, search.seconds = optional(lambda: linear.law(node, effort)), seconds
    return search.found


class _PlainSearch:
    def __init__(self, node: Node) -> None:
        self.failed = False


def plainer(node: Node) -> Node | None:
    if (search := node.memo(_PlainSearch)).failed:
        return None
    with allowed(5):
        found = plain.plainer(node)
    search.failed = found is None
    return found


def operator(node: Node) -> list[Poly] | None:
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
    for method, seconds in (
        (_by_reduction, 0.05),
        (_by_polynomial, 0.2),
        (_by_operator, 0.6),
        (_by_reduction, 0.6),
    ):
        with allowed(seconds):
            if (found := optional(lambda: derived(method, node))) is not None:  # noqa: B023
                return found
    return None
