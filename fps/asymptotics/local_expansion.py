"""A circuit's expansion at x = r exp(-u), on the branches that lead there from 0."""

from __future__ import annotations

from functools import reduce
from math import factorial
from operator import add, mul

from flint import acb, acb_poly, fmpq

from fps.asymptotics.ball_numbers import Num, num, recognised, widened
from fps.asymptotics.circuit import Circuit, Gate
from fps.asymptotics.continuation import FINE, Branches, Values, turns_to
from fps.asymptotics.log_puiseux import LOGS, UNIT, ExponentialSum, LogPuiseuxSeries, fixed, plain
from fps.basics.budget import NotApplicable, require
from fps.basics.generic import horner

# The branches are those at this distance from the point.
GAP = 2.0**-30
# A longer polynomial is expanded in balls by Taylor's formula, to save products of series.
_LONGEST_EXACT = 40
# Newton's iteration gives up after so many steps, or at a relative step that may leave the branch.
_MOST_STEPS, _LONGEST_STEP = 12, 1e-2


class LocalExpansion:
    """`ramified` says whether any part has had a fractional power or a logarithm."""

    def __init__(self, circuit: Circuit, point: Num, branches: Branches, order: int) -> None:
        self.circuit, self.point, self.branches, self.order = circuit, point, branches, order
        terms = {j * UNIT: point * fmpq((-1) ** j, factorial(j)) for j in range(order)}
        self.known: dict[Gate, ExponentialSum] = {
            circuit.x: plain(LogPuiseuxSeries(terms, order * UNIT))
        }
        self.ramified = False

    def __call__(self, gate: Gate) -> ExponentialSum:
        if (expansion := self.known.get(gate)) is None:
            expansion = self.known[gate] = self._value(gate)
        return expansion

    def _value(self, gate: Gate) -> ExponentialSum:
        match gate.kind:
            case "constant":
                return plain(fixed(gate.constant))
            case "sum" | "product":
                return reduce(add if gate.kind == "sum" else mul, map(self, gate.inputs))
            case "root":
                return plain(self._root(gate))
        u = self(gate.inputs[0])
        if gate.branches:
            series = u.series()
            require(series.start in series.terms)
            self.ramified |= series.start != 0
            angle = float(series.terms[series.start].angle().ball.real)
            turns = turns_to(angle, float(self.branches[gate].imag))
            if gate.kind == "log":
                return plain(series.log(turns))
            return plain(series.power(gate.exponent, turns))
        if gate.kind == "power":
            return u.power(int(gate.exponent.p))
        if gate.kind == "exp":
            return u.series().exp()
        coefficients = gate.coefficients
        if gate.truncation or len(coefficients) > _LONGEST_EXACT:
            return plain(self._taylor(gate, u.series()))
        *lower, top = (plain(fixed(c)) for c in coefficients)
        return horner(lower, u, top)

    def _taylor(self, gate: Gate, u: LogPuiseuxSeries) -> LogPuiseuxSeries:
        centre = u.terms.get(0, num(0))
        small = u + fixed(-centre)
        require(small.start > 0)
        total, count = LogPuiseuxSeries({}, 0), -(-u.order // small.start)
        for j in range(count - 1, -1, -1):
            if gate.truncation:
                c = gate.truncation.value(centre.ball, int(gate.exponent.p) + j)
            else:
                p = acb_poly([c.ball for c in gate.coefficients])
                c = reduce(lambda q, _: q.derivative(), range(j), p)(centre.ball)
            total = total * small + fixed(Num(c / factorial(j)))
        return total

    def _with_root(self, root: Gate, y: LogPuiseuxSeries, *gates: Gate) -> list[LogPuiseuxSeries]:
        outer = self.known
        self.known = {g: v for g, v in outer.items() if root not in g.roots or g.kind == "root"}
        self.known[root] = plain(y)
        expansions = [self(gate).series() for gate in gates]
        self.known = {g: v for g, v in self.known.items() if root not in g.roots} | outer
        return expansions

    def _root(self, root: Gate) -> LogPuiseuxSeries:
        residual, slope = root.inputs
        bend = self.circuit.slope(slope, root)
        ball, folded = limit(self.circuit, root, self.point.ball, self.branches)
        centre = Num(ball)
        if self.point.form is not None and (exact := recognised(ball)) is not None:
            trial = LogPuiseuxSeries({0: exact}, self.order * UNIT)
            off, steep = (0 in s.terms for s in self._with_root(root, trial, residual, slope))
            centre = centre if off or (steep and folded) else exact
        y, order = fixed(centre), self.order * UNIT
        if folded:
            self.ramified = True
            f, b = self._with_root(root, y.cut(order), residual, bend)
            square = f * b.power(-1)
            require(0 < square.start < 2 * UNIT)
            step = square.cut(square.start + LOGS).scaled(-2).power(fmpq(1, 2))
            agrees = ((self.branches[root] - ball) / step.terms[step.start].ball).real > 0
            y += LogPuiseuxSeries(step.terms).scaled(1 if agrees else -1)
        reach = UNIT
        for _ in range(_MOST_STEPS):
            reach = min(2 * reach, order)
            f, d = self._with_root(root, y.cut(reach), residual, slope)
            step = f * d.power(-1)
            y = LogPuiseuxSeries((y + step.scaled(-1)).terms)
            if reach == order and 2 * step.start - d.start >= step.order:
                return y.cut(step.order)
        raise NotApplicable


def limit(circuit: Circuit, root: Gate, x: acb, branches: Branches) -> tuple[acb, bool]:
    """The value of a root at the point, and whether two of its branches meet there."""
    residual, slope = root.inputs
    start = branches[root]
    for gate in (slope, residual):
        y, derivative = start, circuit.slope(gate, root)
        for _ in range(_MOST_STEPS):
            values = Values(x, branches, FINE, {root: y})
            step = values(gate) / values(derivative)
            if not abs(step) < _LONGEST_STEP * (1 + abs(start)):
                break
            if abs(step.mid()).mid() <= step.rad() + FINE:
                ball = widened(y, 2 * abs(step))
                if Values(x, branches, FINE, {root: ball})(residual).contains(0):
                    return ball, gate is slope
                break
            y = (y - step).mid()
    raise NotApplicable
