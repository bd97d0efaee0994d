"""The linearisation of an equation: how a small change in the unknowns moves a node.

This is forward-mode automatic differentiation, on the graph.
"""

from collections.abc import Callable, Mapping

from flint import fmpq

from fps.engine import build
from fps.engine.derivatives import outer_derivative
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import NOTHING, Placeholder, Stored
from fps.engine.nodes.termwise import Expect, Hadamard, LinearMap, ParameterDerivative, Substitute
from fps.engine.sums.nodes import InfiniteFold, InfiniteProduct, InfiniteSum
from fps.engine.sums.partial_sums import PolynomialIn
from fps.kernels.block import Block, unknown
from fps.rings.parameters import BOUND

# The tangent of each is a sum of its children's tangents, each multiplied by a series.
_POINTWISE = (
    Placeholder,
    Sum,
    Product,
    Power,
    Function,
    PolynomialIn,
    InfiniteFold,
    Stored,
    Expect,
)


def is_twisted(node: Node) -> bool:
    """Whether it acts on a parameter that an unknown's coefficients may hold. Such a map is linear
    over the numbers, but not over those coefficients."""
    if type(node) is Substitute:
        return not all(name.startswith(BOUND) for name in node.values)
    return type(node) is ParameterDerivative and not node.name.startswith(BOUND)


class _Blurred(LinearMap):
    """Unknown terms, from where those of its child begin."""

    def describe(self) -> None:
        self.closed, self.order = False, None

    def apply(self, terms: Block) -> Block:
        return unknown(terms.start)


class Tangent:
    """Call it on a node to get a graph that is linear in the `directions` of the unknowns.

    A frozen node is left out: the solver counts it as known, as far as the terms found determine
    it. With `pointwise`, all that moves terms to other exponents, such as A(x^2) and A', is frozen,
    and what remains is multiplication by a series. With `blur`, a twisted part gives O(...).
    """

    def __init__(
        self, directions: Mapping[Node, Node], pointwise: bool, blur: bool = False
    ) -> None:
        self._unknowns = frozenset(directions)
        self._tangents = dict(directions)
        self._pointwise, self._blur = pointwise, blur

    def frozen(self, node: Node) -> bool:
        if isinstance(node, _POINTWISE):
            return False
        if type(node) is Compose and self._unknowns.isdisjoint(node.outer.unknowns):
            return False
        return self._pointwise or not isinstance(node, Compose | Revert | LinearMap | Hadamard)

    def __call__(self, root: Node) -> Node:
        if self._pending(root):
            for node in walk(root, self._pending):
                if self._pending(node):
                    self._tangents[node] = self._differentiate(node)
        return self._tangents.get(root, NOTHING)

    def _pending(self, node: Node) -> bool:
        if node in self._tangents or self._unknowns.isdisjoint(node.unknowns):
            return False
        return not self.frozen(node)

    def _differentiate(self, node: Node) -> Node:
        if isinstance(node, InfiniteSum):
            return self._sum(node, self)
        if isinstance(node, InfiniteProduct):
            return self._sum(
                node, lambda term: _times(self(term), lambda: build.divide(node, term))
            )
        moves = [self(child) for child in node.children]
        if all(move is NOTHING for move in moves):
            return NOTHING
        match node:
            case Stored() | Expect():
                return moves[0]
            case Sum(weights=weights):
                return build.total(map(build.scale, moves, weights))
            case Power(base, e):
                weight = fmpq(e.numerator, e.denominator)
                return build.scale(build.multiply(build.power(base, e - 1), moves[0]), weight)
            case Function():
                return build.multiply(outer_derivative(node), moves[0])
            case PolynomialIn():
                return build.multiply(node.derivative(), moves[0])
            case Revert(series):
                quotient = build.divide(moves[0], build.derivative(series))
                return build.scale(build.compose(quotient, node), fmpq(-1))
            case Product(left, right) | Hadamard(left, right):
                pairs = [(right, moves[0]), (left, moves[1])]
                return build.total(type(node)(*pair) for pair in pairs if pair[1] is not NOTHING)
            case Compose(outer, inner):
                through = _times(moves[1], lambda: build.compose(build.derivative(outer), inner))
                return build.add(build.compose(moves[0], inner), through)
        return _Blurred(moves[0]) if self._blur and is_twisted(node) else node.rebuild(self)

    def _sum(self, node: InfiniteFold, change: Callable[[Node], Node]) -> Node:
        family = node.family.mapped(change)
        family.unknowns = family.unknowns.union(
            *(self._tangents[u].unknowns for u in self._unknowns)
        )
        return InfiniteSum(family, node.product)


def _times(move: Node, factor: Callable[[], Node]) -> Node:
    return NOTHING if move is NOTHING else build.multiply(factor(), move)
