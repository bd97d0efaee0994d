"""Whether a series is zero, by each method of proof in turn."""

from fps.basics.budget import MILLION, budget, if_applicable, require
from fps.basics.exponents import INF, Exponent
from fps.checker.functions import Vanishing
from fps.checker.record import record
from fps.checker.sequences import Induction
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.leaves import NOTHING, Known
from fps.engine.relations import d_finite, ritt
from fps.engine.relations.annihilator import QUICK, THOROUGH
from fps.engine.relations.attempts import derived, optional
from fps.engine.relations.differential_field import DifferentialField
from fps.engine.relations.readable import formula_of_graph
from fps.engine.relations.resultants import minimal_polynomial
from fps.engine.valuation import horizon
from fps.kernels.block import block
from fps.operators.polynomials import over_the_field


def _zero_below(node: Node, end: Exponent) -> bool:
    # No more terms are read than twice what a search for the first one would, and a few hundred.
    require(end - node.valuation_bound <= 2 * horizon(node) * max(node.stride, 1) + 200)
    return not expand(node, end)


def _by_operator(node: Node) -> bool:
    """A nonzero solution starts at a singular index."""
    if node.whole:
        operator = d_finite.recurrence(node, THOROUGH)
        stop, term = operator.regular, lambda n: expand(node, n + 1).coefficient(n)
        record(lambda: Induction(operator, term, stop - operator.order, stop))
        return _zero_below(node, stop)
    ode = d_finite.equation(node, THOROUGH)
    return not ode.right and _zero_below(node, max(d_finite.last_start(ode), 0) + 1)


def _by_polynomial(node: Node) -> bool:
    """Relations among constants may hide a factor, and then the polynomial shows nothing."""
    constant_term, *others = minimal_polynomial(node)
    require(block(over_the_field(constant_term)) or len(others) == 1)
    return not constant_term


def _residual(node: Node) -> Node | None:
    """The differential equation of a node that is no formula."""
    if (ode := optional(lambda: d_finite.equation(node, QUICK))) is None:
        return None
    total: Node = NOTHING
    for p in ode.coefficients:
        total = build.add(total, build.multiply(Known(block(over_the_field(p))), node))
        node = build.derivative(node)
    return build.add(total, Known(block(over_the_field(ode.right))), -1)


def _by_reduction(node: Node) -> bool:
    return ritt.vanishes(node, DifferentialField(_residual))


def _by_valence(node: Node) -> bool:
    require(not node.closed)
    from fps.engine.relations import modular_forms  # Most programs have no q-series.

    return modular_forms.vanishes(node)


def vanishes(node: Node) -> bool | None:
    if node.order != INF or node.unknowns:
        return None
    # Most identities fall to a short reduction, so that is tried before the methods that cost more.
    for method, work, essential in (
        (_by_valence, MILLION, True),
        (_by_reduction, MILLION // 20, False),
        (_by_polynomial, MILLION // 5, True),
        (_by_operator, MILLION * 3 // 5, True),
        (_by_reduction, MILLION * 3 // 5, True),
    ):
        with budget(work, essential=essential):
            if (verdict := optional(lambda: derived(method, node))) is not None:  # noqa: B023
                if verdict and method in (_by_reduction, _by_polynomial):
                    record(lambda: Vanishing(if_applicable(lambda: formula_of_graph(node))))
                return verdict
    return None
