"""A numeric term in one or two indices, as a sum of hypergeometric summands."""

from collections.abc import Mapping
from functools import reduce
from math import lcm

from flint import fmpq

from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import to_number
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.sums.graph_exprs import Graph, Opaque
from fps.expressions.domains import RationalDomain
from fps.expressions.functions import CONDITIONS
from fps.expressions.tree import (
    Add,
    Apply,
    Call,
    Expr,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Rewritten,
    Symbol,
    number,
)
from fps.operators import bivariate
from fps.operators.bivariate import UNIT, K
from fps.operators.hypergeometric import positive_from
from fps.operators.polynomials import FieldValue, integer_value, simplest
from fps.operators.summands import Atom, Binomial, Exponential, Factorial, LinearForm, Summand
from fps.rings.parameters.poly import ParamPoly

# Each summand is telescoped alone, so a formula that expands to more is not taken.
_MOST_SUMMANDS = 64
# The functions whose first argument may hold parameters.
_OF_A_PARAMETER = ("binomial", "pochhammer")


class NeedsResidueClasses(Exception):
    """The form depends on the residue of n, or of k, modulo this."""

    def __init__(self, of_k: bool, modulus: int) -> None:
        self.of_k, self.modulus = of_k, modulus


def _offset(p: ParamPoly) -> FieldValue:
    return bivariate.coefficient(p, 0, 0)


def _is_constant(p: ParamPoly) -> bool:
    return not any(bivariate.degrees(p))


def _whole_slopes(p: ParamPoly) -> None:
    """Ask for a split unless every coefficient but the constant one is an integer."""
    moving = bivariate.rational(p - _offset(p))
    terms = [(k > 0, int(c.q)) for (_, k), c in zip(moving.monoms(), moving.coeffs()) if c.q > 1]
    if terms:
        of_k = max(terms)[0]
        raise NeedsResidueClasses(of_k, lcm(*(q for has_k, q in terms if has_k == of_k)))


def linear(p: ParamPoly, whole: bool = True) -> LinearForm:
    require(bivariate.total_degree(p) <= 1)
    _whole_slopes(p)
    require(not whole or integer_value(_offset(p)) is not None)
    by_n, by_k = bivariate.coefficient(p, 1, 0), bivariate.coefficient(p, 0, 1)
    return LinearForm(int(by_n.p), int(by_k.p), _offset(p))


def _floor(p: ParamPoly) -> ParamPoly:
    require(isinstance(offset := _offset(p), fmpq))
    _whole_slopes(p)
    return p - fmpq(offset - offset.floor())


def _atom(atom: Atom) -> Summand:
    return Summand(UNIT, UNIT, ((atom, 1),))


def _gathered(summands: list[Summand]) -> list[Summand]:
    """No denominator is cancelled, since the term is undefined where one vanishes."""
    by_atoms: dict[object, Summand] = {}
    for f in summands:
        if (g := by_atoms.get(f.atoms)) is not None:
            common = bivariate.common_factor(f.bottom, g.bottom)
            p, q = f.bottom // common, g.bottom // common
            f = Summand(f.top * q + g.top * p, f.bottom * q, f.atoms)
        by_atoms[f.atoms] = f
    require(len(by_atoms) <= _MOST_SUMMANDS)
    return [f for f in by_atoms.values() if f.top]


def product_of(a: list[Summand], b: list[Summand]) -> list[Summand]:
    return _gathered([f.times(g) for f in a for g in b])


class SummandReader:
    """`values` has a polynomial in n and k for each index. What this gives holds for n >=
    `start`."""

    def __init__(self, values: Mapping[Symbol, ParamPoly]) -> None:
        self.values, self.start = values, 0

    def polynomial(self, term: Expr) -> ParamPoly:
        parts = self.of(term) or [Summand(0 * UNIT)]
        require(len(parts) == 1 and not parts[0].atoms and _is_constant(parts[0].bottom))
        return parts[0].top / parts[0].bottom

    def of(self, term: Expr) -> list[Summand]:
        match term:
            case Rational(value):
                return _gathered([Summand(value * UNIT)])
            case Graph(Node(degree=0) as node) if not node.unknowns:
                return _gathered([Summand(UNIT * expand(node, 1).coefficient(0))])
            case Symbol():
                return _gathered([Summand(self.values[term])])
            case Rewritten(inner) | Opaque(shape=Expr() as inner, same=True):
                return self.of(inner)
            case Opaque(formula=formula) if formula:
                return self.of(formula())
            case Add(terms):
                return _gathered([f for part in terms for f in self.of(part)])
            case Mul(factors):
                if not all(map(self.of, term.conditions)):
                    return []
                return reduce(product_of, map(self.of, factors))
            case Pow(base, exponent):
                return self._power(self.of(base), self.polynomial(exponent))
            case Call() | Apply() if term.numeric or getattr(term, "name", "") in _OF_A_PARAMETER:
                return _gathered([self._function(term)])
            case RangeFold(product=True, first=Expr() as first, last=Expr() as last):
                return [self._range_product(term, self.polynomial(first), self.polynomial(last))]
        raise NotApplicable

    def _power(self, base: list[Summand], e: ParamPoly) -> list[Summand]:
        if _is_constant(e):
            count = int(linear(e).offset.p)
            require(len(base) == 1 or 0 <= count <= _MOST_SUMMANDS)
            if len(base) == 1 and count:
                return [base[0].power(count)]
            return reduce(product_of, [base] * count, [Summand(UNIT)])
        if not base:
            return [_atom(Binomial(linear(0 * UNIT), linear(e)))]
        require(len(base) == 1 and not base[0].atoms)
        require(_is_constant(base[0].top) and _is_constant(base[0].bottom))
        value = simplest(_offset(base[0].top) / _offset(base[0].bottom))
        if value == -1 and bivariate.total_degree(e) > 1:
            e -= 2 * _floor(e / 2)
        # The part of the exponent that is not whole, as in 2^(n + 1/2), gives a constant.
        form, root = linear(e, whole=False), Summand(UNIT)
        if isinstance(form.offset, fmpq) and (part := form.offset - form.offset.floor()):
            require(isinstance(value, fmpq) and value > 0)
            constant = expand(build.power(build.constant(value), to_number(part)), 1).coefficient(0)
            e, root = e - part, Summand(UNIT * constant)
        return [_atom(Exponential(value, linear(e))).times(root)]

    def _sign(self, p: ParamPoly) -> int:
        """That of a polynomial in n, for large n."""
        require((q := bivariate.rational(p)).total_degree() <= 1 and not q[0, 1])
        lead = q[1, 0] or q[0, 0]
        if q[1, 0]:
            self.start = max(self.start, positive_from(1, _offset(p) / lead) or 0)
        return (lead > 0) - (lead < 0)

    def _function(self, term: Call | Apply) -> Summand:
        arguments = [self.polynomial(part) for part in term.arguments]
        if all(p.top.is_constant() and p.bottom.is_one() for p in arguments):
            fixed = term.replace(arguments=tuple(number(_offset(p)) for p in arguments))
            return Summand(RationalDomain().value(fixed) * UNIT)
        p, q = arguments[0], arguments[-1]
        match term.name if isinstance(term, Call) else "":
            case "factorial":
                return _atom(Factorial(linear(p)))
            case "Gamma":
                return _atom(Factorial(linear(p - 1)))
            case "binomial":
                return _atom(Binomial(linear(p, whole=False), linear(q)))
            case "pochhammer":
                choices = _atom(Binomial(linear(p + q - 1, whole=False), linear(q)))
                return choices.times(_atom(Factorial(linear(q))))
            case "catalan":
                return _atom(Binomial(linear(2 * p), linear(p))).times(Summand(UNIT, p + 1))
            case "doublefactorial":
                half = _floor((p + 1) / 2)
                even = _atom(Factorial(linear(half))).times(
                    _atom(Exponential(fmpq(2), linear(half)))
                )
                odd = 2 * half != p
                return _atom(Factorial(linear(2 * half))).times(even.power(-1)) if odd else even
            case "floor":
                return Summand(_floor(p))
            case "frac":
                return Summand(p - _floor(p))
            case "ceiling":
                return Summand(-_floor(-p))
            case "round":
                return Summand(_floor(p + fmpq(1, 2)))
            case "mod" if isinstance(m := q.simplest(), fmpq) and m > 0:
                return Summand(p - m * _floor(p / m))
            case "abs":
                return Summand(p * self._sign(p))
            case "min" | "max" as name:
                return Summand(p if (self._sign(p - q) < 0) == (name == "min") else q)
            case name if name in CONDITIONS:
                return Summand(int(CONDITIONS[name](self._sign(p - q), 0)) * UNIT)
        raise NotApplicable

    def _range_product(self, fold: RangeFold, first: ParamPoly, last: ParamPoly) -> Summand:
        """Factors that are linear in the index make rising factorials. Should the range run
        backwards, a factorial is undefined there, and no wrong value is claimed."""
        # The index is stood in for by k, which then has to be free.
        others = fold.body.free - {fold.symbol}
        require(not any(bivariate.degrees(self.values[i]).in_k for i in others))
        inner = SummandReader({**self.values, fold.symbol: K})
        body, count = inner.of(fold.body), linear(last - first + 1)
        require(len(body) == 1 and not body[0].atoms and not inner.start)
        product, length = Summand(UNIT), _atom(Factorial(count))
        for p, sign in ((body[0].top, 1), (body[0].bottom, -1)):
            factors = bivariate.factors(p)
            scale = bivariate.coefficient(p, 0, bivariate.degrees(p).in_k)
            for factor, e in factors:
                slope = bivariate.coefficient(factor, 0, 1)
                require(bivariate.total_degree(factor) == 1 and slope)
                top = linear(factor / slope - K + last, whole=False)
                product = product.times(_atom(Binomial(top, count)).times(length).power(sign * e))
            product = product.times(_atom(Exponential(scale, count)).power(sign))
        return product.times(length).times(length.power(-1))
