"""Proving that a q-series is 0, where it is made of eta quotients, theta and Eisenstein series.

The series is written as a polynomial in infinite products and Eisenstein series. A theta series is
a product, by Jacobi's triple product. Terms that differ in weight, or otherwise transform
differently, are taken apart, and the valence formula in `checker/modular` shows that each group has
the sum 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial, reduce
from math import lcm, prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, if_applicable, require, spend
from fps.basics.generic import binary_power
from fps.basics.numbers import to_rational
from fps.checker.modular import SIGMA, Eisenstein, ModularTerm, Valence
from fps.checker.record import record, recording
from fps.engine.evaluate import run
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known, Pentagonal, Stored
from fps.engine.nodes.termwise import Derivative, DivisorSum
from fps.engine.relations import euler_exponents, q_sums
from fps.engine.relations.q_sums import HalfTheta
from fps.engine.sums.nodes import InfiniteFold, InfiniteSum
from fps.engine.valuation import GLANCE, first_terms
from fps.kernels.rational_functions import RationalFunction
from fps.operators import polynomials
from fps.operators.polynomials import constant

# Guards on the size of a polynomial, of a table, and of a level.
_MOST_MONOMIALS, _LARGEST_TABLE, _HIGHEST_LEVEL = 2000, 20_000, 20_000

_X = fmpq_poly([0, 1])
_E4 = Eisenstein(4, ((fmpq(1),),))


class _OddPart(NamedTuple):
    """The part of a Lambert series that is not modular. It has to cancel."""

    series: Eisenstein


class _ThetaTail(NamedTuple):
    """The sum of sign^j x^(a (j + b)^2) over j >= 0, which has to cancel too."""

    a: fmpq
    b: fmpq
    sign: int


_Factor: TypeAlias = Eisenstein | _OddPart | _ThetaTail


class _QMonomial(NamedTuple):
    """x^power, times the product of (1 - x^k)^-e(k), times other factors.

    `top`/`bottom` is the generating function of e.
    """

    power: fmpq = fmpq()
    top: tuple[fmpq, ...] = ()
    bottom: tuple[fmpq, ...] = (fmpq(1),)
    factors: tuple[_Factor, ...] = ()

    @property
    def exponents(self) -> RationalFunction:
        return RationalFunction(fmpq_poly([*self.top]), fmpq_poly([*self.bottom]))


_QPolynomial: TypeAlias = dict[_QMonomial, fmpq]
# A numerator and a denominator.
_QFraction: TypeAlias = tuple[_QPolynomial, _QPolynomial]

_UNIT: _QPolynomial = {_QMonomial(): fmpq(1)}


def _monomial(power: fmpq, e: RationalFunction, factors: Iterable[_Factor] = ()) -> _QMonomial:
    top, bottom = (tuple(p.coeffs()) for p in polynomials.parts(e))
    return _QMonomial(power, top, bottom, tuple(sorted(factors, key=repr)))


def _table(weight: int, periods: Sequence[int], at: Callable[[int, int], fmpq]) -> Eisenstein:
    """With the least periods."""
    require(prod(periods) <= _LARGEST_TABLE)
    spend(10 * prod(periods))
    rows = [tuple(at(m, n) for n in range(periods[1])) for m in range(periods[0])]
    for _ in range(2):
        period = next(p for p in range(1, len(rows) + 1) if rows[p:] + rows[:p] == rows)
        rows = [*zip(*rows[:period])]
    return Eisenstein(weight, tuple(rows))


def _combined(f: Eisenstein, a: fmpq, g: Eisenstein, b: fmpq) -> Eisenstein:
    periods = [*map(lcm, f.periods, g.periods)]
    return _table(f.weight, periods, lambda m, n: a * f.at(m, n) + b * g.at(m, n))


def _sum(terms: Iterable[tuple[_QMonomial, fmpq]]) -> _QPolynomial:
    """Terms that differ only in an odd part are merged, so that those may cancel."""
    total, odd = defaultdict[_QMonomial, fmpq](fmpq), dict[tuple[_QMonomial, int], Eisenstein]()
    for monomial, c in terms:
        spend(30)
        if len(parts := [f for f in monomial.factors if isinstance(f, _OddPart)]) == 1:
            rest = tuple(f for f in monomial.factors if f is not parts[0])
            key, f = (monomial._replace(factors=rest), parts[0].series.weight), parts[0].series
            odd[key] = _combined(f, c, odd.get(key, f), fmpq(int(key in odd)))
        else:
            total[monomial] += c
    for (monomial, _), f in odd.items():
        if any(map(any, f.table)):
            total[
                _monomial(monomial.power, monomial.exponents, (*monomial.factors, _OddPart(f)))
            ] += 1
    require(len(total) <= _MOST_MONOMIALS)
    return {monomial: c for monomial, c in total.items() if c}


def _times(p: _QPolynomial, q: _QPolynomial) -> _QPolynomial:
    return _sum(
        (_monomial(u.power + v.power, u.exponents + v.exponents, u.factors + v.factors), a * b)
        for u, a in p.items()
        for v, b in q.items()
    )


def _linear(parts: Iterable[tuple[_QPolynomial, fmpq | int]]) -> _QPolynomial:
    return _sum((monomial, c * weight) for p, weight in parts for monomial, c in p.items())


def _factor(*factors: _Factor) -> _QPolynomial:
    return {_monomial(fmpq(), constant(0), factors): fmpq(1)}


def _lambert(f: Eisenstein) -> _QPolynomial:
    """The double sum of a table, without any constant."""
    k, periods = f.weight, f.periods
    even = _table(k, periods, lambda m, n: (f.at(m, n) + (-1) ** k * f.at(-m, -n)) / 2)
    odd = _combined(f, fmpq(1), even, fmpq(-1))
    if k == 1:
        # The sum does not tell m from n.
        odd = _table(1, [lcm(*periods)] * 2, lambda m, n: (odd.at(m, n) + odd.at(n, m)) / 2)
    anomaly = sum((row[0] for row in even.table), fmpq()) / len(even.table) if k == 2 else fmpq()
    modular = _combined(even, fmpq(1), SIGMA, -anomaly)
    parts = [(_factor(SIGMA), anomaly), (_UNIT, -even.constant), (_factor(_OddPart(odd)), fmpq(1))]
    return _linear([*parts, (_factor(modular), fmpq(int(any(map(any, modular.table)))))])


def _theta(part: HalfTheta) -> _QPolynomial:
    """The terms for j < 0 would complete it to a product."""
    scale, sign, e, weighted = part
    require(e[2] > 0)
    a, b = e[2], e[1] / (2 * e[2])
    steps, offset = int(b.floor()), e[0] - a * b * b
    require(abs(steps) <= _MOST_MONOMIALS)
    b, scale = b - steps, scale * sign ** (steps % 2)
    ends = [
        (_QMonomial(a * (j + b) ** 2), sign ** (j % 2) * (2 * a * (j + b)) ** weighted)
        for j in range(min(steps, 0), max(steps, 0))
    ]
    ends = [(monomial, -c if steps > 0 else c) for monomial, c in ends]
    if weighted:
        # The derivative of the triple product at one of its zeros is the cube of Euler's product.
        require(b == fmpq(1, 2) and sign < 0 and (2 * a).q == 1)
        cube = RationalFunction(-3 * _X ** int((2 * a).p), 1 - _X ** int((2 * a).p))
        tail = {_monomial(a / 4, cube): a}
    elif b > fmpq(1, 2):
        tail = _linear(
            [(_triple_product(a, b - 1, sign), sign), (_factor(_ThetaTail(a, 1 - b, sign)), -sign)]
        )
    elif not b or (b == fmpq(1, 2) and sign == 1):
        tail = _linear([(_triple_product(a, b, sign), fmpq(1, 2)), (_UNIT, fmpq(int(not b), 2))])
    else:
        tail = _factor(_ThetaTail(a, b, sign))
    return _times({_QMonomial(offset): scale}, _sum([*tail.items(), *ends]))


def _triple_product(a: fmpq, b: fmpq, sign: int) -> _QPolynomial:
    """The sum of sign^j x^(a (j + b)^2) over all integers, for b from -1/2 to 1/2."""
    firsts, step = (a - 2 * a * b, a + 2 * a * b), 2 * a
    require(all(c.q == 1 and c <= _HIGHEST_LEVEL for c in (*firsts, step)))

    def progression(first: fmpq, step: fmpq) -> RationalFunction:
        return RationalFunction(_X ** int((first or step).p), 1 - _X ** int(step.p))

    e = -progression(step, step)
    for first in firsts:
        own = progression(first, step)
        e += -own if sign < 0 else own + -progression(2 * first, 2 * step)
    return {_monomial(a * b * b, e): fmpq(1 if all(firsts) else 2)}


def _at_a_power(p: _QPolynomial, sign: int, m: int) -> _QPolynomial:
    """With sign*x^m in the place of x."""

    def image(f: _Factor) -> _QPolynomial:
        if isinstance(f, _ThetaTail) or (isinstance(f, Eisenstein) and f.serre):
            raise NotApplicable
        g = f.series if isinstance(f, _OddPart) else f
        rows, columns = (lcm(period, 2 if sign < 0 else 1) for period in g.periods)

        def at(i: int, n: int) -> fmpq:
            return fmpq() if i % m else g.at(i // m, n) * sign ** (i // m * n % 2)

        moved = _lambert(_table(g.weight, (rows * m, columns), at))
        return _linear([(moved, 1), (_UNIT, g.constant if g is f else 0)])

    parts = []
    for u, c in p.items():
        require(sign > 0 or u.power.q == 1)
        e = euler_exponents.at_a_power(u.exponents, sign, m)
        plain = {_monomial(u.power * m, e): c * (sign ** int(u.power.p % 2))}
        parts.append((reduce(_times, map(image, u.factors), plain), 1))
    return _linear(parts)


def _slope(p: _QPolynomial) -> _QPolynomial:
    """x d/dx, by Ramanujan's equation for E2 and Serre's derivative."""

    def of(f: object) -> _QPolynomial:
        if f == SIGMA:
            return _linear([(_factor(SIGMA, SIGMA), -2), (_factor(_E4), fmpq(5, 6))])
        if not isinstance(f, Eisenstein):
            raise NotApplicable
        raised, weight = f._replace(serre=f.serre + 1), f.weight + 2 * f.serre
        return _linear([(_factor(raised), 1), (_factor(SIGMA, f), -2 * weight)])

    parts: list[tuple[_QPolynomial, fmpq | int]] = []
    for u, c in p.items():
        e = euler_exponents.one_period(u.exponents)
        logarithmic = _lambert(_table(2, (1, len(e)), lambda m, n: e[n]))  # noqa: B023
        parts += [({u: c}, u.power), (_times({u: c}, logarithmic), 1)]
        for i, f in enumerate(u.factors):
            rest = u._replace(factors=u.factors[:i] + u.factors[i + 1 :])
            parts.append((_times({rest: c}, of(f)), 1))
    return _linear(parts)


def _as_a_product(node: Node) -> _QPolynomial:
    e = euler_exponents.derived(node)
    require((head := run(first_terms(node, GLANCE))) and isinstance(head.lead, fmpq))
    return {_monomial(to_rational(head.start), e): to_rational(head.lead)}


def _fraction(node: Node, read: Callable[[Node], _QFraction]) -> _QFraction:
    if isinstance(node, Known):
        return {_QMonomial(to_rational(e)): to_rational(c) for e, c in node.block.terms()}, _UNIT
    if not (type(node) is Sum and node.terms[1:]):
        if (product := if_applicable(lambda: _as_a_product(node))) is not None:
            return product, _UNIT
    match node.delegate or node:
        case Stored(series):
            return read(series)
        case Sum(terms, weights):
            top, bottom = dict[_QMonomial, fmpq](), _UNIT
            for (p, q), weight in zip(map(read, terms), weights):
                top = _linear([(_times(top, q), 1), (_times(p, bottom), weight)])
                bottom = _times(bottom, q)
            return top, bottom
        case Product(left, right):
            (p, q), (r, s) = read(left), read(right)
            return _times(p, r), _times(q, s)
        case Power(base, int(e)):
            p, q = (binary_power(side, abs(e), _times) for side in read(base))
            return (p, q) if e > 0 else (q, p)
        case Compose(outer, Known(terms)) if not terms.step and terms.whole and terms.start > 0:
            require(terms.lead in (1, -1) and terms.start <= _LARGEST_TABLE)
            p, q = (
                _at_a_power(u, 1 if terms.lead == 1 else -1, int(terms.start)) for u in read(outer)
            )
            return p, q
        case Derivative(series):
            p, q = read(series)
            top = _linear([(_times(_slope(p), q), 1), (_times(p, _slope(q)), -1)])
            return top, _times(_times(q, q), {_QMonomial(fmpq(1)): fmpq(1)})
        case InfiniteSum(family) if written := family.general_term():
            parts = q_sums.readings(written)
            return _linear(
                (_theta(f) if isinstance(f, HalfTheta) else _lambert(f), 1) for f in parts
            ), _UNIT
    raise NotApplicable


def _relative(u: _QMonomial, c: fmpq, divisor: _QMonomial) -> ModularTerm:
    """c*u over the power of x and the product in the divisor, if that is modular but for E2."""
    etas = euler_exponents.eta_powers(u.exponents + -divisor.exponents)
    require(all(e.q == 1 for e in etas.values()))
    series = [f for f in u.factors if isinstance(f, Eisenstein) and f != SIGMA]
    require(len(series) + u.factors.count(SIGMA) == len(u.factors))
    term = ModularTerm(c, {d: int(e.p) for d, e in etas.items()}, series)
    order = term.order(lcm(*etas))
    require(order == u.power - divisor.power and order.q == term.weight.q == 1)
    return term


def _valences(p: _QPolynomial) -> list[Valence]:
    groups: dict[tuple[_QMonomial, fmpq, int], list[ModularTerm]] = defaultdict(list)
    for u, c in p.items():
        for divisor in dict.fromkeys([*(key[0] for key in groups), u]):
            if term := if_applicable(partial(_relative, u, c, divisor)):
                groups[divisor, term.weight, u.factors.count(SIGMA)].append(term)
                break
        else:
            raise NotApplicable
    valences = []
    for terms in groups.values():
        level = lcm(*(n for t in terms for n in (*t.etas, *(prod(f.periods) for f in t.series))))
        level *= lcm(*(int((level * term.order(1)).q) for term in terms))
        require(level <= _HIGHEST_LEVEL)
        valences.append(Valence(terms, level))
    return valences


def vanishes(node: Node) -> bool:
    """True, or else it gives up."""
    kinds = (Pentagonal, InfiniteFold, Stored, DivisorSum)
    require(not node.symbolic and any(isinstance(part, kinds) for part in walk(node)))

    @cache
    def read(part: Node) -> _QFraction:
        return _fraction(part, read)

    with recording(passed_on=False):
        valences = _valences(read(node)[0])
    require(all(valence.verify() for valence in valences))
    steps = valences or [Valence((), 1)]
    record(*(partial(lambda step: step, step) for step in steps))
    return True
