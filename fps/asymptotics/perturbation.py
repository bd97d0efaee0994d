"""How the dominant singularity of F(x, u) changes as u leaves 1.

F is taken apart around the radius of convergence of F(x, 1). Each denominator, radicand or Jacobian
that vanishes there is a curve of singularities. If there is just one, and it is smooth, F has an
expansion in the distance Z from it that is uniform in u. The curve may stay put or move, and the
exponent of Z may be fixed or vary. See Flajolet and Sedgewick, "Analytic Combinatorics" (2009),
sections IX.3, IX.6 and IX.7.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import cache, reduce
from typing import NamedTuple, TypeAlias

from flint import fmpq

from fps.asymptotics.ball_numbers import Num
from fps.asymptotics.circuit import Circuit
from fps.asymptotics.continuation import along
from fps.asymptotics.display import Display
from fps.asymptotics.local_expansion import GAP, LocalExpansion
from fps.asymptotics.log_puiseux import UNIT, LogPuiseuxSeries, parts_of
from fps.basics.budget import NotApplicable, require
from fps.basics.exponents import whole
from fps.basics.numbers import to_rational
from fps.closed_forms.scalars import ScalarDomain
from fps.engine import build
from fps.engine.derivatives import PARTNERS, outer_derivative
from fps.engine.equations.nodes import Solution, solved
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import UNITY, VARIABLE, Known
from fps.engine.relations.parameter_derivative import ChainRule
from fps.engine.relations.rewrite import rewritten
from fps.engine.relations.specialisation import ParameterExpansion
from fps.engine.substitution import Substitution
from fps.kernels.block import Block, block
from fps.operators.polynomials import FieldValue, monic_factors
from fps.rings import constants, ring_of

# The curve x = the radius, on which lie the singularities of any part that is free of u.
FIXED = "fixed"
# A part that is free of u is expanded to this order.
_ORDER = 4


class Singular(NamedTuple):
    """Z^power log(Z)^logs at u = 1. `varying` counts the factors whose exponent depends on u."""

    power: fmpq
    logs: int = 0
    varying: fmpq = fmpq()

    def times(self, other: Singular, e: fmpq | int = 1) -> Singular:
        logs = self.logs + other.logs * int(fmpq(e).p)
        return Singular(self.power + other.power * e, logs, self.varying + other.varying * e)

    @property
    def is_analytic(self) -> bool:
        return self.power.q == 1 and self.power >= 0 and not self.logs and not self.varying

    @property
    def size(self) -> tuple[fmpq, int]:
        """It sorts the largest first."""
        return self.power, -self.logs


_PLAIN, _LOGARITHM = Singular(fmpq()), Singular(fmpq(), 1)

# The largest terms that an expansion may have, each with a function that gives its coefficient.
# That is called only on a fixed curve.
Coefficient: TypeAlias = Callable[[], FieldValue]
Shape: TypeAlias = dict[Singular, Coefficient]


def _gathered(terms: Iterable[tuple[Singular, Coefficient]]) -> Shape:
    alike: dict[Singular, list[Coefficient]] = {}
    for term, c in terms:
        alike.setdefault(term, []).append(c)
    require(len(alike) < 40)  # A guard against sums that are multiplied out again and again.
    return {term: _total(alike[term]) for term in sorted(alike, key=lambda term: term.size)}


def _total(parts: list[Coefficient]) -> Coefficient:
    return cache(lambda: sum((c() for c in parts), fmpq()))


def _times(a: Coefficient, b: Coefficient) -> Coefficient:
    return lambda: a() * b()


def _constant(value: FieldValue) -> Shape:
    return {_PLAIN: lambda: value}


def _sum(a: Shape, b: Shape) -> Shape:
    return _gathered([*a.items(), *b.items()])


def _product(a: Shape, b: Shape) -> Shape:
    return _gathered((s.times(t), _times(c, d)) for s, c in a.items() for t, d in b.items())


def _split(a: Shape) -> tuple[Singular, Coefficient, Shape]:
    """The first term, and the others over it, which must be smaller by a power of Z."""
    (first, c), *others = a.items()
    require(not first.logs and all(term.power > first.power for term, _ in others))
    inverse = {_PLAIN.times(first, -1): lambda: 1 / c()}
    return first, c, _product(dict(others), inverse)


def _power(a: Shape, e: fmpq) -> Shape:
    if e.q == 1 and e >= 0:
        return reduce(_product, [a] * int(e.p), _constant(fmpq(1)))
    first, c, rest = _split(a)
    lead = {_PLAIN.times(first, e): lambda: ScalarDomain().power(c(), e)}
    return _product(lead, _sum(_constant(fmpq(1)), _product(rest, _constant(e))))


class Perturbation:
    """`curves` gathers those that pass through the `radius` at u = 1. `display` names constants."""

    def __init__(self, name: str, radius: Num) -> None:
        self.name, self.radius, self.display = name, radius, Display()
        self.at_one = ParameterExpansion(name, fmpq(1), rewritten)
        self.curves: set[Hashable] = set()
        self._varying: set[tuple[Node, Node]] = set()
        self._shapes: dict[tuple[Node, Node], Shape] = {}

    def dominant(self, node: Node) -> tuple[Singular, Coefficient]:
        """The largest singular term for all u near 1, if there is one curve."""
        singular = [term for term in self.shape(node, VARIABLE) if not term.is_analytic]
        require(singular and len(self.curves) == 1 and len(self._varying) <= 1)
        first, *others = singular
        require(all(term.size > first.size for term in others))
        # Its coefficient must not vanish at u = 1.
        actual = (Singular(*parts_of(key)) for key in self._local(node, VARIABLE).terms)
        require(next((term.size for term in actual if not term.is_analytic), None) == first.size)
        return first, self.shape(node, VARIABLE)[first]

    def _local(self, node: Node, at: Node) -> LogPuiseuxSeries:
        """The expansion at u = 1, after any power of u - 1 is divided out."""
        circuit = Circuit(self.at_one.leading(build.compose(node, at)))
        branches = along([circuit.output], self.radius.ball, GAP).branches
        return LocalExpansion(circuit, self.radius, branches, _ORDER)(circuit.output).series()

    def _number(self, value: Num) -> Coefficient:
        letter = "d" if self.name.startswith("c") else "c"
        return lambda: ScalarDomain().value(self.display.named(value, letter))

    def _free_of_u(self, node: Node, at: Node) -> Shape:
        series = self._local(node, at)
        shape = {Singular(*parts_of(key)): self._number(c) for key, c in series.terms.items()}
        if not all(term.is_analytic for term in shape):
            self.curves.add(FIXED)
        require(shape)
        return _gathered(shape.items())

    def shape(self, node: Node, at: Node) -> Shape:
        """Of the node, with the series `at` for x."""
        if (key := (node := rewritten(node), at)) not in self._shapes:
            settle(at)
            self._shapes[key] = self._shape(node, at)
        return self._shapes[key]

    def _shape(self, node: Node, at: Node) -> Shape:
        match node:
            case Known(terms, degree=0):
                return _constant(terms.coefficient(0))
            case _ if not node.symbolic and not at.symbolic:
                shape = self._free_of_u(node, at)
                if all(term.is_analytic for term in shape):
                    return {_PLAIN: shape.get(_PLAIN, fmpq)}
                return shape
            case Known(terms):
                return self._polynomial(terms, at)
            case Sum(terms, weights):
                scaled = (_product(self.shape(t, at), _constant(w)) for t, w in zip(terms, weights))
                return reduce(_sum, scaled)
            case Product(left, right):
                return _product(self.shape(left, at), self.shape(right, at))
            case Power(base, e):
                inner = self.shape(base, at) if node.natural else self._base(base, at)
                return _power(inner, to_rational(e))
            case Compose(outer, inner):
                return self.shape(outer, build.compose(inner, at))
            case Function(argument, "log"):
                first, c, rest = _split(self._base(argument, at))
                require(not first.varying)
                value = {_PLAIN: lambda: constants.function("log", c())}
                return _sum({_LOGARITHM: lambda: first.power} if first.power else {}, value | rest)
            case Function():
                return self._function(node, at)
        return self._implicit(node, at)

    def _polynomial(self, terms: Block, at: Node) -> Shape:
        require(terms.whole)
        x = self.shape(at, VARIABLE)
        step, total = _power(x, to_rational(terms.step)), Shape()
        for i in reversed(range(len(terms.poly))):
            total = _sum(_product(total, step), _constant(terms.poly[i]))
        x = self._base(at, VARIABLE) if terms.start < 0 else x
        return _product(total, _power(x, to_rational(terms.start)))

    def _base(self, node: Node, at: Node) -> Shape:
        """Of a denominator or a radicand, whose first term must not vanish at u = 1."""
        match node := rewritten(node):
            case Known(terms, degree=0):
                return self.shape(node, at)
            case _ if not node.symbolic and not at.symbolic:
                shape = self._free_of_u(node, at)
                self.curves |= {FIXED} if next(iter(shape)) != _PLAIN else set()
                return shape
            case Product(left, right):
                return _product(self._base(left, at), self._base(right, at))
            case Power(base, e):
                return _power(self._base(base, at), to_rational(e))
            case Known(terms) if terms.whole:
                p = terms.spread(start := whole(terms.start), 1)
                shape = _power(self._base(at, VARIABLE), fmpq(start)) if start else _constant(1)
                for factor, e in monic_factors(p):
                    own = self._irreducible(Known(block(factor)), at, str(factor))
                    shape = _product(shape, _power(own, fmpq(e)))
                return _product(shape, _constant(p[len(p) - 1]))
        return self._irreducible(node, at, node)

    def _irreducible(self, node: Node, at: Node, name: Hashable) -> Shape:
        if not node.symbolic and not at.symbolic:
            return self._base(node, at)
        shape, series = self.shape(node, at), self._local(node, at)
        require(series.start in series.terms)
        if parts_of(series.start)[0] == next(iter(shape)).power:
            return shape
        require(list(shape) == [_PLAIN] and series.start == UNIT)
        self.curves.add((name, at.identity()))
        return {Singular(fmpq(1)): _unknown}

    def _function(self, node: Function, at: Node) -> Shape:
        name, argument = node.name, node.argument
        if name in ("tan", "tanh", "sec", "sech"):
            sine, cosine = (build.function(part + name[3:], argument) for part in ("sin", "cos"))
            return self.shape(build.divide(sine if name[0] == "t" else UNITY, cosine), at)
        require(name != "lambertw")
        rest = dict(self.shape(argument, at))
        c, front = rest.pop(_PLAIN, fmpq), _PLAIN
        if name == "exp" and (exponent := rest.pop(_LOGARITHM, None)):
            power = self._local(argument, at).terms.get(1)
            if power is None or (value := power.rational()) is None:
                raise NotApplicable
            varies = self.curves != {FIXED} or self.name in ring_of(e := exponent()).parameters(e)
            self._varying |= {(node, at)} if varies else set()
            front = Singular(value, 0, fmpq(varies))
        require(all(term.power > 0 for term in rest))
        slope = {_PLAIN: lambda: constants.function("exp", c())}
        if name in PARTNERS:
            partner = PARTNERS[name]
            slope = {_PLAIN: lambda: constants.function(partner, c()) * (-1) ** (name == "cos")}
        elif name != "exp":
            slope = self.shape(outer_derivative(node), at)
            require(next(iter(slope)) == _PLAIN)
        shape = _sum({_PLAIN: lambda: constants.function(name, c())}, _product(rest, slope))
        return _product(shape, {front: lambda: fmpq(1)})

    def _implicit(self, node: Node, at: Node) -> Shape:
        """The root of an equation that is analytic there: a square root if the Jacobian
        vanishes."""
        if isinstance(node, Revert):
            residual = build.compose(node.series, node)
            jacobian = build.compose(build.derivative(node.series), node)
        elif isinstance(node, Solution) and (equation := node.defining_equation()):
            (node,), (residual,) = node.system.memo(solved)
            slope = ChainRule(None, rewritten, {equation[1]: UNITY})(equation[0])
            jacobian = Substitution({equation[1]: node})(slope)
        else:
            raise NotApplicable
        inside = Perturbation(self.name, self.radius)
        inside.at_one, inside._shapes[node, at] = self.at_one, {_PLAIN: _unknown}
        require(list(inside.shape(residual, at)) == [_PLAIN] and not inside.curves)
        if not (order := parts_of(self._local(jacobian, at).start)[0]):
            return {_PLAIN: _unknown}
        require(order == fmpq(1, 2))
        self.curves.add((node, at.identity()))
        return {_PLAIN: _unknown, Singular(order): _unknown}


def _unknown() -> FieldValue:
    raise NotApplicable
