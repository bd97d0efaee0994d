"""Composition and reversion through the outer series' own formula.

Generic composition costs about sqrt(n) products. A formula of a few operations costs a few. See
Brent and Kung, "Fast algorithms for manipulating formal power series" (1978).
"""

from math import ceil, isqrt

from fps.basics.exponents import INF, Exponent
from fps.basics.switch import threshold
from fps.engine.inner_substitution import is_elementary, substituted
from fps.engine.node import Node, Task, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.kernels import termwise
from fps.kernels.block import Block, X, add, multiply


def _cost(outer: Node) -> int:
    """The products that one evaluation takes, roughly."""
    prices: dict[type[Node], int] = {Sum: 0, Product: 1, Power: 2, Function: 3}
    total = 0
    for node in walk(outer):
        if type(node) is Known:
            total += min(len(node.block.poly) - 1, 2 * isqrt(len(node.block.poly)))
        else:
            total += prices[type(node)]
    return total


def compose(node: Node, n: Exponent) -> Task[Block | None]:
    if type(node) is not Compose or node.order != INF or node.outer_terms is not None:
        return None
    outer, inner = node.outer, node.inner
    if type(outer) is Known or not inner.valuation_is_exact or inner.valuation_bound == INF:
        return None
    if type(inner) is Known and not inner.block.step:
        return None
    if not is_elementary(outer) or threshold(_cost(outer)) ** 2 * inner.valuation_bound > 2 * n:
        return None
    terms: Block = yield substituted(outer, inner), n
    return terms


def revert(node: Node, n: Exponent) -> Task[Block | None]:
    """Newton's iteration g -= (f(g) - x) g', since g' is 1/f'(g) to the precision needed."""
    if type(node) is not Revert or not node.whole:
        return None
    f = node.series
    if not is_elementary(f) or threshold(_cost(f), 2) ** 2 > n:
        return None
    n = ceil(n)
    terms: Block = yield node, n // 2 + 1
    g = terms.limit(n // 2 + 1).exact()
    error = add((yield substituted(f, Known(g)), n).limit(n), -X)
    return add(g, -multiply(error, termwise.derivative(g), n))
