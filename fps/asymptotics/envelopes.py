"""Geometric bounds on a formula in n, for all n from some index on. They bound a series' tail."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from fps.asymptotics.stirling import formula_of
from fps.basics.budget import NotApplicable, if_applicable, require, spend
from fps.engine.nodes.leaves import Pentagonal, Recurrent, Rule
from fps.expressions import structure
from fps.expressions.functions import BUILTINS, CONDITIONS
from fps.expressions.tree import Add, Call, Expr, Mul, N, Pow, Rational

# From this index on, Fibonacci and Lucas numbers grow by a factor between these two at each step.
_GOLDEN_FROM, _GOLDEN_RATES = 3, (1.5, 2)


class _GeometricBound(NamedTuple):
    """size*rate^s, at s steps past the first index."""

    size: arb
    rate: arb

    def times(self, other: _GeometricBound) -> _GeometricBound:
        return _GeometricBound(self.size * other.size, self.rate * other.rate)

    def raised(self, e: arb) -> _GeometricBound:
        return _GeometricBound(self.size**e, self.rate**e)


class Envelope(NamedTuple):
    """Bounds on the size of a value, where there are any, and its sign, which is 0 if unknown."""

    low: _GeometricBound | None
    high: _GeometricBound | None
    sign: int = 1

    def times(self, other: Envelope) -> Envelope:
        low, high = (a and b and a.times(b) for a, b in zip(self[:2], other[:2]))
        return Envelope(low, high, self.sign * other.sign)

    def raised(self, e: fmpq) -> Envelope:
        low, high = (bound and bound.raised(arb(e)) for bound in self[:2])
        sign = 1 if self.sign > 0 else 0
        return Envelope(low, high, sign) if e > 0 else Envelope(high, low, sign)


def _constant(value: arb) -> Envelope:
    bound = _GeometricBound(abs(value), arb(1))
    return Envelope(bound, bound, 1 if value > 0 else -1)


def _at_most_one() -> Envelope:
    return Envelope(None, _GeometricBound(arb(1), arb(1)), 0)


def _high(parts: Sequence[Envelope]) -> _GeometricBound | None:
    highs = [part.high for part in parts if part.high]
    rate = max((high.rate.upper() for high in highs), default=arb())
    return (
        _GeometricBound(sum((h.size for h in highs), arb()), rate)
        if len(highs) == len(parts)
        else None
    )


def _sum(parts: Sequence[Envelope]) -> Envelope:
    """The part that grows fastest bounds it below, less all the parts that may cancel
    against it.
    """
    for i, part in sorted(enumerate(parts), key=lambda p: p[1].low and -float(p[1].low.rate) or 0):
        against = [p for j, p in enumerate(parts) if j != i and p.sign * part.sign < 1]
        if (low := part.low) and (rest := _high(against)) and rest.rate <= low.rate.lower():
            if (size := low.size - rest.size) > 0:
                return Envelope(_GeometricBound(size, low.rate), _high(parts), part.sign)
    return Envelope(None, _high(parts), 0)


class _EnvelopeReader:
    def __init__(self, first: int) -> None:
        self.first = first

    def _in_steps(self, u: Expr) -> fmpq_poly | None:
        p = structure.polynomial(u, N)
        return None if p is None else p(fmpq_poly([self.first, 1]))

    def __call__(self, u: Expr) -> Envelope:
        spend(20)
        match u:
            case Rational(value) if value:
                return _constant(arb(value))
            case _ if u == N:
                size = arb(self.first)
                return Envelope(_GeometricBound(size, arb(1)), _GeometricBound(size, 1 + 1 / size))
            case Add(terms):
                return _sum([*map(self, terms)])
            case Mul(factors):
                return reduce(Envelope.times, map(self, factors))
            case Pow(base, exponent):
                return self._power(self(base), exponent)
            case Call(name, arguments, 0):
                return self._call(name, arguments)
        raise NotApplicable

    def _power(self, base: Envelope, exponent: Expr) -> Envelope:
        if (p := self._in_steps(exponent)) is not None and len(p) == 1:
            return base.raised(p[0])
        if p and min(p.coeffs()) * max(p.coeffs()) >= 0:
            sign, start, slope = 1 if p(1) > 0 else -1, arb(abs(p[0])), arb(abs(p[1]))
        else:
            if not (e := self(exponent)).low or not e.sign or not e.low.rate >= 1:
                raise NotApplicable
            sign, start, slope = e.sign, e.low.size, e.low.size * (e.low.rate - 1)
        # The exponent is now at least start + slope*s in size, and the base is made at least 1.
        if base.high and base.high.size < 1:
            base, sign = base.raised(fmpq(-1)), -sign
        if not base.low or not (base.low.size >= 1 and base.low.rate >= 1):
            raise NotApplicable
        low, high = _GeometricBound(base.low.size**start, base.low.size**slope), None
        if base.high and base.high.rate == 1 and ((p and len(p) == 2) or base.high.size == 1):
            high = _GeometricBound(base.high.size**start, base.high.size**slope)
        return Envelope(low, high, max(base.sign, 0)).raised(fmpq(sign))

    def _call(self, name: str, arguments: Sequence[Expr]) -> Envelope:
        if name == "pi":
            return _constant(arb.pi())
        if name == "unit":
            return _constant(arb(1))._replace(sign=0)
        require(arguments)
        u, bounds = arguments[-1], BUILTINS[name].bounds
        line = self._in_steps(u) or fmpq_poly()
        rises = len(line) == 2 and line.denom() == 1 and line[1] > 0 and line[0] >= _GOLDEN_FROM
        match name:
            case "exp":
                return self._power(_constant(arb(1).exp()), u)
            case "sqrt":
                return self(u).raised(fmpq(1, 2))
            case "abs":
                return self(u)._replace(sign=1)
            case "floor" | "ceiling" | "round":
                return _sum([self(u), _at_most_one()])
            case "mod":
                return Envelope(None, self(u).high, 0)
            case "sin" | "cos" | "frac" | "isprime":
                require(structure.polynomial(u, N) is not None or u.numeric)
                return _at_most_one()
            case _ if name in CONDITIONS:
                return _at_most_one()
            case "log" if rises:
                return Envelope(_GeometricBound(arb(1), arb(1)), self(u).high)
            case "factorial" if rises:
                return Envelope(
                    _GeometricBound(arb(line[0] + 1).gamma(), arb(line[0]) ** line[1]), None
                )
            case "fibonacci" | "lucas" if rises:
                size = arb(BUILTINS[name].at(line[0]))
                low, high = (_GeometricBound(size, arb(rate) ** line[1]) for rate in _GOLDEN_RATES)
                return Envelope(low, high)
            case "divisorsigma" if rises and isinstance(j := arguments[0], Rational):
                bound = self(u).raised(max(j.value, fmpq()) + 1)
                return Envelope(_GeometricBound(arb(1), arb(1)), bound.high)
            case _ if rises and bounds.at_most:
                a, b = (_constant(arb(abs(c))) for c in bounds.at_most)
                return Envelope(None, _high([a, b.times(self(u))]), 0)
        raise NotApplicable


def tail_bound(node: Rule | Recurrent | Pentagonal, first: int, radius: arb) -> arb | None:
    """A bound on the disc for the terms from x^first on. None proves nothing."""
    high: _GeometricBound | None = None
    if not isinstance(node, Recurrent) and node.bound:
        high = _GeometricBound(arb(node.bound), arb(1))
    if not isinstance(node, Pentagonal) and (written := node.written) and written.rule.solved:
        if (start := written.first + first) >= max(written.rule.start, written.given + 1, 1):
            high = if_applicable(lambda: _EnvelopeReader(start)(formula_of(written)).high)
    if high is None or not (ratio := high.rate * radius) < 1:
        return None
    return high.size * radius**first / (1 - ratio)
