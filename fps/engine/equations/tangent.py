"""The linearisation of an equation: how a small change in the unknowns moves a node."""

from collections.abc import Callable, Mapping

from flint import fmpq

from fps.engine import build
from fps.engine.analytic import Compose, Function, Revert
from fps.engine.arithmetic import Power, Product, Sum
from fps.engine.infinite import InfiniteProduct, InfiniteSum
from fps.engine.leaves import NOTHING, Placeholder, Stored
from fps.engine.node import Node, walk
from fps.engine.slopes import slope
from fps.engine.termwise import Expect, Hadamard, Linear, ParameterDerivative, Substitute
from fps.kernels.block import Block, unknown
from fps.kernels.param_poly import BOUND

_POINTWISE = (
    Placeholder,
    Sum,
    Product,
    Power,
    Function,
    InfiniteSum,
    InfiniteProduct,
    Stored,
    Expect,
)


def is_twisted(node: Node) -> bool:
    """Whether it acts on a parameter that an unknown's coefficients may hold. Such a map is linear
    over the numbers, but not over those coefficients."""
    if type(node) is Substitute:
        return not all(name.startswith(BOUND) for name in node.args[0])
    return type(node) is ParameterDerivative and not node.args[0].startswith(BOUND)


def is_infinite(node: Node) -> bool:
    return isinstance(node, InfiniteSum | InfiniteProduct)


class _Blurred(Linear):
    """Unknown terms, from where those of its child begin."""

    __slots__ = ()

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
        self._found = dict(directions)
        self._pointwise, self._blur = pointwise, blur

    def frozen(self, node: Node) -> bool:
        if isinstance(node, _POINTWISE):
            return False
        if type(node) is Compose and self._unknowns.isdisjoint(node.children[0].unknowns):
            return False
        return self._pointwise or not isinstance(node, Compose | Revert | Linear | Hadamard)

    def __call__(self, root: Node) -> Node:
        if self._pending(root):
            for node in walk(root, self._pending):
                if self._pending(node):
                    self._found[node] = self._differentiate(node)
        return self._found.get(root, NOTHING)

    def _pending(self, node: Node) -> bool:
        if node in self._found or self._unknowns.isdisjoint(node.unknowns):
            return False
        return not self.frozen(node)

    def _differentiate(self, node: Node) -> Node:
        kind, children = type(node), node.children
        if kind is InfiniteSum:
            return self._sum(node, self)
        if kind is InfiniteProduct:
            return self._sum(
                node, lambda term: _times(self(term), lambda: build.divide(node, term))
            )
        moves = [self(child) for child in children]
        if all(move is NOTHING for move in moves):
            return NOTHING
        if kind in (Stored, Expect):
            return moves[0]
        if kind is Sum:
            return build.total(map(build.scale, moves, node.args))
        if kind is Power:
            e = node.args[0]
            weight = fmpq(e.numerator, e.denominator)
            return build.scale(build.multiply(build.power(children[0], e - 1), moves[0]), weight)
        if kind is Function:
            return build.multiply(slope(node), moves[0])
        if kind is Revert:
            quotient = build.divide(moves[0], build.derivative(children[0]))
            return build.scale(build.compose(quotient, node), fmpq(-1))
        if kind in (Product, Hadamard):
            pairs = [(children[1], moves[0]), (children[0], moves[1])]
            return build.total(kind(pair) for pair in pairs if pair[1] is not NOTHING)
        if kind is Compose:
            outer, inner = children
            through = _times(moves[1], lambda: build.compose(build.derivative(outer), inner))
            return build.add(build.compose(moves[0], inner), through)
        return _Blurred(moves) if self._blur and is_twisted(node) else node.rebuild(self)

    def _sum(self, node: Node, change: Callable[[Node], Node]) -> Node:
        family = node.args[0].mapped(change)
        family.unknowns = family.unknowns.union(*(self._found[u].unknowns for u in self._unknowns))
        return InfiniteSum((), family)


def _times(move: Node, factor: Callable[[], Node]) -> Node:
    return NOTHING if move is NOTHING else build.multiply(factor(), move)
