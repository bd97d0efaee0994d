"""A finitely generated differential field that holds a graph's series.

The graph becomes a rational function of symbols, each of which stands for a series. A symbol has a
derivative, which is again such a function, and may have relations. The derivative of a series that
only an equation defines is a further symbol, tied to it by that equation's derivative. See Ritt,
"Differential Algebra" (1950).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce
from math import lcm
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.exponents import INF, whole
from fps.basics.generic import binary_power, horner
from fps.engine import build
from fps.engine.derivatives import outer_derivative
from fps.engine.equations.nodes import Solution, solved
from fps.engine.evaluate import run
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import NOTHING, VARIABLE, Known
from fps.engine.nodes.termwise import Derivative, Integral
from fps.engine.relations.attempts import is_seen_nonzero
from fps.engine.relations.rewrite import rewritten
from fps.engine.valuation import first_terms
from fps.kernels.block import Block, block
from fps.rings.constants.atoms import ATOMS
from fps.rings.parameters.poly import ParamPoly
from fps.rings.ring import Scalar

# Symbol 0 is x. FLINT needs the number of symbols in advance, and a proof with more would not end.
RING = fmpq_mpoly_ctx.get(("v", 32), "lex")
_UNIT = RING.constant(1)

# Beyond these, one gcd or factorisation could use up a search's budget.
_MOST_TERMS, _HIGHEST_DEGREE, _HIGHEST_GCD_DEGREE = 6000, 600, 12_000
# A polynomial in x is written out densely, so its degree has a limit too.
_LONGEST_IN_X = 10**5
# Factors that look zero are told apart on so many terms, in turn. The first count screens them.
_TERMS_COMPARED = (8, 32, 128)


def checked(p: fmpq_mpoly) -> fmpq_mpoly:
    require(len(p) <= _MOST_TERMS)
    spend(5 + len(p))
    return p


def symbols_in(p: fmpq_mpoly) -> list[int]:
    """Apart from x."""
    return [i for i, degree in enumerate(p.degrees()) if i and degree > 0]


class FieldElement(NamedTuple):
    """The bottom is not the zero series."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly = _UNIT

    def lowest(self) -> FieldElement:
        top, bottom = checked(self.top), checked(self.bottom)
        if min(len(top), len(bottom)) > 1:
            require(max(top.total_degree(), bottom.total_degree()) <= _HIGHEST_GCD_DEGREE)
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return FieldElement(top / common, bottom / common)

    def plus(self, other: FieldElement) -> FieldElement:
        spend(20 + (len(self.top) * len(other.bottom) + len(other.top) * len(self.bottom)) // 20)
        common = self.bottom.gcd(other.bottom)
        p, q = self.bottom / common, other.bottom / common
        return FieldElement(self.top * q + other.top * p, self.bottom * q).lowest()

    def times(self, other: FieldElement) -> FieldElement:
        spend(10 + (len(self.top) * len(other.top) + len(other.bottom) * len(self.bottom)) // 20)
        return FieldElement(self.top * other.top, self.bottom * other.bottom).lowest()

    def scaled(self, factor: fmpq | int) -> FieldElement:
        return FieldElement(self.top * factor, self.bottom)

    def power(self, e: int) -> FieldElement:
        base = self if e >= 0 else FieldElement(self.bottom, self.top)
        require(not base.bottom.is_zero() and abs(e) <= 10 * _LONGEST_IN_X)
        sides = (binary_power(p, abs(e), lambda a, b: checked(a * b)) if e else _UNIT for p in base)
        return FieldElement(*sides)


class _InnerSeries(NamedTuple):
    """What stands in place of x."""

    value: FieldElement
    series: Node


_ORIGIN = _InnerSeries(FieldElement(RING.gen(0)), VARIABLE)
_NOUGHT = FieldElement(0 * _UNIT)


class _Generator(NamedTuple):
    """`order` is -1 for a constant, and counts the derivatives taken of an implicit series."""

    series: Node
    slope: Callable[[], FieldElement]
    order: int


class _Implicit:
    """Series that equations define: those equations, and the highest derivative in use."""

    def __init__(self) -> None:
        self.unread: Callable[[], list[FieldElement]] | None = None
        # The last derivative taken of each equation, and the order that it has reached.
        self.equations: list[tuple[fmpq_mpoly, int]] = []
        self.members: set[int] = set()
        self.order = 0


class DifferentialField:
    """`residual` gives a graph that is zero, in a node of any other kind, or None. Without it, only
    algebraic series are taken."""

    def __init__(self, residual: Callable[[Node], Node | None] | None = None) -> None:
        self._residual = residual
        self.symbols = [_Generator(VARIABLE, lambda: FieldElement(_UNIT), -2)]
        # The name of each symbol that is a parameter or an atom.
        self.constants: dict[int, str] = {}
        self._numbers: dict[Hashable, int] = {}
        self._slopes: dict[int, FieldElement] = {}
        self._found: dict[tuple[Node, Node], FieldElement] = {}
        self._implicit: dict[tuple[Node, Node], _Implicit] = {}
        self._owner: Node | None = None
        self._relations: list[fmpq_mpoly] = []

    def symbol(
        self, key: Hashable, series: Node, slope: Callable[[], FieldElement], order: int = 0
    ) -> FieldElement:
        if key not in self._numbers:
            require(len(self.symbols) < RING.nvars())
            self._numbers[key] = len(self.symbols)
            self.symbols.append(_Generator(series, slope, order))
        return FieldElement(RING.gen(self._numbers[key]))

    def rank(self, number: int) -> tuple[int, int]:
        return self.symbols[number].order, number

    def relations(self) -> list[fmpq_mpoly]:
        """Those that have become known since the last call."""
        while unread := [(key, g) for key, g in self._implicit.items() if g.unread]:
            (self._owner, _), group = unread[0]
            equations, group.unread = group.unread() if group.unread else [], None
            group.equations = [(equation.top, 0) for equation in equations]
            self._relations += [equation.top for equation in equations]
        self._owner = None
        for group in list(self._implicit.values()):
            for i, (equation, order) in enumerate(group.equations):
                while (order := max(order, self._order(equation, group))) < group.order:
                    equation, order = self.derivative(FieldElement(equation)).top, order + 1
                    self._relations.append(equation)
                group.equations[i] = equation, order
        fresh, self._relations = self._relations, []
        return [p for p in fresh if not p.is_zero()]

    def _order(self, p: fmpq_mpoly, group: _Implicit) -> int:
        return max((self.symbols[i].order for i in symbols_in(p) if i in group.members), default=0)

    def derivative(self, f: FieldElement) -> FieldElement:
        total = _NOUGHT
        for i in {0, *symbols_in(f.top), *symbols_in(f.bottom)}:
            if i not in self._slopes:
                self._slopes[i] = self.symbols[i].slope()
            partial = f.top.derivative(i) * f.bottom - f.top * f.bottom.derivative(i)
            total = total.plus(FieldElement(partial).times(self._slopes[i]))
        return total.times(FieldElement(_UNIT, f.bottom * f.bottom))

    def of(self, node: Node, at: _InnerSeries = _ORIGIN) -> FieldElement:
        if (key := (node, at.series)) not in self._found:
            require(node.order == INF)
            self._found[key] = self._of(rewritten(node), at)
        return self._found[key]

    def _of(self, node: Node, at: _InnerSeries) -> FieldElement:
        match node:
            case Known(terms):
                return self._polynomial(terms, at)
            case Sum(terms, weights):
                return reduce(
                    FieldElement.plus, (self.of(t, at).scaled(w) for t, w in zip(terms, weights))
                )
            case Product(left, right):
                return self.of(left, at).times(self.of(right, at))
            case Power(base, e):
                root = self.of(base, at) if type(e) is int else self._root(base, e.denominator, at)
                return root.power(e.numerator)
            case Compose(outer, inner):
                point = _InnerSeries(self.of(inner, at), build.compose(inner, at.series))
                if node.outer_terms is not None:
                    return self._polynomial(node.outer_terms, point)
                require(is_seen_nonzero(inner))
                return self.of(outer, point)
            case Derivative(series):
                return self.derivative(self.of(series, at)).times(
                    self.derivative(at.value).power(-1)
                )
            case Revert(series):
                return self._defined(
                    node, [node], at, lambda: [build.add(Compose(series, node), VARIABLE, -1)]
                )[0]
            case Solution(system, number):
                unknowns, residuals = node.system.memo(solved)
                return self._defined(system, unknowns, at, lambda: residuals)[number]
        if (residual := self._residual) is None:
            raise NotApplicable
        if isinstance(node, Function):
            return self._function(node, at)
        if isinstance(node, Integral):
            return self._antiderivative((node, at.series), node, node.series, VARIABLE, at)
        return self._defined(node, [node], at, lambda: [*filter(None, [residual(node)])])[0]

    def _number(self, value: Scalar) -> FieldElement:
        if isinstance(value, fmpq):
            return FieldElement(value * _UNIT)
        assert isinstance(value, ParamPoly)
        letters = [
            self._constant(name) if name in value.parameters() else _UNIT
            for name in value.top.context().names()
        ]
        return FieldElement(*(p.compose(*letters, ctx=RING) for p in (value.top, value.bottom)))

    def _constant(self, name: str) -> fmpq_mpoly:
        """The symbol for a parameter or an atom. With only algebraic series, an atom is a
        coefficient like any other, and its relation is left out."""
        is_new, atom = name not in self._numbers, ATOMS.get(name)
        letter = self.symbol(
            name, build.constant(ParamPoly.parameter(name)), lambda: _NOUGHT, -1
        ).top
        self.constants[self._numbers[name]] = name
        if is_new and self._residual and atom and atom.base is not None:
            base = self._number(atom.base.simplest())
            self._relations.append(letter**atom.degree * base.bottom - base.top)
        return letter

    def _polynomial(self, terms: Block, at: _InnerSeries) -> FieldElement:
        if not terms:
            return _NOUGHT
        require(len(terms.poly) <= _MOST_TERMS)
        q = lcm(terms.start.denominator, terms.step.denominator)
        base = at.value if q == 1 else self._root(VARIABLE, q, at)
        step = base.power(whole(terms.step * q))
        falling = [self._number(terms.poly[i]) for i in reversed(range(len(terms.poly)))]
        return horner(falling[::-1], step, _NOUGHT, FieldElement.times, FieldElement.plus).times(
            base.power(whole(terms.start * q))
        )

    def _root(self, base: Node, q: int, at: _InnerSeries) -> FieldElement:
        u, key = self.of(base, at), (base.identity(), q, at.series)
        require(q <= _HIGHEST_DEGREE and is_seen_nonzero(base))
        new, series = (
            key not in self._numbers,
            build.compose(build.power(base, Fraction(1, q)), at.series),
        )
        g: FieldElement = self.symbol(
            key, series, lambda: g.times(self.derivative(u)).times(u.power(-1)).scaled(fmpq(1, q))
        )
        self._relations += [g.top**q * u.bottom - u.top] * new
        return g

    def _antiderivative(
        self, key: Hashable, node: Node, integrand: Node, along: Node, at: _InnerSeries
    ) -> FieldElement:
        return self.symbol(
            key,
            build.compose(node, at.series),
            lambda: self.of(integrand, at).times(self.derivative(self.of(along, at))),
        )

    def _function(self, node: Function, at: _InnerSeries) -> FieldElement:
        """Circular functions are rational in tan(u/2), and hyperbolic ones in exp(u)."""
        u, name = node.argument, node.name
        if name in ("sin", "cos", "tan", "sec"):
            t = self._primitive("tan", build.scale(u, fmpq(1, 2)), at).top
            odd, even, third = 2 * t, 1 - t * t, 1 + t * t
        elif name in ("sinh", "cosh", "tanh", "sech"):
            t = self._primitive("exp", u, at).top
            odd, even, third = t * t - 1, t * t + 1, 2 * t
        else:
            return self._primitive(name, u, at)
        sides = {
            "sin": (odd, third),
            "cos": (even, third),
            "tan": (odd, even),
            "sec": (third, even),
        }
        return FieldElement(*sides[name[:3]])

    def _primitive(self, name: str, u: Node, at: _InnerSeries) -> FieldElement:
        node, key = Function(u, name), (name, *map(str, self.of(u, at).lowest()))
        if name != "tan":
            return self._antiderivative(key, node, outer_derivative(node), u, at)
        t: FieldElement = self.symbol(
            key,
            build.compose(node, at.series),
            lambda: FieldElement(1 + t.top**2).times(self.derivative(self.of(u, at))),
        )
        return t

    def _defined(
        self,
        owner: Node,
        unknowns: Sequence[Node],
        at: _InnerSeries,
        residuals: Callable[[], list[Node]],
    ) -> list[FieldElement]:
        new = (key := (owner, at.series)) not in self._implicit
        group = self._implicit.setdefault(key, _Implicit())

        def member(i: int, series: Node, order: int) -> FieldElement:
            symbol = self.symbol(
                (key, i, order),
                series,
                lambda: member(i, build.derivative(series), order + 1),
                order,
            )
            group.members.update(symbols_in(symbol.top))
            group.order = max(group.order, order)
            return symbol

        members = [member(i, build.compose(u, at.series), 0) for i, u in enumerate(unknowns)]
        # An equation with A(x^2) in it would lead on to A(x^4), and so on for ever.
        if new and owner is not self._owner:
            group.unread = lambda: [self.of(residual, at) for residual in residuals()]
        return members

    def series(self, p: fmpq_mpoly) -> Node:
        """What a polynomial in the symbols stands for."""
        rows: dict[tuple[int, ...], dict[int, fmpq]] = defaultdict(dict)
        for exponents, c in zip(p.monoms(), p.coeffs()):
            rows[tuple(map(int, exponents[1:]))][int(exponents[0])] = c
        parts = []
        for rest, row in rows.items():
            require(max(row) - (low := min(row)) <= _LONGEST_IN_X)
            term: Node = Known(
                block(fmpq_poly([row.get(e, 0) for e in range(low, max(row) + 1)]), low)
            )
            powers = (build.power(s.series, e) for s, e in zip(self.symbols[1:], rest) if e)
            parts.append(reduce(build.multiply, powers, term))
        return Sum(tuple(parts), (fmpq(1),) * len(parts)) if parts else NOTHING

    def looks_zero(self, p: fmpq_mpoly, count: int = 16) -> bool:
        """False is certain. A high power of x in it delays the first term, so more are read."""
        if not symbols_in(p):
            return p.is_zero()
        return not run(first_terms(self.series(p), count + min(int(p.degrees()[0]), 200)))

    def vanishing_factors(self, p: fmpq_mpoly, known: bool) -> list[fmpq_mpoly]:
        """The irreducible factors that look zero. If p is `known` to be zero, one of them is."""
        monomial = p.term_content()
        factors = [RING.gen(i) for i in symbols_in(monomial)]
        if symbols_in(p := checked(p) / monomial):
            require(p.total_degree() <= _HIGHEST_DEGREE)
            spend(200 + len(p) * int(p.total_degree()))
            factors += [factor for factor, _ in p.factor()[1] if symbols_in(factor)]
        for count in _TERMS_COMPARED:
            if len(factors) > 1 or (count == _TERMS_COMPARED[0] and not known):
                factors = [factor for factor in factors if self.looks_zero(factor, count)]
        return factors
