"""The derivative of a formula in a parameter, as a formula again, by the chain rule."""

from collections.abc import Callable

from flint import fmpq

from fps.basics.budget import NotApplicable
from fps.basics.exponents import INF
from fps.engine import build
from fps.engine.derivatives import outer_derivative
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import NOTHING, UNITY, Known
from fps.engine.nodes.termwise import Borel, Derivative, Integral, Laplace, Section
from fps.engine.substitution import Substitution
from fps.kernels import termwise


class ChainRule:
    """`moves` has the derivatives that are given. `plain` rewrites a node that has no unknowns.

    Without a `name`, no parameter moves.
    """

    def __init__(
        self, name: str | None, plain: Callable[[Node], Node], moves: dict[Node, Node]
    ) -> None:
        self.name, self.plain, self.moves = name, plain, moves

    def __call__(self, node: Node) -> Node:
        if node not in self.moves:
            self.moves[node] = self._derivative(node if node.unknowns else self.plain(node))
        return self.moves[node]

    def _derivative(self, node: Node) -> Node:
        if not node.unknowns and not (node.symbolic and self.name):
            return NOTHING
        match node:
            case Known(terms) if self.name and node.order == INF:
                return Known(termwise.parameter_derivative(terms, self.name))
            case Sum(terms, weights):
                return build.total(map(build.scale, map(self, terms), weights))
            case Product(left, right):
                return build.add(
                    build.multiply(self(left), right), build.multiply(left, self(right))
                )
            case Power(base, e):
                slope = build.scale(build.power(base, e - 1), fmpq(e.numerator, e.denominator))
                return build.multiply(slope, self(base))
            case Function(argument):
                return build.multiply(outer_derivative(node), self(argument))
            case Derivative() | Integral() | Borel() | Laplace() | Section() if not node.unknowns:
                return node.rebuild(self)
            case Compose(outer, inner) if not outer.unknowns:
                through = build.multiply(build.compose(build.derivative(outer), inner), self(inner))
                return build.add(build.compose(self(outer), inner), through)
            case Revert(series) if not node.unknowns:
                moved = build.compose(build.divide(self(series), build.derivative(series)), node)
                return build.scale(moved, fmpq(-1))
        if node.unknowns or (equation := node.defining_equation()) is None:
            raise NotApplicable
        # By the implicit function theorem. The residual has no operation that moves terms.
        residual, unknown = equation
        by_parameter = ChainRule(self.name, self.plain, {unknown: NOTHING})(residual)
        by_unknown = ChainRule(None, self.plain, {unknown: UNITY})(residual)
        at = Substitution({unknown: node})
        return build.scale(build.divide(at(by_parameter), at(by_unknown)), fmpq(-1))
