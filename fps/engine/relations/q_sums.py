"""Infinite sums that are theta series or Lambert series, in a form that shows it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from math import gcd, lcm
from operator import add, mul
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import binary_power, interpolate
from fps.basics.numbers import to_rational
from fps.checker.modular import Eisenstein
from fps.engine.nodes.leaves import Known
from fps.engine.relations import formula_recurrences
from fps.engine.relations.attempts import first_of
from fps.engine.sums.graph_exprs import GeneralTerm, Graph
from fps.expressions import structure
from fps.expressions.tree import (
    Add,
    Call,
    DivisorFold,
    Expr,
    Mul,
    Pow,
    Rational,
    Rewritten,
    Symbol,
    number,
)
from fps.kernels.rational_functions import RationalFunction
from fps.operators.polynomials import parts
from fps.rings.rationals import QQ

# A table has an entry for each pair of residues, so its periods stay short.
_LONGEST_PERIOD = 120

_Y = fmpq_poly([0, 1])


class HalfTheta(NamedTuple):
    """The sum of `scale` sign^j x^(exponent(j)) over j >= 0, for a quadratic exponent.

    If it is `weighted`, each term is also multiplied by the derivative of the exponent.
    """

    scale: fmpq
    sign: int
    exponent: fmpq_poly
    weighted: bool


def _quasi_polynomial(
    denominator: fmpq_poly, term: Callable[[int], fmpq], start: int
) -> list[fmpq_poly]:
    """A polynomial in j for each residue of j, where the terms obey a recurrence from
    `start` on.
    """
    factors = denominator.numer().factor()[1]
    period = lcm(*(int(p.is_cyclotomic()) for p, _ in factors))
    require(0 < period <= _LONGEST_PERIOD)
    size = max((int(e) for _, e in factors), default=0)
    first = -(-start // period)
    spend(10 * period * (size + first))
    pieces = [
        interpolate([term(period * t + r) for t in range(first, first + size)], first)(
            (_Y - r) / period
        )
        for r in range(period)
    ]
    require(all(pieces[j % period](j) == term(j) for j in range(first * period)))
    return pieces


class _TermReader:
    """The term of a sum, where its index is `line`(j) for j = 0, 1, ..."""

    def __init__(self, written: GeneralTerm, line: fmpq_poly) -> None:
        self.written, self.line = written, line
        pairs = [*structure.power_factors(written.body)]
        self.weight = structure.times(*(structure.raised(*p) for p in pairs if p[0].numeric))
        self.series = Mul(tuple(Pow(*p) for p in pairs if not p[0].numeric))

    def power(self, u: Expr) -> tuple[fmpq, int, fmpq_poly]:
        """c, s and e, if it is c s^j x^e(j) with s = 1 or -1."""
        match u:
            case Pow(Graph(Known(terms)), e) if terms and not terms.step:
                if isinstance(e, Call) and e.name == "floor" and structure.is_whole(e.parts[0]):
                    e = e.parts[0]
                p = structure.polynomial(e, self.written.symbol, self.written.around)
                if p is not None and isinstance(lead := terms.lead, fmpq):
                    p = p(self.line)
                    values = [p(j) for j in range(max(len(p), 1) + 2)]
                    require(lead == 1 or (lead == -1 and all(v.q == 1 for v in values)))
                    signs = [1 if lead == 1 or v.p % 2 == 0 else -1 for v in values]
                    require(signs[2:] == signs[:-2])
                    scale = fmpq(terms.start.numerator, terms.start.denominator)
                    return fmpq(signs[0]), signs[0] * signs[1], scale * p
        raise NotApplicable

    def numbers(self, term: Expr, symbol: Symbol, line: fmpq_poly) -> list[fmpq_poly]:
        """A numeric formula, as a polynomial in j for each residue of j."""
        around = self.written.around

        def value(j: int) -> fmpq:
            if not isinstance(c := self.written.value(term, {**around, symbol: line(j)}), fmpq):
                raise NotApplicable
            return c

        require(term.free <= {symbol, *around})
        lines = {symbol: line} | {i: fmpq_poly([n]) for i, n in around.items()}
        operator = formula_recurrences.recurrence_in(term, lines)
        require(not operator.degree and operator.is_rational)
        return _quasi_polynomial(operator.denominator, value, operator.start)

    def half_theta(self) -> HalfTheta:
        pieces = self.numbers(self.weight, self.written.symbol, self.line)
        weight, following = pieces[0], pieces[-1]
        require(len(pieces) <= 2 and following in (weight, -weight))
        scale, sign, exponent = fmpq(1), 1 if following == weight else -1, fmpq_poly()
        for c, s, e in map(self.power, self.series.factors):
            scale, sign, exponent = scale * c, sign * s, exponent + e
        require(exponent.degree() == 2 and 0 < len(weight) <= 2)
        factor, rest = divmod(weight, exponent.derivative() ** weight.degree())
        require(not rest)
        return HalfTheta(scale * factor[0], sign, exponent, len(weight) == 2)

    def _in_one_power(self, u: Expr, step: fmpq_poly) -> RationalFunction:
        """As a rational function of x^step(j)."""
        match u:
            case Rational(c):
                return RationalFunction(fmpq_poly([c]))
            case Rewritten(inner):
                return self._in_one_power(inner, step)
            case Add() | Mul():
                values = (self._in_one_power(part, step) for part in u.parts)
                return reduce(add if isinstance(u, Add) else mul, values)
            case Pow(base, Rational(fmpq(q=1) as e)) if 0 < abs(e) <= _LONGEST_PERIOD:
                f = self._in_one_power(base, step)
                require(f)
                return binary_power(f if e > 0 else f.inverse(), abs(int(e.p)))
        c, sign, e_of_j = self.power(u)
        times, rest = divmod(e_of_j, step)
        require(sign == 1 and not rest and len(times) == 1 and 0 < times[0] <= _LONGEST_PERIOD)
        return RationalFunction(c * _Y ** int(times[0].p))

    def _over_divisors(self) -> tuple[fmpq, list[fmpq_poly]] | None:
        """c and f, if the weight is c times the sum of f(d) over the divisors of the index."""
        index, factors = self.written.symbol, [*structure.power_factors(self.weight)]
        fixed = [self.written.value(Pow(*p), {}) for p in factors if not Pow(*p).free]
        scale = reduce(mul, fixed, fmpq(1))
        match [p for p in factors if Pow(*p).free]:
            case [(Call("divisorsigma", (Rational(fmpq(q=1) as k), n)), Rational(1))] if n == index:
                body, symbol = Pow(index, number(k)), index
            case [(DivisorFold(body, symbol, False, n), Rational(1))] if n == index:
                pass
            case _:
                return None
        require(self.line == _Y + 1)
        return to_rational(scale), self.numbers(body, symbol, self.line)

    def lambert(self) -> list[Eisenstein]:
        """Tables with this sum, which need not be modular, and are meant without constants."""
        powers = [
            self.power(u)[2]
            for u in self.series.walk()
            if isinstance(u, Pow) and isinstance(u.base, Graph) and u.exponent.free
        ]
        require(powers and all(len(e) == 2 and e.denom() == 1 for e in powers))
        step = powers[0] / powers[0][1] * gcd(*(int(e[1].p) for e in powers))
        require(step.denom() == 1 and 0 < step[0] <= step[1] <= _LONGEST_PERIOD)
        top, bottom = parts(self._in_one_power(self.series, step))
        if (found := self._over_divisors()) is not None:
            require(top == _Y and bottom == 1)
            top, bottom, weights = found[0] * _Y, 1 - _Y, found[1]
        else:
            weights = self.numbers(self.weight, self.written.symbol, self.line)
        require(bottom[0] and not top[0])

        def coefficient(m: int) -> fmpq:
            return fmpq(top.mul_low(QQ.inverse(bottom, m + 2), m + 2)[m + 1])

        rows = _quasi_polynomial(bottom, coefficient, len(top))
        return _tables(
            _by_residues(rows, 1, 1), _by_residues(weights, *map(int, step.numer().coeffs()))
        )


def _by_residues(pieces: Sequence[fmpq_poly], first: int, step: int) -> list[fmpq_poly]:
    """From polynomials in j for each residue of j, to those in n = first + step*j."""
    period = step * len(pieces)
    require(period <= _LONGEST_PERIOD)
    at = {(first + step * r) % period: p((_Y - first) / step) for r, p in enumerate(pieces)}
    return [at.get(n, fmpq_poly()) for n in range(period)]


def _tables(rows: Sequence[fmpq_poly], columns: Sequence[fmpq_poly]) -> list[Eisenstein]:
    """For the sum of rows(m) columns(n) x^(m n). Only one of them may be more than periodic."""
    if max(map(len, rows)) > 1:
        rows, columns = columns, rows
    require(max(map(len, rows)) <= 1)
    return [
        Eisenstein(e + 1, tuple(tuple(row[0] * column[e] for column in columns) for row in rows))
        for e in range(max(map(len, columns)))
    ]


def readings(written: GeneralTerm) -> list[HalfTheta | Eisenstein]:
    """Parts whose sum it is."""
    if isinstance(written.body, Add):
        return [part for u in written.body.terms for part in readings(written._replace(body=u))]
    line = fmpq_poly([written.start, written.step])
    methods: list[Callable[[], Sequence[HalfTheta | Eisenstein]]] = [
        lambda: [_TermReader(written, line).half_theta()],
        lambda: _TermReader(written, line).lambert(),
        # A power of -x is a power of x, within each parity.
        lambda: [f for r in (0, 1) for f in _TermReader(written, line(2 * _Y + r)).lambert()],
    ]
    return [*first_of(*methods)]
