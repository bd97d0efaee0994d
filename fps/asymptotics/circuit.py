"""A series as an analytic function of x: arithmetic, exp, log, powers, and roots of equations.

Any other part is stood in for by its first terms, which serves inside its own disc of convergence.
`convergence` decides whether that is known to be large enough.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, fmpq

from fps.asymptotics.ball_numbers import Like, Num, imaginary, num, widened
from fps.asymptotics.term_balls import TermBalls, ball_of, log_radius
from fps.basics.budget import require, spend
from fps.basics.exponents import whole
from fps.basics.numbers import to_rational
from fps.engine import build
from fps.engine.equations.nodes import Solution, solved
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import VARIABLE, Known
from fps.engine.nodes.termwise import Derivative
from fps.engine.relations.resultants import minimal_polynomial
from fps.engine.relations.rewrite import rewritten
from fps.engine.sums.nodes import InfiniteFold
from fps.kernels.block import Block, block
from fps.operators.polynomials import over_the_field

# Guards against a formula, or a polynomial in it, too large to evaluate all along a contour.
_MOST_GATES, _LONGEST_POLYNOMIAL = 600, 2000
# A polynomial shorter than this is evaluated directly, since that widens a ball only a little.
_SHORT_POLYNOMIAL = 8
# A truncation takes so many terms if it can. With fewer than the second, its radius is in doubt.
_TERMS, _LEAST_TERMS = 320, 40
# It serves where its terms have fallen by this factor. The tail is only estimated, hence a margin.
_LEAST_DECAY, _TAIL_MARGIN = 1e-7, 1000
# So many terms of an infinite sum or product get gates of their own, and fewer within an equation.
_OWN_TERMS, _OWN_TERMS_IN_EQUATION = 6, 2


class BallPolynomial:
    """Evaluated by the mean value theorem, since Horner's rule widens a complex ball every step."""

    def __init__(self, p: acb_poly) -> None:
        self.p = p

    @cached_property
    def _steepness(self) -> arb_poly:
        return arb_poly([c.abs_upper() for c in self.p.derivative().coeffs()])

    @cached_property
    def derivative(self) -> BallPolynomial:
        return BallPolynomial(self.p.derivative())

    def __call__(self, z: acb) -> acb:
        if len(self.p) < _SHORT_POLYNOMIAL:
            return self.p(z)
        return widened(self.p(z.mid()), z.rad() * self._steepness(z.abs_upper()))


class Truncation:
    """The first terms of a series, with an estimate of what they leave out.

    The series is `whole`, or what is left of that sum or product from term number `first` on.
    """

    def __init__(self, node: Node) -> None:
        require(node.valuation_bound >= 0)
        self.terms, self.whole, self.first = TermBalls(node), node, 0

    @cached_property
    def _parts(self) -> tuple[BallPolynomial, int, arb, arb]:
        values = self.terms.reach(_TERMS)
        require((count := len(values)) >= _LEAST_TERMS)
        radius = arb(log_radius(values)).exp()
        tail = max((abs(values[n]) * radius**n).mid() for n in range(count * 3 // 4, count))
        return BallPolynomial(acb_poly(values)), count, radius, tail

    def value(self, z: acb, order: int) -> acb:
        """The derivative of this order at z, widened by the estimate of the tail."""
        p, count, radius, tail = self._parts
        for _ in range(order):
            p = p.derivative
        size = abs(z).mid()
        spend(count * 2 // 3)
        require((decay := (size / radius) ** count) < _LEAST_DECAY)
        error = _TAIL_MARGIN * tail * decay * (count / size) ** order if size else arb()
        return widened(p(z), error)


@dataclass(eq=False)
class Gate:
    """One of x, constant, sum, product, power, exp, log, polynomial, truncation and root.

    A truncation's `exponent` is the order of its derivative. `series` picks a branch near 0, which
    is otherwise the principal one. `roots` are those that it depends on. A root's `inputs` are a
    residual that holds the root itself, and the derivative of that in the root.
    """

    kind: str
    inputs: tuple[Gate, ...] = ()
    constant: Num = field(default_factory=lambda: num(0))
    exponent: fmpq = field(default_factory=fmpq)
    coefficients: tuple[Num, ...] = ()
    truncation: Truncation | None = None
    series: Node | None = None
    roots: frozenset[Gate] = frozenset()
    varies: bool = True
    # Set on g + mirror/g, which can be solved for g although that occurs twice.
    mirror: int = 0

    @cached_property
    def polynomial(self) -> BallPolynomial:
        return BallPolynomial(acb_poly([c.ball for c in self.coefficients]))

    @property
    def branches(self) -> bool:
        return self.kind in ("log", "root") or (self.kind == "power" and self.exponent.q > 1)


class Trigger(NamedTuple):
    """The function may be singular where this gate has this value. `series` is a graph for it."""

    gate: Gate
    value: Num
    series: Node


class _InnerGate(NamedTuple):
    """The gate and the series that stand for x within a composition."""

    gate: Gate
    series: Node


class Circuit:
    def __init__(self, node: Node) -> None:
        self.x = Gate("x")
        self.gates: list[Gate] = []
        self.triggers: list[Trigger] = []
        # The roots whose branch points no trigger shows.
        self.implicit: list[Gate] = []
        self._made: dict[Hashable, Gate] = {}
        self._open: dict[Node, _InnerGate] = {}
        self.output = self._of(node, _InnerGate(self.x, VARIABLE))

    def _gate(self, key: Hashable, gate: Gate) -> Gate:
        if (key := (gate.kind, gate.inputs, key)) not in self._made:
            require(len(self.gates) < _MOST_GATES)
            gate.roots = frozenset[Gate]().union(*(part.roots for part in gate.inputs))
            gate.varies = any(part.varies for part in gate.inputs)
            self._made[key] = gate
            self.gates.append(gate)
        return self._made[key]

    def number(self, value: Like) -> Gate:
        return Gate("constant", constant=num(value), varies=False)

    def add(self, *parts: Gate) -> Gate:
        kept = tuple(part for part in parts if part.kind != "constant" or part.constant)
        if len(kept) > 1:
            return self._gate(None, Gate("sum", kept))
        return kept[0] if kept else self.number(0)

    def times(self, *parts: Gate | Like) -> Gate:
        gates = [part if isinstance(part, Gate) else self.number(part) for part in parts]
        scale = num(1)
        for gate in gates:
            scale = scale * gate.constant if gate.kind == "constant" else scale
        kept = [self.number(scale)] * bool(scale - 1) + [g for g in gates if g.kind != "constant"]
        if not scale or not kept:
            return self.number(scale)
        return self._gate(None, Gate("product", tuple(kept))) if kept[1:] else kept[0]

    def power(self, base: Gate, e: fmpq | int, series: Node | None = None) -> Gate:
        if e == 0 or e == 1:
            return base if e else self.number(1)
        gate = Gate("power", (base,), exponent=fmpq(e), series=series)
        return self._gate((gate.exponent, series), gate)

    def function(self, kind: str, argument: Gate) -> Gate:
        return self._gate(None, Gate(kind, (argument,)))

    def polynomial(self, coefficients: tuple[Num, ...], at: Gate) -> Gate:
        if len(coefficients) < 2:
            return self.number(coefficients[0] if coefficients else 0)
        return self._gate(coefficients, Gate("polynomial", (at,), coefficients=coefficients))

    def slope(self, gate: Gate, by: Gate, fixed: frozenset[Gate] = frozenset()) -> Gate:
        """The derivative in x or in a root, while some roots are held fixed."""
        independent = not gate.varies or (by.kind == "root" and by not in gate.roots)
        if gate is by or independent or gate in fixed:
            return self.number(int(gate is by))
        if (key := (gate, by, fixed)) not in self._made:
            self._made[key] = self._slope(gate, by, fixed)
        return self._made[key]

    def _slope(self, gate: Gate, by: Gate, fixed: frozenset[Gate]) -> Gate:
        u = gate.inputs[0]
        if gate.kind == "root":
            return self.times(-1, self.slope(u, by, fixed | {gate}), self.power(gate.inputs[1], -1))
        slopes = [self.slope(part, by, fixed) for part in gate.inputs]
        match gate.kind:
            case "sum":
                return self.add(*slopes)
            case "product":
                cofactors = (gate.inputs[:i] + gate.inputs[i + 1 :] for i in range(len(slopes)))
                return self.add(*(self.times(s, *rest) for s, rest in zip(slopes, cofactors)))
            case "power" if gate.branches:
                outer = self.times(gate.exponent, gate, self.power(u, -1))
            case "power":
                outer = self.times(gate.exponent, self.power(u, gate.exponent - 1))
            case "polynomial":
                derivative = tuple(c * i for i, c in enumerate(gate.coefficients))[1:]
                outer = self.polynomial(derivative, u)
            case "truncation":
                higher = Gate(
                    gate.kind, (u,), exponent=gate.exponent + 1, truncation=gate.truncation
                )
                outer = self._gate((gate.truncation, higher.exponent), higher)
            case _:
                outer = gate if gate.kind == "exp" else self.power(u, -1)
        return self.times(outer, slopes[0])

    def _of(self, node: Node, at: _InnerGate) -> Gate:
        # Within an equation, its unknown at another point is no root but a truncation.
        key = (node, at.gate, frozenset(self._open.values())) if self._open else (node, at.gate)
        if key not in self._made:
            settle(node)
            form = node if isinstance(node, InfiniteFold) else rewritten(node)
            self._made[key] = self._convert(form, at)
        return self._made[key]

    def _given(self, terms: Block, at: _InnerGate) -> Gate:
        if not terms:
            return self.number(0)
        require(terms.whole and len(terms.poly) <= _LONGEST_POLYNOMIAL)
        values = (terms.poly[i] for i in range(len(terms.poly)))
        coefficients = tuple(num(c) if isinstance(c, fmpq) else Num(ball_of(c)) for c in values)
        if terms.start < 0:
            self._watch(at.gate, at.series)
        inner = self.polynomial(coefficients, self.power(at.gate, whole(terms.step)))
        return self.times(inner, self.power(at.gate, whole(terms.start)))

    def _watch(self, gate: Gate, series: Node, value: Like = 0) -> None:
        self.triggers += [Trigger(gate, num(value), series)] * (gate is not self.x or bool(value))

    def _zeros(self, node: Node, at: _InnerGate) -> None:
        """Watch for the zeros of each factor of the node."""
        if factors := (node := rewritten(node)).factors():
            for factor, e in factors:
                if e > 0:
                    self._zeros(factor, at)
        elif not (isinstance(node, Function) and node.name in ("exp", "sec", "sech")):
            self._watch(self._of(node, at), build.compose(node, at.series))

    def _convert(self, node: Node, at: _InnerGate) -> Gate:
        match node:
            case Known(terms):
                return self._given(terms, at)
            case Sum(terms, weights):
                summands = (self.times(w, self._of(term, at)) for term, w in zip(terms, weights))
                return self.add(*summands)
            case Product(left, right):
                return self.times(self._of(left, at), self._of(right, at))
            case Power(base, e):
                if not node.natural:
                    self._zeros(base, at)
                series = None if type(e) is int else build.compose(node, at.series)
                return self.power(self._of(base, at), to_rational(e), series)
            case Compose(outer, inner):
                argument = _InnerGate(self._of(inner, at), build.compose(inner, at.series))
                return self._of(outer, argument)
            case Function():
                return self._function(node, at)
            case Derivative(series) if not self._open:
                slope = self.slope(self._of(series, at), self.x)
                return self.times(slope, self.power(self.slope(at.gate, self.x), -1))
            case Revert(series):
                root = self._root((node, at.gate), node, at)
                image = self._of(series, _InnerGate(root, build.compose(node, at.series)))
                return self._defined(root, self.add(image, self.times(-1, at.gate)))
            case Solution(system) if system not in self._open or self._open[system].gate is at.gate:
                return self._solution(node, at)
            case InfiniteFold() if (other := rewritten(node)) is not node:
                return self._of(other, at)
            case InfiniteFold(family) if getattr(family.source, "size", None) is None:
                # Its first terms hold its nearest singularities, more often than not.
                count = _OWN_TERMS_IN_EQUATION if self._open else _OWN_TERMS
                first = [family.term(number) for number in range(count)]
                rest: Node = node
                for term in first:
                    rest = build.divide(rest, term) if node.product else build.add(rest, term, -1)
                parts = [*(self._of(term, at) for term in first), self._truncated(rest, at)]
                tail = rest.memo(Truncation)
                tail.whole, tail.first = node, len(first)
                return self.times(*parts) if node.product else self.add(*parts)
        return self._truncated(node, at)

    def _truncated(self, node: Node, at: _InnerGate) -> Gate:
        settle(node)
        return self._gate(node, Gate("truncation", (at.gate,), truncation=node.memo(Truncation)))

    def _root(self, key: Hashable, node: Node, at: _InnerGate) -> Gate:
        root = self._made[key] = Gate("root", series=build.compose(node, at.series))
        root.roots = frozenset([root])
        return root

    def _defined(self, root: Gate, residual: Gate, watched: bool = False) -> Gate:
        self.implicit += [root] * (not watched)
        root.inputs = residual, self.slope(residual, root)
        root.roots |= residual.roots
        self.gates.append(root)
        return root

    def _solution(self, node: Solution, at: _InnerGate) -> Gate:
        if (key := (node.system, node.number, at.gate)) in self._made:
            return self._made[key]
        root, residuals = self._root(key, node, at), node.system.memo(solved)[1]
        if len(node.system.placeholders) > 1:
            parts = (self._given(block(over_the_field(p)), at) for p in minimal_polynomial(node))
            terms = (self.times(p, self.power(root, e)) for e, p in enumerate(parts))
            return self._defined(root, self.add(*terms))
        self._open[node.system] = at
        residual = self._of(residuals[0], at)
        del self._open[node.system]
        require(root in residual.roots)
        return self._defined(root, residual)

    def _function(self, node: Function, at: _InnerGate) -> Gate:
        """The circular functions are the hyperbolic ones at i times the argument."""
        name, u = node.name, self._of(node.argument, at)
        series = build.compose(node.argument, at.series)
        if name in ("exp", "log"):
            if name == "log":
                self._zeros(node.argument, at)
            return self.function(name, u)
        if name == "lambertw":
            self._watch(u, series, -num(-1).exp())
            root = self._root((node, at.gate), node, at)
            residual = self.add(self.times(root, self.function("exp", root)), self.times(-1, u))
            return self._defined(root, residual, watched=True)
        turn = num(1) if name[-1] == "h" else imaginary()
        v, one, name = self.times(turn, u), self.number(1), name.removesuffix("h")
        if name.startswith("arc"):
            for sign in (1, -1):
                self._watch(u, series, (imaginary() if name == "arcsin" else num(1)) * sign / turn)
            if name == "arcsin":
                root = self.power(self.add(one, self.power(v, 2)), fmpq(1, 2))
                return self.times(turn**-1, self.function("log", self.add(v, root)))
            up, down = (
                self.function("log", self.add(one, self.times(sign, v))) for sign in (1, -1)
            )
            return self.times(turn**-1 / 2, self.add(up, self.times(-1, down)))
        growing = self.function("exp", v)
        odd, even = (
            self.add(growing, self.times(sign, self.power(growing, -1))) for sign in (-1, 1)
        )
        odd.mirror, even.mirror = -1, 1
        if name in ("sin", "cos"):
            return self.times(turn**-1 / 2, odd) if name == "sin" else self.times(fmpq(1, 2), even)
        below = self.add(self.power(growing, 2), one)
        cosine = build.function("cos" + node.name[3:], node.argument)
        self._watch(below, build.compose(cosine, at.series))
        above = (turn**-1, odd) if name == "tan" else (2,)
        return self.times(*above, growing, self.power(below, -1))
