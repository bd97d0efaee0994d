"""Rewriting a node as another graph that has the same terms, and shows more of what they are.

A stored call becomes its value, a rule for a(n) becomes its recurrence, and an infinite sum of
powers becomes a composition. A derivative in a parameter becomes a formula.
"""

from fps.basics.budget import NotApplicable
from fps.basics.exponents import INF
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import Rule, Stored
from fps.engine.nodes.termwise import Expect, ParameterDerivative
from fps.engine.relations.attempts import derived, optional
from fps.engine.relations.from_recurrences import from_recurrence
from fps.engine.relations.parameter_derivative import ChainRule
from fps.engine.sums.nodes import InfiniteSum


def rewritten_once(node: Node) -> Node | None:
    """Of a settled node. The result is settled too."""
    if node.delegate or isinstance(node, Stored | Expect):
        return node.delegate or node.children[0]
    if (
        isinstance(node, Rule | InfiniteSum | ParameterDerivative)
        and node.order == INF
        and not node.unknowns
    ):
        return optional(lambda: derived(_rewritten, node))
    return None


def rewritten(node: Node) -> Node:
    settle(node)
    while (other := rewritten_once(node)) is not None:
        node = other
    return node


def _rewritten(node: Node) -> Node:
    if isinstance(node, Rule) and node.recurrence:
        graph = from_recurrence(node.recurrence(), node.value)
    elif isinstance(node, InfiniteSum) and (written := node.family.general_term()):
        # This brings in telescoping, which takes longer to import than most expansions take.
        from fps.engine.relations import power_sums

        graph = power_sums.composition(written)
    elif isinstance(node, ParameterDerivative):
        graph = ChainRule(node.name, rewritten, {})(node.series)
    else:
        raise NotApplicable
    settle(graph)
    return graph
