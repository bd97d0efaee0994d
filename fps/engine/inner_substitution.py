"""Putting a series in place of x throughout a formula."""

from fps.engine import build
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known

# A guard against copying a large graph for every substitution.
_LARGEST_SIZE = 100


def is_elementary(root: Node) -> bool:
    """Whether substituting into the leaves of this settled node gives the composition."""
    if not root.closed or root.size > _LARGEST_SIZE:
        return False
    for node in walk(root):
        if not node.settled or not node.whole or node.delegate:
            return False
        if type(node) is Power:
            # sqrt(x^2) is x, so at -x it is -x, whereas sqrt((-x)^2) is x again.
            if type(node.exponent) is not int and node.valuation_bound != 0:
                return False
        elif type(node) not in (Known, Sum, Product, Function):
            return False
    return True


def substituted(outer: Node, inner: Node) -> Node:
    """outer(inner), for a formula `outer` and a nonzero `inner` of positive valuation."""
    images: dict[Node, Node] = {}
    for node in walk(outer):
        if type(node) is Known:
            images[node] = build.compose(node, inner)
        else:
            images[node] = node.rebuild(images.__getitem__)
    return images[outer]
