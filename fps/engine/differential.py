"""Deriving a linear differential equation from a formula, by exact algebra.

A series is written as a polynomial, over Q(x), in the parts that are not rational: exponentials,
roots, logarithms and so on. The chain rule differentiates such a polynomial. If the derivatives
stay within finitely many monomials, one is a combination of those before it. Only true identities
are used, so the equation is true; relations that go unnoticed can only make it longer.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly, fmpz_poly

from fps import rings
from fps.basics.exponents import INF, whole
from fps.basics.numbers import primitive
from fps.engine import build
from fps.engine.formula import is_formula, substituted
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import VARIABLE, Known, Placeholder
from fps.engine.nodes.termwise import Derivative, Integral
from fps.engine.rational_form import rational_form
from fps.engine.slopes import slope
from fps.errors import DomainError
from fps.kernels.linear import Dependence, RationalFunction, cleared, surely_independent
from fps.rings.ring import Poly, Scalar

# Exponents of the generators, as sorted (generator number, exponent) pairs.
Monomial: TypeAlias = tuple[tuple[int, int], ...]
Element: TypeAlias = dict[Monomial, RationalFunction]


class Effort(NamedTuple):
    """The most monomials, and the highest degree in x, to put up with."""

    monomials: int
    degree: int


QUICK, THOROUGH = Effort(8, 120), Effort(32, 1000)


class _GiveUp(Exception):
    pass


_ONE: Element = {(): RationalFunction(fmpq_poly([1]))}


def _number(value: Scalar | int) -> Element:
    return {(): RationalFunction(rings.build([fmpq(1) * value]))}


class _Algebra:
    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.elements: dict[Node, Element] = {}
        self.numbers: dict[object, int] = {}
        self.generators: list[Node] = []
        self.slopes: dict[int, Element] = {}
        # For an algebraic g: a q, and g^q in lower powers of g and earlier generators.
        self.radicals: dict[int, tuple[int, Element]] = {}
        self.implicit: set[int] = set()

    def add(self, a: Element, b: Element) -> Element:
        result = dict(a)
        for monomial, value in b.items():
            if value := result.pop(monomial) + value if monomial in result else value:
                result[monomial] = value
                if value.degree() > self.effort.degree:
                    raise _GiveUp
        if len(result) > self.effort.monomials:
            raise _GiveUp
        return result

    def multiply(self, a: Element, b: Element) -> Element:
        result: Element = {}
        for left, u in a.items():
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
        if e < 0:
            a = self.inverse(a)
        result = _ONE
        for digit in bin(abs(e))[2:]:
            result = self.multiply(result, result)
            result = self.multiply(result, a) if digit == "1" else result
        return result

    def inverse(self, a: Element) -> Element:
        if len(a) == 1 and not any(number in self.implicit for number, _ in next(iter(a))):
            ((monomial, value),) = a.items()
            return self._reduced({number: -e for number, e in monomial}, value.inverse())
        if not a or any(number not in self.radicals for m in a for number, _ in m):
            raise _GiveUp
        # An algebraic a has c0 + c1 a + ... + a^d = 0, so 1/a is a polynomial in a.
        powers, dependence = [_ONE], Dependence()
        while (weights := dependence.append(powers[-1])) is None:
            if len(powers) > self.effort.monomials:
                raise _GiveUp
            powers.append(self.multiply(powers[-1], a))
        if not weights[0]:
            raise _GiveUp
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
        if node not in self.elements:
            self.elements[node] = self._convert(node)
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
            case Compose(Known(terms), inner) if terms.whole:
                element, result = self.convert(inner), {}
                for e, c in terms.terms():
                    part = self.multiply(_number(c), self.power(element, whole(e)))
                    result = self.add(result, part)
                return result
            case Compose(outer, inner) if is_formula(outer) and inner.floor != INF:
                return self.convert(substituted(outer, inner))
        return self._root(node)

    def _root(self, node: Node) -> Element:
        """A series defined by one polynomial equation, as a generator with that relation."""
        if isinstance(node, Revert) and (form := rational_form(node.series)) is not None:
            unknown: Node = Placeholder()
            top, bottom = (build.compose(Known(part), unknown) for part in form)
            residual = build.add(top, build.multiply(VARIABLE, bottom), -1)
        elif (defining := node.defining_equation()) is not None:
            residual, unknown = defining
        else:
            raise _GiveUp
        # Until the relation is known, the generator is a mere symbol, in an algebra of its own.
        scratch = _Algebra(Effort(4 * self.effort.monomials, self.effort.degree))
        scratch.elements[unknown] = scratch.generator(node, node)
        polynomial = scratch.polynomial_in(residual)
        low, high = min(polynomial, default=0), max(polynomial, default=0)
        if not node.sharp or node.floor == INF:
            low = min(low, 0)  # It may be the root 0, so that factor has to stay.
        if len(scratch.generators) > 1 or not 0 < high - low <= self.effort.monomials:
            raise _GiveUp
        g, number = self.generator(node, node), self.numbers[node]

        def element(terms: Iterable[tuple[int, RationalFunction]]) -> Element:
            return {((number, e - low),) if e > low else (): c for e, c in terms if c}

        monic = [(e, c / polynomial[high]) for e, c in polynomial.items()]
        self.implicit.add(number)
        self.radicals[number] = high - low, element((e, -c) for e, c in monic if e < high)
        by_x = element((e, -c.derivative()) for e, c in monic)
        by_g = element((e - 1, c * _number(e - low)[()]) for e, c in monic)
        self.slopes[number] = self.multiply(by_x, self.inverse(by_g))
        return self.multiply(g, _ONE)

    def polynomial_in(self, residual: Node) -> dict[int, RationalFunction]:
        """The numerator of a rational expression in generator 0, by powers of that."""
        found: dict[Node, tuple[Element, Element]] = {}
        for node in walk(residual, lambda node: bool(node.unknowns)):
            parts = [found[child] for child in node.children] if node.unknowns else []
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
                    raise _GiveUp
                top, bottom = self.convert(node), _ONE
            else:
                raise _GiveUp
            found[node] = top, bottom
        return {dict(monomial).get(0, 0): c for monomial, c in found[residual][0].items()}

    def _slope(self, number: int) -> Element:
        if number not in self.slopes:
            node = self.generators[number]
            inner = self.convert(node.children[0])
            if type(node) is Integral:
                result = inner
            elif type(node) is Function:
                result = self.multiply(self.convert(slope(node)), self.derivative(inner))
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


def equation(node: Node, effort: Effort) -> list[fmpz_poly] | None:
    """`relation` for a node without parameters, with coprime integer coefficients."""
    if node.symbolic or (found := relation(node, effort)) is None:
        return None
    return primitive([p for p in found if isinstance(p, fmpq_poly)])


def relation(node: Node, effort: Effort) -> list[Poly] | None:
    """p0, p1, ... with p0 f + p1 f' + ... = 0, or None if none is found. The node is settled."""
    if node.order != INF or node.size > 300:
        return None
    algebra, dependence = _Algebra(effort), Dependence()
    try:
        elements, taken = [algebra.convert(node)], 0
        while len(elements) <= effort.monomials + 1:
            # Elimination is costly, so a long one waits until it is sure to succeed.
            if len(elements) <= 3 or not surely_independent(elements):
                for element in elements[taken:]:
                    if (weights := dependence.append(element)) is not None:
                        return cleared(weights)
                    if dependence.degree() > effort.degree:
                        return None
                taken = len(elements)
            elements.append(algebra.derivative(elements[-1]))
    except _GiveUp:
        pass
    return None


def required(node: Node) -> list[fmpz_poly]:
    """`equation`, for a user who asked to see it."""
    if (found := equation(node, THOROUGH)) is None:
        raise DomainError(
            "no linear differential equation could be derived from this series' formula. It may "
            "have none, like tan(x); fps.guess looks for one in the terms."
        )
    return found


def to_recurrence(coefficients: list[fmpz_poly]) -> list[fmpz_poly]:
    """w0, w1, ... with w0(n) a(n) + w1(n) a(n-1) + ... = 0 for every integer n."""
    return to_recurrences([coefficients])[0]


def to_recurrences(equations: list[list[fmpz_poly]]) -> list[list[fmpz_poly]]:
    """The same for several equations, with their indices aligned so that they can be added."""
    tables = [
        [(i, j, c) for i, p in enumerate(equation) for j, c in enumerate(p.coeffs()) if c]
        for equation in equations
    ]
    shifts = [i - j for terms in tables for i, j, _ in terms]
    reach = max(shifts)
    found = [[fmpz_poly() for _ in range(reach - min(shifts) + 1)] for _ in tables]
    for weights, terms in zip(found, tables):
        for i, j, c in terms:
            # x^j D^i sends x^m to m (m-1) ... (m-i+1) x^(m-i+j), and here m = n - lag.
            lag, falling = reach - i + j, fmpz_poly([c])
            for r in range(i):
                falling *= fmpz_poly([-lag - r, 1])
            weights[lag] += falling
    return found
