"""Numerical analytic continuation of a circuit along a path from 0.

Each logarithm and each root of an equation takes the value nearest to the one at the last point. A
step after which that choice is in doubt is taken back and shortened.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from math import pi, remainder
from operator import add, mul

from flint import acb, arb

from fps.asymptotics.ball_numbers import widened
from fps.asymptotics.circuit import Gate
from fps.asymptotics.term_balls import ball_of
from fps.basics.budget import NotApplicable, require, spend
from fps.basics.numbers import to_rational
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.valuation import first_terms

# Relative tolerances: enough to follow a branch, and enough for the digits of a result.
ROUGH, FINE = 2.0**-30, 2.0**-300
# The first nonzero term of a series is looked for so far. So many terms give a value near 0.
LEAD_SEARCH, _TERMS_NEAR_ZERO = 64, 12
# Newton's iteration is trusted to stay on its branch while each step shrinks by this factor.
_CONTRACTION, _MOST_NEWTON_STEPS = 6, 40
# Guards against a path that makes no headway, and against a root of a very high degree.
_MOST_STEPS, _SHORTEST_STEP, _MOST_BRANCHES = 2000, 1e-5, 1000
# A series with such a valuation bound counts as 0.
_ZERO_VALUATION = 10**9

# For a root, its value. For a logarithm or a fractional power, the logarithm of its input.
Branches = dict[Gate, acb]


class Lost(NotApplicable):
    """The step was too long to be sure of the branch."""


def turns_to(angle: float, target: float) -> int:
    return round((target - angle) / (2 * pi))


class Values:
    """The gates' values at x, on the branches nearest to earlier ones. Roots may be `given`."""

    def __init__(
        self, x: acb, near: Branches, tolerance: float = ROUGH, given: Mapping[Gate, acb] = {}
    ) -> None:
        self.x, self.near, self.tolerance = x, near, tolerance
        self.known: dict[Gate, acb] = dict(given)
        self.branches: Branches = {**near, **given}

    def __call__(self, gate: Gate) -> acb:
        if (value := self.known.get(gate)) is None:
            value = self.known[gate] = self._value(gate)
        return value

    def _value(self, gate: Gate) -> acb:
        spend(4 + len(gate.coefficients) // 2)
        match gate.kind:
            case "constant":
                return gate.constant.ball
            case "x":
                return self.x
            case "sum" | "product":
                return reduce(add if gate.kind == "sum" else mul, map(self, gate.inputs))
            case "root":
                return self._root(gate)
        u = self(gate.inputs[0])
        if gate.branches:
            logarithm = self._log(gate, u)
            return logarithm if gate.kind == "log" else (logarithm * gate.exponent).exp()
        if gate.truncation:
            return gate.truncation.value(u, int(gate.exponent.p))
        if gate.kind == "polynomial":
            return gate.polynomial(u)
        return u.exp() if gate.kind == "exp" else u ** int(gate.exponent.p)

    def _log(self, gate: Gate, u: acb) -> acb:
        log = u.log() if u.real.mid() >= 0 else (-u).log() + acb(0, arb.pi())
        if not log.is_finite():
            raise Lost
        if gate in self.near:
            angle, target = float(log.imag), float(self.near[gate].imag)
            if abs(remainder(angle - target, 2 * pi)) > 1:
                raise Lost
            turns = turns_to(angle, target)
        elif gate.series is not None:
            wanted, count = (
                _near_zero(gate.series, self.x),
                min(int(gate.exponent.q), _MOST_BRANCHES),
            )
            powers = [((log + acb(0, 2 * m * pi)) * gate.exponent).exp() for m in range(count)]
            turns = min(range(count), key=lambda m: abs(powers[m] - wanted).mid())
        else:
            turns = turns_to(float(log.imag), 0)
        self.branches[gate] = log = log + acb(0, 2 * turns * arb.pi())
        return log

    def _root(self, gate: Gate) -> acb:
        """The root by Newton's iteration, which has to contract quickly from its first step."""
        assert gate.series
        y = self.near[gate].mid() if gate in self.near else _near_zero(gate.series, self.x)
        outer, last = self.known, None
        for _ in range(_MOST_NEWTON_STEPS):
            self.known = {
                g: v
                for g, v in self.known.items()
                if gate not in g.roots or g in outer and g.kind == "root"
            } | {gate: y}
            step = self(gate.inputs[0]) / self(gate.inputs[1])
            size = abs(step.mid()).mid()
            slow = last is not None and size > last / _CONTRACTION and size > step.rad()
            if slow or not step.is_finite():
                raise Lost
            y, last = (y - step).mid(), size
            if size <= abs(y) * self.tolerance or size <= step.rad():
                self.branches[gate] = y
                return widened(y, 2 * abs(step)) if self.tolerance < ROUGH else y
        raise Lost


def _near_zero(node: Node, x: acb) -> acb:
    if node.valuation_bound >= _ZERO_VALUATION:
        return acb()
    start = run(first_terms(node, LEAD_SEARCH)).start
    pairs = expand(node, start + _TERMS_NEAR_ZERO * max(node.stride, 1)).terms()
    return sum((ball_of(c) * x ** acb(to_rational(e)) for e, c in pairs), acb()).mid()


def descendants(wanted: Iterable[Gate]) -> list[Gate]:
    """These gates, and those that they depend on."""
    seen, waiting = dict[Gate, None](), list(wanted)
    while waiting:
        if (gate := waiting.pop()) not in seen:
            seen[gate] = None
            waiting += gate.inputs
    return list(seen)


def branching(wanted: Iterable[Gate]) -> list[Gate]:
    """The gates with branches that these depend on, roots first."""
    gates = (gate for gate in descendants(wanted) if gate.branches)
    return sorted(gates, key=lambda gate: gate.kind != "root")


def along(wanted: Iterable[Gate], end: acb, gap: float) -> Values:
    """The values just short of a point, at end*(1 - gap).

    The path bends a little, so as to miss what is singular only for a part of the formula.
    """
    gates, end = branching(wanted), end.mid()

    def at(s: float, near: Branches) -> Values:
        """s runs over the reals, and the distances to both ends fall exponentially."""
        t = 1 / (1 + arb(s).exp())
        bend = t * (1 - t) * min(1, 8 * float(t)) / 5
        values = Values((end * (1 - t) * acb(0, bend).exp()).mid(), near)
        for gate in gates:
            values(gate)
        return values

    last = float(arb(1 / gap - 1).log())
    s, step = -7.0 if gates else last, 0.5
    values, before, last_step = at(s, {}), Branches(), 1.0
    for _ in range(_MOST_STEPS):
        if s >= last:
            return values
        require(step > _SHORTEST_STEP)
        step = min(step, last - s + 1e-9)
        near = dict(values.branches)
        for gate in gates:
            if gate.kind == "root" and before:
                near[gate] += (near[gate] - before[gate]) * min(step / last_step, 1)
        try:
            values, before, last_step = at(s + step, near), values.branches, step
            s, step = s + step, min(step * 1.5, 0.5 if abs(s) < 3 else 1.0)
        except Lost:
            step /= 3
    raise NotApplicable
