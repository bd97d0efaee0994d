"""Sums like Rogers and Ramanujan's, of x^(k^2)/((1 - x)...(1 - x^k)), by Laplace's method.

At x = exp(-u), the Euler-Maclaurin formula gives the logarithm of term k = t/u as phi(t)/u and
smaller parts, where phi is made of dilogarithms. The terms near the peak of phi give the growth of
the sum as u tends to 0. If a factor 1/(1 - x) makes the coefficients increase, Ingham's Tauberian
theorem (1941) turns that into their law. See Zagier, "The dilogarithm function" (2007), II.3.
"""

from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_poly

from fps.asymptotics.ball_numbers import Num, num, unnamed
from fps.asymptotics.components import AsymptoticComponent, components_of
from fps.asymptotics.laplace import peak
from fps.asymptotics.log_puiseux import UNIT, ExponentialSum, LogPuiseuxSeries, key_of
from fps.asymptotics.transfer import transferred
from fps.basics.budget import NotApplicable, require
from fps.engine.node import Node
from fps.engine.relations.readable import readable
from fps.engine.relations.rewrite import rewritten
from fps.engine.sums.nodes import InfiniteSum
from fps.expressions import structure
from fps.expressions.tree import (
    ONE,
    Add,
    Expr,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Symbol,
    X,
    number,
)

# The peak is looked for up to this t, beyond which x^k is too small to matter.
_FARTHEST = 100


class _QPochhammer(NamedTuple):
    """The product of (1 - sign x^(step (j + first)))^power over 0 <= j < pace k + more."""

    sign: int
    step: fmpq
    first: fmpq
    pace: fmpq
    more: fmpq
    power: fmpq

    def last(self, t: arb) -> arb:
        return self.sign * (-self.step * self.pace * t).exp()


def _polynomial(u: Expr | None, letter: Symbol | None) -> fmpq_poly:
    if u is None or (p := structure.polynomial(u, letter)) is None:
        raise NotApplicable
    return p


def _monomial(u: Expr, letter: Symbol) -> tuple[fmpq, fmpq_poly]:
    """c and e, for c x^e."""
    match u:
        case Rational(c):
            return c, fmpq_poly()
        case Mul((first, *others)):
            (c, e), (d, f) = (_monomial(v, letter) for v in (first, structure.times(*others)))
            return c * d, e + f
        case Pow(base, exponent):
            c, e = _monomial(base, letter)
            require(c == 1)
            return c, e * _polynomial(exponent, letter)
    require(u == X)
    return fmpq(1), fmpq_poly([1])


class _QTerm:
    def __init__(self, body: Expr, k: Symbol) -> None:
        self.k, self.exponent, self.products = k, fmpq_poly(), list[_QPochhammer]()
        self._read(body, fmpq(1))
        require(self.exponent.degree() == 2 and self.exponent[2] > 0)
        # Each factor has positive coefficients, and one is 1/(1 - x).
        require(all(p.power.q == 1 and p.sign * p.power < 0 for p in self.products))
        require(any(p.sign == 1 == p.step * p.first for p in self.products))

    def _read(self, u: Expr, e: fmpq, fold: RangeFold | None = None) -> None:
        match u:
            case Mul(factors):
                for factor in factors:
                    self._read(factor, e, fold)
            case Pow(base, exponent) if not exponent.free and (fold or base != X):
                self._read(base, e * _polynomial(exponent, None)[0], fold)
            case RangeFold(product=True) if not fold:
                self._read(u.body, e, u)
            case Add(terms) if fold and len(terms) == 2 and terms[0] == ONE:
                c, line = _monomial(terms[1], fold.symbol)
                low, high = _polynomial(fold.first, None)[0], _polynomial(fold.last, self.k)
                require(abs(c) == 1 and len(line) == len(high) == 2)
                first = line(low) / line[1]
                require(min(first, line[1], high[1]) > 0)
                self.products.append(
                    _QPochhammer(-int(c.p), line[1], first, high[1], high[0] - low + 1, e)
                )
            case _:
                c, degree = _monomial(u, self.k)
                require(c == 1 and not fold)
                self.exponent += e * degree

    def slope(self, t: arb) -> arb:
        parts = (p.power * p.pace * (1 - p.last(t)).log() for p in self.products)
        return sum(parts, -2 * self.exponent[2] * t)

    def bend(self, t: arb) -> arb:
        parts = (p.power * p.pace**2 * p.step * p.last(t) / (1 - p.last(t)) for p in self.products)
        return sum(parts, arb(-2 * self.exponent[2]))

    def near_one(self, spacing: int) -> ExponentialSum:
        """The sum as exp(height/u) u^power times a constant."""
        t, half, pi = peak(self.slope, self.bend, arb(), arb(_FARTHEST)), fmpq(1, 2), arb.pi()
        height, power = -self.exponent[2] * t * t, -half
        constant = (-2 * pi / self.bend(t)).log() / 2 - self.exponent[1] * t - arb(spacing).log()
        for p in self.products:
            z = p.last(t)
            height += p.power * (acb(z).polylog(2) - acb(p.sign).polylog(2)).real / p.step
            constant -= p.power * (half - p.first - p.more) * (1 - z).log()
            if p.sign < 0:
                constant += p.power * (half - p.first) * arb(2).log()
            else:
                power += p.power * (half - p.first)
                own = (half - p.first) * arb(p.step).log() + (2 * pi).log() / 2
                constant += p.power * (own - arb(p.first).lgamma())
        head = LogPuiseuxSeries({-UNIT: Num(acb(height))})
        key = key_of(power)
        return ExponentialSum(
            [(head, LogPuiseuxSeries({key: Num(acb(constant.exp()))}, key + UNIT))]
        )


def components(node: Node) -> list[AsymptoticComponent]:
    """The first term alone. Its constants are meant to be identified."""
    node = rewritten(node)
    if not isinstance(node, InfiniteSum) or not (written := node.family.general_term()):
        raise NotApplicable
    require(written.step > 0)
    body = readable(written.body, {s: number(value) for s, value in written.around.items()})
    local = _QTerm(body, written.symbol).near_one(written.step)

    def marked(series: LogPuiseuxSeries) -> LogPuiseuxSeries:
        terms = {key: unnamed(acb(c.ball.real)) for key, c in series.terms.items()}
        return LogPuiseuxSeries(terms, series.order)

    found = components_of(transferred(local, 1), num(1))
    return [each._replace(head=marked(each.head), series=marked(each.series)) for each in found]
