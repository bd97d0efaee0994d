"""Recurrences such as a(n) = a(floor(n/2)) + a(ceiling(n/2)) + g(n), by Akra and Bazzi (1998).

With weights w at the indices near b n, let p be the power for which the w b^p add up to 1. A toll
g(n) that grows faster than n^p gives the growth of a(n), and one that grows as fast gains a
logarithm. Otherwise a(n) is of the order of n^p, with a factor that need not settle. If all the
indices are n/B rounded, that factor is periodic in log(n); see Hwang, Janson and Tsai, "Exact and
asymptotic solutions of a divide-and-conquer recurrence dividing at half" (2017).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import ceil, floor, log2
from typing import Any, NamedTuple

from flint import acb, arb, fmpq, fmpq_poly

from fps.asymptotics import stirling
from fps.asymptotics.ball_numbers import Num, num
from fps.asymptotics.display import Display
from fps.asymptotics.laplace import peak
from fps.asymptotics.log_puiseux import (
    UNIT,
    LogPuiseuxSeries,
    key_of,
    parts_of,
)
from fps.asymptotics.result import Asymptotics
from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import interpolate
from fps.engine.node import Node
from fps.engine.reading import coefficient
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.relations.linear_rules import by_terms
from fps.errors import DomainError
from fps.expressions import structure
from fps.expressions.compiler import Bindings
from fps.expressions.domains import BallDomain, RationalDomain
from fps.expressions.functions import CONDITIONS
from fps.expressions.simplify import add, call, expanded, multiply, power
from fps.expressions.tree import ZERO, Apply, Call, Expr, N, Rational, Symbol

_FACTOR = Symbol("P")
# The rule is taken to hold from here on, unless it starts or has given terms later.
_BASE = 64
# The factor's bounds are read from the indices that follow this one, to so many significant digits.
_SAMPLED, _DIGITS = 256, 3
# Its limit is taken until the toll's part has fallen by so many bits, for those and for a value.
_ROUGH_BITS, _FINE_BITS, _MOST_LEVELS = 14, 60, 400
# No power p is looked for beyond this, and no index is sampled beyond that multiple of the first.
_HIGHEST_POWER, _WIDEST_SAMPLE = 64, 16
_TESTS = (*CONDITIONS, "min", "max", "abs")


class _Subproblem(NamedTuple):
    """`weight` times the term at floor(ratio n + offset)."""

    weight: fmpq
    ratio: fmpq
    offset: fmpq

    def at(self, n: int) -> int:
        return int((self.ratio * n + self.offset).floor())


def _call(weight: fmpq, index: Expr) -> _Subproblem:
    """The index is a floor or a ceiling, and perhaps a whole number more."""
    rounded = [u for u in index.walk() if isinstance(u, Call) and u.name in ("floor", "ceiling")]
    require(len(rounded) == 1)
    inner = structure.affine(rounded[0].arguments[0], N)
    outer = structure.affine(structure.substituted(index, {rounded[0]: _FACTOR}), _FACTOR)
    if not inner or not outer or outer[1] != 1 or outer[0].q > 1 or not 0 < inner[1] < 1:
        raise NotApplicable
    up = 1 - fmpq(1, inner.denom()) if rounded[0].name == "ceiling" else 0
    return _Subproblem(weight, inner[1], inner[0] + up + outer[0])


class Fluctuation:
    """The factor P(n) = (a(n) - main(n))/n^p, or its limit along n, n B, n B^2, ...

    It works the terms out by their recurrence, so that a law can be pickled without its series.
    """

    def __init__(
        self,
        calls: Sequence[_Subproblem],
        toll: Expr,
        first: Sequence[fmpq],
        main: Expr,
        gain: float,
    ) -> None:
        self.calls, self.toll, self.first, self.main = calls, toll, first, main
        # The bits of the limit that each factor B gains, or 0 if there is no limit.
        self.gain = gain

    @cached_property
    def _compiled(self) -> Callable[[Bindings], Any]:
        return RationalDomain().compile(self.toll)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_compiled"}

    def _term(self, n: int, known: dict[int, fmpq]) -> fmpq:
        waiting = [n]
        while waiting:
            spend(5 * len(self.calls))
            if (m := waiting[-1]) < len(self.first):
                known[waiting.pop()] = self.first[m] if m >= 0 else fmpq()
            elif missing := [c.at(m) for c in self.calls if c.at(m) not in known]:
                waiting += missing[:1]
            else:
                parts = (c.weight * known[c.at(m)] for c in self.calls)
                known[waiting.pop()] = sum(parts, self._compiled({N: fmpq(m)}))
        return known[n]

    def values(self, indices: Sequence[int], bits: int) -> list[arb]:
        levels = min(ceil(bits / self.gain), _MOST_LEVELS) if self.gain else 0
        p, known, main = (
            critical_power(self.calls),
            dict[int, fmpq](),
            BallDomain().compile(self.main),
        )
        far = [max(n, 1) * int(self.calls[0].ratio.q) ** levels for n in indices]
        return [((self._term(n, known) - main({N: acb(n)})) / acb(n) ** p.ball).real for n in far]

    def __call__(self, n: int) -> Mapping[Symbol, acb]:
        return {_FACTOR: acb(self.values([n], _FINE_BITS)[0])}


def _moment(calls: Sequence[_Subproblem], p: fmpq) -> Num:
    return sum((num(c.ratio).power(p) * c.weight for c in calls), num(0))


def critical_power(calls: Sequence[_Subproblem]) -> Num:
    if len({c.ratio for c in calls}) == 1:
        p = num(sum((c.weight for c in calls), fmpq())).log() / num(1 / calls[0].ratio).log()
    else:

        def moment(p: arb, logs: int) -> arb:
            return sum(
                (c.weight * arb(c.ratio) ** p * arb(c.ratio).log() ** logs for c in calls), arb()
            )

        ends = arb(-_HIGHEST_POWER), arb(_HIGHEST_POWER)
        p = Num(acb(peak(lambda p: moment(p, 0) - 1, lambda p: moment(p, 1), *ends)))
    return p if (simple := p.rational()) is None else num(simple)


class _DividingRule:
    def __init__(self, node: Node) -> None:
        if (written := stirling.written_rule(node)) is None or written.rule.solved:
            raise NotApplicable
        pairs = by_terms(
            stirling.formula_of(written),
            lambda u: isinstance(u, Apply) and u.function.name == written.name,
        )
        scale, others = fmpq(), []
        for factor, term in ((c, term) for c, term in pairs if term):
            if (c := structure.polynomial(factor, None)) is None:
                raise NotApplicable
            if structure.affine(term.arguments[0], N) == fmpq_poly([0, 1]):
                scale -= c[0]
            else:
                others.append((c[0], term.arguments[0]))
        require(scale and others and written.first >= 0)
        self.calls = [_call(c / scale, index) for c, index in others]
        require(all(c.weight > 0 for c in self.calls))
        self.toll = multiply(1 / scale, add(*(c for c, term in pairs if term is None)))
        self.end = max(_BASE, written.rule.start, written.given + 1)
        require(self.end <= _SAMPLED and all(c.at(self.end) < self.end for c in self.calls))
        self.first = rational_values([coefficient(node, n) for n in range(self.end)])

    def _polynomial(self, degree: int) -> fmpq_poly | None:
        """The one that gives all late terms: it obeys the rule, and fits the terms that
        that reads.
        """
        lowest = min(c.at(self.end) for c in self.calls)
        if not 0 <= lowest < self.end - degree:
            return None
        p = interpolate(self.first[lowest : lowest + degree + 1], lowest)
        if any(p(n) != self.first[n] for n in range(lowest, self.end)):
            return None
        places = (call("floor", add(multiply(c.ratio, N), c.offset)) for c in self.calls)
        terms = (multiply(c.weight, expanded(p, m)) for c, m in zip(self.calls, places))
        residual = add(*terms, self.toll, expanded(-p))
        classes = stirling.by_classes(lambda at: at(residual), 2)
        return None if any(map(stirling.nonzero_parts, classes)) else p

    def _size_of_toll(self, p: Num) -> tuple[LogPuiseuxSeries | None, fmpq]:
        """Its first term, unless that is below n^p, and the power of n that bounds what is left."""
        expansion = stirling.Expansion(2)
        parts = [*map(expansion.largest, stirling.by_classes(lambda at: at(self.toll), 2))]
        require(not any(head.terms for head, _ in parts))
        series = [each for _, each in parts]
        lead = None
        if not p.ball.real > -fmpq(min(each.start for each in series), UNIT):
            key = stirling.leading_key(series[0])
            lead = LogPuiseuxSeries({key: series[0].terms[key]})
            series = [each + lead.scaled(-1) for each in series]
            require(
                all(
                    each.start > lead.start or (each.terms and stirling.leading_key(each) < key)
                    for each in series
                )
            )
        return lead, -fmpq(min(each.start for each in series), UNIT)

    def law(self, count: int) -> Asymptotics:
        p, display, no_head = critical_power(self.calls), Display(), LogPuiseuxSeries({})
        lead, rest = self._size_of_toll(p)
        main: Expr = ZERO
        if lead is not None:
            ((key, c),) = lead.terms.items()
            e, logs = parts_of(key)
            if is_critical := not p + e:
                rates = (num(u.ratio).power(-e) * num(u.ratio).log() * u.weight for u in self.calls)
                lead = LogPuiseuxSeries({key + 1: c / (sum(rates, num(0)) * (logs + 1))})
            else:
                lead = lead.scaled((num(1) - _moment(self.calls, -e)) ** -1)
            main = display.with_powers(no_head, lead, 1)
            if count == 1 or not (is_critical and p.ball.real > rest) or display.constants:
                return Asymptotics(main, display.constants)
        degree = floor(float(p.ball.real))
        if lead is None and degree >= 0 and (exact := self._polynomial(degree)):
            series = LogPuiseuxSeries({key_of(-e): num(c) for e, c in enumerate(exact.coeffs())})
            return Asymptotics(display.with_powers(no_head, series, count), {})
        return self._fluctuating(p, main, rest, display)

    def _fluctuating(self, p: Num, main: Expr, rest: fmpq, display: Display) -> Asymptotics:
        ratio = self.calls[0].ratio
        is_periodic = ratio.p == 1 and all(
            c.ratio == ratio and 0 <= c.offset < 1 for c in self.calls
        )
        gain = (
            float((p.ball.real - max(rest, fmpq(-_HIGHEST_POWER))) * log2(int(ratio.q)))
            * is_periodic
        )
        factor = Fluctuation(self.calls, self.toll, self.first, main, gain)
        width = int((1 / min(c.ratio for c in self.calls)).ceil())
        require(width <= _WIDEST_SAMPLE)
        # A toll that changes its form after the sample would change the bounds too.
        tests = (u for u in self.toll.walk() if getattr(u, "name", "") in _TESTS)
        numbers = (v.value for u in tests for v in u.walk() if isinstance(v, Rational))
        require(all(c.height_bits() < _BASE.bit_length() for c in numbers))
        try:
            values = factor.values(range(_SAMPLED, _SAMPLED * width), _ROUGH_BITS)
        except DomainError:
            raise NotApplicable from None
        low, high = min(map(float, values)), max(map(float, values))
        # A factor that comes near 0 may be 0 in the limit, and then gives no law. Between two
        # neighbours a(n) may jump by the sum of the weights, so that much is allowed for.
        size, jump = max(-low, high), 4 * float(sum(c.weight for c in self.calls))
        own = float(abs(self.first[-1]) / arb(self.end) ** p.ball.real)
        require(
            main != ZERO or (low * high > 0 and min(abs(low), abs(high)) * jump > max(size, own))
        )
        low, high = (c if abs(c) > size * 10**-_DIGITS else 0 for c in (low, high))
        bounds = f"between about {low:.{_DIGITS}g} and {high:.{_DIGITS}g}"
        remark = f"P is periodic in log(n)/log({ratio.q}), {bounds}"
        if not is_periodic:
            remark = f"P is bounded, and is {bounds} for n from {_SAMPLED} to {_SAMPLED * width}"
        formula = add(main, multiply(_FACTOR, power(N, display.named(p, "s"))))
        return Asymptotics(formula, display.constants, solve=factor, remark=remark)


def law(node: Node, count: int) -> Asymptotics:
    return _DividingRule(node).law(count)
