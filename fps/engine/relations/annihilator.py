"""The annihilator of a formula: a linear differential equation, by the closure of D-finite series.

A series is written as a polynomial, over Q(x), in the parts that are not rational: exponentials,
roots, logarithms and so on. The chain rule differentiates such a polynomial. If the derivatives
stay within finitely many monomials, one is a combination of those before it. Only true identities
are used, so the equation is true; relations that go unnoticed can only make it longer. See Stanley,
"Differentiably finite power series" (1980).

This needs a vector space with a basis, so it divides only by units. `differential_field` divides by
anything, and has no basis.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain
from math import lcm
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from fps import rings
from fps.basics.budget import NotApplicable, require, spend
from fps.basics.exponents import INF, whole
from fps.basics.generic import binary_power
from fps.engine import build
from fps.engine.derivatives import outer_derivative
from fps.engine.equations.nodes import Solution, solved
from fps.engine.inner_substitution import is_elementary, substituted
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import VARIABLE, Known, Placeholder
from fps.engine.nodes.termwise import Derivative, Integral
from fps.engine.rational_form import rational_form
from fps.engine.relations.attempts import first_of, is_seen_nonzero
from fps.engine.relations.resultants import minimal_polynomial
from fps.engine.relations.rewrite import rewritten
from fps.kernels.rational_functions import RationalFunction
from fps.operators.differential import LinearODE
from fps.operators.elimination import Vector, first_dependence, over_one_denominator
from fps.operators.polynomials import over_the_field
from fps.rings.ring import Poly, Scalar

# Exponents of the generators, as sorted (generator number, exponent) pairs.
Monomial: TypeAlias = tuple[tuple[int, int], ...]
Element: TypeAlias = dict[Monomial, RationalFunction]


class Effort(NamedTuple):
    """The most monomials, and the highest degrees in x and in an algebraic series, to put up
    with."""

    monomials: int
    degree: int
    roots: int


# The first is for speeding up an expansion, and the second for a relation that a user asks for.
QUICK, THOROUGH = Effort(8, 120, 8), Effort(48, 1000, 48)

# A larger graph could exhaust Python's stack, since its conversion is recursive.
_LARGEST_GRAPH = 600

_ONE: Element = {(): RationalFunction(fmpq_poly([1]))}


_ZERO = RationalFunction(fmpq_poly())


def _number(value: Scalar | int) -> Element:
    return {(): RationalFunction(rings.build([fmpq(1) * value]))}


class _DifferentialAlgebra:
    """`equation_of` gives the differential equation of a part that is no formula."""

    def __init__(self, effort: Effort, equation_of: Callable[[Node], LinearODE] | None) -> None:
        self.effort, self.equation_of = effort, equation_of
        self.elements: dict[Node, Element] = {}
        self.numbers: dict[object, int] = {}
        self.generators: list[Node] = []
        self.slopes: dict[int, Element] = {}
        # For an algebraic g: a q, and g^q in lower powers of g and earlier generators.
        self.radicals: dict[int, tuple[int, Element]] = {}
        self.implicit: set[int] = set()
        # For a linear system, the order of derivative that each of its generators is.
        self.orders: dict[Node, dict[int, int] | None] = {}

    def add(self, a: Element, b: Element) -> Element:
        result = dict(a)
        for monomial, value in b.items():
            if value := result.pop(monomial) + value if monomial in result else value:
                result[monomial] = value
                if value.degree() > self.effort.degree:
                    raise NotApplicable
        if len(result) > self.effort.monomials:
            raise NotApplicable
        return result

    def multiply(self, a: Element, b: Element) -> Element:
        result: Element = {}
        for left, u in a.items():
            spend(10 * len(b))
            for right, v in b.items():
                exponents = dict(left)
                for number, e in right:
                    exponents[number] = exponents.get(number, 0) + e
                result = self.add(result, self._reduced(exponents, u * v))
        return result

    def _reduced(self, exponents: dict[int, int], value: RationalFunction) -> Element:
        carried = []
        for number, e in exponents.items():
            if number in self.radicals and not 0 <= e < self.radicals[number][0]:
                whole, exponents[number] = divmod(e, self.radicals[number][0])
                carried.append(self.power(self.radicals[number][1], whole))
        result: Element = {tuple(sorted(pair for pair in exponents.items() if pair[1])): value}
        for factor in carried:
            result = self.multiply(result, factor)
        return result

    def power(self, a: Element, e: int) -> Element:
        return binary_power(self.inverse(a) if e < 0 else a, abs(e), self.multiply) if e else _ONE

    def inverse(self, a: Element) -> Element:
        if len(a) == 1 and not any(number in self.implicit for number, _ in next(iter(a))):
            ((monomial, value),) = a.items()
            return self._reduced({number: -e for number, e in monomial}, value.inverse())
        if not a or any(number not in self.radicals for m in a for number, _ in m):
            raise NotApplicable
        # An algebraic a has c0 + c1 a + ... + a^d = 0, so 1/a is a polynomial in a.
        powers = [_ONE]

        def elements() -> Iterator[Element]:
            for _ in range(self.effort.monomials + 1):
                yield powers[-1]
                powers.append(self.multiply(powers[-1], a))

        weights = [RationalFunction(fmpq_poly([1]) * w) for w in _dependence(elements())]
        if not weights[0]:
            raise NotApplicable
        result: Element = {}
        for value, element in zip(weights[1:], powers):
            result = self.add(result, self.multiply({(): -value / weights[0]}, element))
        return result

    def generator(self, key: object, node: Node) -> Element:
        if key not in self.numbers:
            self.numbers[key] = len(self.generators)
            self.generators.append(node)
        return {((self.numbers[key], 1),): _ONE[()]}

    def convert(self, node: Node) -> Element:
        if node not in self.elements and node.unknowns:
            self.elements[node] = self._convert(node)
        elif node not in self.elements:
            self.elements[node] = self._convert(rewritten(node))
        return self.elements[node]

    def _convert(self, node: Node) -> Element:
        if node.degree is not None and node.degree <= self.effort.degree:
            form = rational_form(node)
            if form is not None and form[0].whole and form[1].whole:
                low = min(form[0].start, 0)
                value = RationalFunction(*(part.spread(low, 1) for part in form))
                return {(): value} if value else {}
        match node:
            case Sum(terms, weights):
                result: Element = {}
                for weight, term in zip(weights, terms):
                    result = self.add(result, self.multiply(_number(weight), self.convert(term)))
                return result
            case Product(left, right):
                return self.multiply(self.convert(left), self.convert(right))
            case Power(base, e):
                element = self.convert(base)
                if e.denominator > 1:
                    root = self.generator(key := (base.identity(), e.denominator), node)
                    self.radicals[self.numbers[key]], element = (e.denominator, element), root
                return self.power(element, e.numerator)
            case Derivative(series):
                return self.derivative(self.convert(series))
            case Function(argument, name):
                return self.generator((name, argument.identity()), node)
            case Integral():
                return self.generator(node, node)
            case Known(terms) if not terms.whole and node.order == INF:
                q = lcm(terms.start.denominator, terms.step.denominator)
                root = self.generator(
                    key := (VARIABLE.identity(), q), Power(VARIABLE, Fraction(1, q), "auto")
                )
                self.radicals[self.numbers[key]] = q, self.convert(VARIABLE)
                return self._evaluated(((whole(e * q), c) for e, c in terms.terms()), root)
            case Compose(Known(terms), inner) if terms.whole:
                return self._evaluated(
                    ((whole(e), c) for e, c in terms.terms()), self.convert(inner)
                )
            case Compose(outer, inner) if is_elementary(outer) and inner.valuation_bound != INF:
                return self.convert(substituted(outer, inner))
        if self.equation_of is None:
            return self._root(node)
        methods = [lambda: self._adjoined(node, _by_powers(minimal_polynomial(node)))]
        if isinstance(node, Solution):
            methods.append(lambda: self._linear_system(node))
        elif isinstance(node, Compose):
            methods.insert(0, lambda: self._d_finite(node.outer, node.inner))
        else:
            methods.append(lambda: self._d_finite(node, VARIABLE))
        return first_of(*methods)

    def _evaluated(self, terms: Iterable[tuple[int, Scalar]], at: Element) -> Element:
        result: Element = {}
        for e, c in terms:
            result = self.add(result, self.multiply(_number(c), self.power(at, e)))
        return result

    def _d_finite(self, outer: Node, inner: Node) -> Element:
        """outer(inner), with a generator for each derivative that its equation leaves free."""
        assert self.equation_of
        if (key := (outer, inner.identity(), 0)) in self.numbers:
            return self.generator(key, outer)
        require(is_seen_nonzero(inner))
        u, (left, right) = self.convert(inner), self.equation_of(outer)
        *lower, lead, rest = (
            self._evaluated(((e, c) for e, c in enumerate(p.coeffs()) if c), u)
            for p in (*left, -right)
        )
        scale, rate = self.multiply(_number(-1), self.inverse(lead)), self.derivative(u)
        family = [self.generator((*key[:2], j), outer) for j in range(len(lower))]
        for p, g in zip(lower, family):
            rest = self.add(rest, self.multiply(p, g))
        family.append(self.multiply(rest, scale))
        for j, following in enumerate(family[1:]):
            self.slopes[self.numbers[(*key[:2], j)]] = self.multiply(following, rate)
        return family[0]

    def _linear_system(self, node: Solution) -> Element:
        """Each derivative of an unknown is a generator, until an equation gives it by others."""
        system = node.system
        if system not in self.orders:
            self.orders[system] = orders = dict[int, int]()
            try:
                for residual in system.memo(solved)[1]:
                    self._solve(self.convert(residual), orders)
            except NotApplicable:
                self.orders[system] = None
        return self._unknown(node, 0)

    def _unknown(self, node: Solution, order: int) -> Element:
        if (orders := self.orders[node.system]) is None:
            raise NotApplicable
        g = self.generator(key := (node.system, node.number, order), node)
        orders[self.numbers[key]] = order
        return self.multiply(g, _ONE)

    def _solve(self, residual: Element, orders: dict[int, int]) -> None:
        """Give the highest derivative in a residual by the rest of it."""
        if not (held := {i for monomial in residual for i, _ in monomial} & orders.keys()):
            return
        top = max(held, key=lambda i: (orders[i], i))
        lead: Element = {}
        rest: Element = {}
        for monomial, value in residual.items():
            if (others := tuple(pair for pair in monomial if pair[0] != top)) == monomial:
                rest[monomial] = -value
            else:
                require((top, 1) in monomial and all(i in self.radicals for i, _ in others))
                lead[others] = value
        self.radicals[top] = 1, self.multiply(rest, self.inverse(lead))
        self.elements.clear()

    def _root(self, node: Node) -> Element:
        """A series that one polynomial equation defines, which may hold parameters."""
        if isinstance(node, Revert) and (form := rational_form(node.series)) is not None:
            unknown: Node = Placeholder()
            top, bottom = (build.compose(Known(part), unknown) for part in form)
            residual = build.add(top, build.multiply(VARIABLE, bottom), -1)
        elif (defining := node.defining_equation()) is not None:
            residual, unknown = defining
        else:
            raise NotApplicable
        # Until the relation is known, the generator is a mere symbol, in an algebra of its own.
        scratch = _DifferentialAlgebra(
            self.effort._replace(monomials=4 * self.effort.monomials), None
        )
        scratch.elements[unknown] = scratch.generator(node, node)
        polynomial = scratch.polynomial_in(residual)
        low = min(polynomial, default=0)
        if not node.valuation_is_exact or node.valuation_bound == INF:
            low = min(low, 0)  # It may be the root 0, so that factor has to stay.
        require(len(scratch.generators) == 1)
        return self._adjoined(node, {e - low: c for e, c in polynomial.items()})

    def _adjoined(self, node: Node, polynomial: dict[int, RationalFunction]) -> Element:
        """A generator that is a root of this."""
        require(0 < (high := max(polynomial, default=0)) <= self.effort.monomials)
        g, number = self.generator(node, node), self.numbers[node]

        def element(terms: Iterable[tuple[int, RationalFunction]]) -> Element:
            return {((number, e),) if e else (): c for e, c in terms if c}

        monic = [(e, c / polynomial[high]) for e, c in polynomial.items()]
        self.implicit.add(number)
        self.radicals[number] = high, element((e, -c) for e, c in monic if e < high)
        by_x = element((e, -c.derivative()) for e, c in monic)
        by_g = element((e - 1, c * _number(e)[()]) for e, c in monic)
        self.slopes[number] = self.multiply(by_x, self.inverse(by_g))
        return self.multiply(g, _ONE)

    def polynomial_in(self, residual: Node) -> dict[int, RationalFunction]:
        """The numerator of a rational expression in generator 0, by powers of that."""
        fractions: dict[Node, tuple[Element, Element]] = {}
        for node in walk(residual, lambda node: bool(node.unknowns)):
            parts = [fractions[child] for child in node.children] if node.unknowns else []
            if not parts:
                top, bottom = self.convert(node), _ONE
            elif type(node) is Sum:
                top, bottom = {}, _ONE
                for weight, (p, q) in zip(node.weights, parts):
                    p = self.multiply(self.multiply(_number(weight), p), bottom)
                    top, bottom = self.add(self.multiply(top, q), p), self.multiply(bottom, q)
            elif type(node) is Product:
                top, bottom = (self.multiply(a, b) for a, b in zip(*parts))
            elif type(node) is Power and type(e := node.exponent) is int:
                top, bottom = (self.power(a, abs(e)) for a in parts[0][:: 1 if e > 0 else -1])
            elif type(node) is Compose and node.inner in self.elements:
                if not node.outer.polynomial or node.outer.unknowns:
                    raise NotApplicable
                top, bottom = self.convert(node), _ONE
            else:
                raise NotApplicable
            fractions[node] = top, bottom
        return {dict(monomial).get(0, 0): c for monomial, c in fractions[residual][0].items()}

    def _slope(self, number: int) -> Element:
        if number not in self.slopes:
            if isinstance(node := self.generators[number], Solution):
                return self._unknown(node, (self.orders[node.system] or {}).get(number, 0) + 1)
            inner = self.convert(node.children[0])
            if type(node) is Integral:
                result = inner
            elif type(node) is Function:
                result = self.multiply(self.convert(outer_derivative(node)), self.derivative(inner))
            else:
                assert isinstance(node, Power)
                root: Element = {((number, 1),): _ONE[()] / _number(node.exponent.denominator)[()]}
                result = self.multiply(self.derivative(inner), self.inverse(inner))
                result = self.multiply(result, root)
            self.slopes[number] = result
        return self.slopes[number]

    def derivative(self, a: Element) -> Element:
        result: Element = {}
        for monomial, value in a.items():
            result = self.add(result, {monomial: value.derivative()})
            for number, e in monomial:
                rest = tuple((i, k - (i == number)) for i, k in monomial if k != (i == number))
                term = {rest: value * _number(e)[()]}
                result = self.add(result, self.multiply(term, self._slope(number)))
        return result


def _by_powers(polynomial: list[Any]) -> dict[int, RationalFunction]:
    return {e: RationalFunction(over_the_field(p)) for e, p in enumerate(polynomial) if p}


def _derivatives(node: Node, algebra: _DifferentialAlgebra) -> Iterator[Element]:
    require(node.order == INF and node.size <= _LARGEST_GRAPH)
    element = algebra.convert(node)
    for _ in range(algebra.effort.monomials + 1):
        yield element
        element = algebra.derivative(element)


def _dependence(elements: Iterable[Element]) -> list[Any]:
    """The weights of the first linear relation among them."""
    places: dict[Monomial, None] = {(): None}

    def vector(element: Element) -> Vector:
        places.update(dict.fromkeys(element))
        return over_one_denominator(element.get(place, _ZERO) for place in places)

    return first_dependence(map(vector, elements))


def equation(node: Node, effort: Effort, equation_of: Callable[[Node], LinearODE]) -> LinearODE:
    """Of a settled node."""
    weights = _dependence(
        chain([_ONE], _derivatives(node, _DifferentialAlgebra(effort, equation_of)))
    )
    return LinearODE(weights[1:], -weights[0])


def operator(node: Node, effort: Effort) -> list[Poly]:
    """p0, p1, ... with p0 f + p1 f' + ... = 0, for a settled node that may hold parameters."""
    return [
        fmpq_poly([1]) * p
        for p in _dependence(_derivatives(node, _DifferentialAlgebra(effort, None)))
    ]
