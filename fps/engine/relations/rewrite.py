"""Rewriting a node as another graph that has the same terms, and shows more of what they are.

A stored call becomes its value, a rule for a(n) becomes its recurrence or the solution of an
equation, and an infinite sum of powers becomes a composition. A derivative in a parameter, or a
value for one, becomes a formula.
"""

from fps.basics.budget import NotApplicable, require
from fps.basics.exponents import INF, Exponent
from fps.engine.evaluate import expand, settle
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Batch, Known, Rule, Stored
from fps.engine.nodes.termwise import (
    Borel,
    Expect,
    Hadamard,
    Laplace,
    LinearMap,
    ParameterDerivative,
    Substitute,
)
from fps.engine.relations.attempts import derived, optional
from fps.engine.relations.from_recurrences import MOST_INITIAL, from_recurrence
from fps.engine.relations.parameter_derivative import ChainRule
from fps.engine.sums.nodes import InfiniteSum


def rewritten_once(node: Node) -> Node | None:
    """Of a settled node. The result is settled too."""
    if node.delegate or isinstance(node, Stored | Expect):
        return node.delegate or node.children[0]
    if isinstance(node, Borel) and (inner := _before_laplace(node.series)) is not None:
        return inner
    if (
        isinstance(node, Rule | Batch | InfiniteSum | ParameterDerivative | Substitute)
        and node.order == INF
        and not node.unknowns
    ):
        return optional(lambda: derived(_rewritten, node))
    return None


def _before_laplace(node: Node) -> Node | None:
    """The f of Laplace(f), which may have been multiplied by a power of x and divided again."""
    shift: Exponent = 0
    while not node.unknowns:
        match node := rewritten(node):
            case Product(Known(terms), other) if terms and not terms.step and terms.lead == 1:
                shift, node = shift + terms.start, other
            case Laplace(series) if not shift and node.order == INF:
                return series
            case _:
                break
    return None


def rewritten(node: Node) -> Node:
    settle(node)
    while (other := rewritten_once(node)) is not None:
        node = other
    return node


def without_substitutions(node: Node) -> Node:
    """The same series, in which values that were given to parameters have gone into the formula."""
    images: dict[Node, Node] = {}
    for part in walk(node, _passes_symbols_on):
        if isinstance(part, Substitute | ParameterDerivative) or part.delegate:
            other = rewritten(part)
            images[part] = part if other is part else without_substitutions(other)
        elif _passes_symbols_on(part) and any(images[c] is not c for c in part.children):
            images[part] = part.rebuild(images.__getitem__)
        else:
            images[part] = part
    settle(images[node])
    return images[node]


def _passes_symbols_on(node: Node) -> bool:
    kinds = (Sum, Product, Power, Function, Compose, Revert, Hadamard, Stored, LinearMap)
    is_plain = isinstance(node, kinds) and not isinstance(node, Substitute | ParameterDerivative)
    return node.symbolic and is_plain and not node.delegate


def _rewritten(node: Node) -> Node:
    if isinstance(node, Rule) and node.recurrence:
        graph = from_recurrence(node.recurrence(), node.value)
    elif isinstance(node, Rule) and node.equation:
        graph = node.equation(node)
    elif isinstance(node, Batch) and node.recurrence:
        operator = node.recurrence()
        require((count := max(operator.regular, operator.order)) <= MOST_INITIAL)
        graph = from_recurrence(operator, expand(node, count).coefficient)
    elif isinstance(node, InfiniteSum) and (written := node.family.general_term()):
        # This brings in telescoping, which takes longer to import than most expansions take.
        from fps.engine.relations import power_sums

        graph = power_sums.composition(written)
    elif isinstance(node, ParameterDerivative):
        graph = ChainRule(node.name, rewritten, {})(node.series)
    elif isinstance(node, Substitute):
        from fps.engine.relations.specialisation import specialised

        graph = specialised(node, rewritten)
    else:
        raise NotApplicable
    settle(graph)
    return graph
