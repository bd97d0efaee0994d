"""A value in place of a parameter, as a formula again.

The value cannot simply go into each part, since (u - 1)/(u - exp((u - 1) x)) would be 0/0 at u = 1.
So each part is expanded in e = u - value, as a Laurent series whose coefficients are graphs in x.
The answer is the coefficient of e^0.
"""

from collections.abc import Callable
from functools import cache
from math import factorial

from flint import fmpq

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import to_rational
from fps.engine import build, upcalls
from fps.engine.equations.nodes import Solution, System
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes import termwise
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import NOTHING, Known, Placeholder
from fps.engine.relations.attempts import is_seen_nonzero
from fps.engine.relations.parameter_derivative import ChainRule
from fps.engine.valuation import valuation
from fps.errors import DivisionByZero
from fps.kernels.block import Block
from fps.kernels.termwise import parameter_derivative, substitute
from fps.rings import parameters, ring_of
from fps.rings.ring import Scalar

# No zero or pole of a higher order is looked for.
_HIGHEST_ORDER = 12
# So many terms single out an equation's solution, and are compared in the end.
_FIRST_TERMS = 4

# The linear maps that act on each coefficient of the expansion alone.
_LINEAR = (
    termwise.Derivative,
    termwise.Integral,
    termwise.Borel,
    termwise.Laplace,
    termwise.Section,
)
_IN_EQUATIONS = (Sum, Product, Power, Function, Compose, termwise.Derivative, termwise.Integral)


class _Jet:
    """The sum of coefficient(j) e^j, for j from `lowest` on."""

    def __init__(self, lowest: int, coefficient: Callable[[int], Node]) -> None:
        self.lowest, self._coefficient = lowest, cache(coefficient)

    def __getitem__(self, j: int) -> Node:
        spend(5)
        return self._coefficient(j) if j >= self.lowest else NOTHING

    def order(self, below: int = _HIGHEST_ORDER) -> int:
        """The first j whose coefficient is not 0, or `below` if there is none before that."""
        return next((j for j in range(self.lowest, below) if not _is_zero(self[j])), below)

    def value(self) -> Node:
        """At e = 0, where it must have no pole."""
        require(self.order(0) == 0)
        return self[0]


def _is_zero(node: Node) -> bool:
    if is_seen_nonzero(node):
        return False
    require(node.valuation_bound == INF or upcalls.vanishes(node))
    return True


def _product(a: _Jet, b: _Jet) -> _Jet:
    def coefficient(j: int) -> Node:
        places = range(a.lowest, j - b.lowest + 1)
        return build.total(build.multiply(a[i], b[j - i]) for i in places)

    return _Jet(a.lowest + b.lowest, coefficient)


def _power(a: _Jet, base: Node, e: Exponent) -> _Jet:
    """By J. C. P. Miller's recurrence. The base must be a power of e times a series whose first
    term survives, or else the poles in e would have no bound."""
    require((m := a.order()) < _HIGHEST_ORDER and (m == 0 or type(e) is int))
    require(run(valuation(a[m])) == run(valuation(base)))
    lowest = int(m * e)

    def coefficient(j: int) -> Node:
        if not (count := j - lowest):
            return build.power(a[m], e)
        weights = {i: (to_rational(e + 1) * i - count) / count for i in range(1, count + 1)}
        terms = (build.scale(build.multiply(a[m + i], jet[j - i]), w) for i, w in weights.items())
        return build.divide(build.total(terms), a[m])

    jet = _Jet(lowest, coefficient)
    return jet


class ParameterExpansion:
    """Gives the jet of a settled node. `plain` rewrites a node that has no unknowns."""

    def __init__(self, name: str, value: Scalar, plain: Callable[[Node], Node]) -> None:
        self.name, self.value, self.plain = name, value, plain
        self.derivative = ChainRule(name, plain, {})
        self._jets: dict[Node, _Jet] = {}

    def __call__(self, node: Node) -> _Jet:
        if (node := self.plain(node)) not in self._jets:
            self._jets[node] = self._jet(node)
        return self._jets[node]

    def leading(self, node: Node) -> Node:
        """Its first coefficient that is not 0. That is its value, if it has one that is not 0."""
        require((order := (jet := self(node)).order()) < _HIGHEST_ORDER)
        return jet[order]

    def _jet(self, node: Node) -> _Jet:
        match node:
            case _ if not node.symbolic:
                return _Jet(0, lambda j: NOTHING if j else node)
            case Known(terms):
                return self._of_terms(terms)
            case Sum(terms, weights):
                jets = [*map(self, terms)]
                return _Jet(
                    min(jet.lowest for jet in jets),
                    lambda j: build.total(build.scale(a[j], w) for a, w in zip(jets, weights)),
                )
            case Product(left, right):
                return _product(self(left), self(right))
            case Power(base, int(e)) if e > 0:
                half = self(build.power(base, e // 2))
                return _product(half, self(build.power(base, e - e // 2)))
            case Power(base, e):
                return _power(self(base), base, e)
            case _ if isinstance(node, _LINEAR):
                inner = self(node.series)
                return _Jet(inner.lowest, lambda j: build.make(type(node), inner[j], *node.data()))

        def coefficient(j: int) -> Node:
            return build.scale(self(self.derivative(node))[j - 1], fmpq(1, j)) if j else value

        value = self._value(node)
        return _Jet(0, coefficient)

    def _has_a_pole(self, terms: Block) -> bool:
        try:
            substitute(terms, {self.name: self.value})
        except DivisionByZero:
            return True
        return False

    def _of_terms(self, terms: Block) -> _Jet:
        pole = 0
        while self._has_a_pole(terms):
            require(self.name not in ring_of(self.value).parameters(self.value))
            require((pole := pole + 1) < _HIGHEST_ORDER)
            terms = terms.scale(parameters.parameter(self.name) - self.value)

        def coefficient(j: int) -> Node:
            derivative = terms
            for _ in range(j + pole):
                derivative = parameter_derivative(derivative, self.name)
            value = substitute(derivative, {self.name: self.value})
            return Known(value.scale(fmpq(1, factorial(j + pole))))

        return _Jet(-pole, coefficient)

    def _value(self, node: Node) -> Node:
        """Of an operation that is analytic in its operands."""
        match node:
            case Function(argument, name):
                return build.function(name, self(argument).value())
            case Compose(outer, inner):
                require(outer.polynomial or (outer.whole and outer.valuation_bound >= 0))
                return build.compose(self(outer).value(), self(inner).value())
            case Revert(series):
                require(run(valuation(value := self(series).value())) == 1)
                return build.revert(value)
            case Solution(system, number):
                return Solution(self._system(system), number)
        raise NotApplicable

    def _system(self, system: System) -> System:
        @cache
        def residual(node: Node) -> Node:
            if not node.unknowns:
                return self(node).value()
            require(isinstance(node, (Placeholder, *_IN_EQUATIONS)))
            return node if isinstance(node, Placeholder) else node.rebuild(residual)

        heads = (substitute(head, {self.name: self.value}) for head in system.state(_FIRST_TERMS))
        initial = [[head.coefficient(n) for n in range(_FIRST_TERMS)] for head in heads]
        return System([*map(residual, system.residuals)], system.placeholders, initial, False)


def specialised(node: termwise.Substitute, plain: Callable[[Node], Node]) -> Node:
    """A graph for the same series, with no substitution at its top."""
    graph, values = node.series, node.values
    # They go in one after another, so no value may hold another of the names.
    for name, value in values.items():
        require(ring_of(value).parameters(value).isdisjoint(values.keys() - {name}))
        graph = ParameterExpansion(name, value, plain)(graph).value()
    # A root or a logarithm picks its branch anew, and might pick another.
    settle(difference := build.add(graph, node, -1))
    require(
        node.valuation_bound == INF or not expand(difference, node.valuation_bound + _FIRST_TERMS)
    )
    return graph
