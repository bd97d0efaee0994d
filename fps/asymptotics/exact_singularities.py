"""An exact form for a singularity that is known as a ball."""

from collections.abc import Mapping

from flint import acb

from fps.asymptotics.ball_numbers import (
    Num,
    nearest,
    num,
    polynomial_at,
    quadratic_roots,
    recognised,
)
from fps.asymptotics.circuit import Gate
from fps.asymptotics.continuation import Branches, turns_to
from fps.basics.budget import NotApplicable, require

# A guard against a high power, each of whose roots would be worked out exactly.
_MOST_ROOTS = 60


class SingularitySolver:
    """Undoes the gates above x one by one, where x occurs once. The ball picks each branch."""

    def __init__(self, point: Num, branches: Branches, given: Mapping[Gate, Num]) -> None:
        self.point, self.branches, self.given = point, branches, given

    def value(self, gate: Gate) -> Num:
        if gate in self.given or gate.kind in ("x", "constant"):
            return self.given.get(gate, self.point if gate.kind == "x" else gate.constant)
        require(gate.kind not in ("root", "truncation"))
        u, *others = map(self.value, gate.inputs)
        for other in others:
            u = u + other if gate.kind == "sum" else u * other
        if gate.branches:
            if not u and gate.exponent > 0:
                return num(0)
            turns = turns_to(float(u.angle().ball.real), float(self.branches[gate].imag))
            return u.log(turns) if gate.kind == "log" else u.power(gate.exponent, turns)
        if gate.kind == "polynomial":
            return polynomial_at(gate.coefficients, u)
        if gate.kind == "power":
            return u ** int(gate.exponent.p)
        return u.exp() if gate.kind == "exp" else u

    def _holds_x(self, gate: Gate) -> bool:
        return gate not in self.given and (
            gate.kind in ("x", "root") or any(map(self._holds_x, gate.inputs))
        )

    def solve(self, gate: Gate, value: Num) -> Num:
        if gate.kind == "x":
            return value
        if gate.mirror:
            part, options = gate.inputs[0], quadratic_roots(num(1), -value, num(gate.mirror))
            return self.solve(part, nearest(options, self.value(part).ball))
        holding = [part for part in gate.inputs if gate.kind != "root" and self._holds_x(part)]
        require(len(holding) == 1)
        near = self.value(holding[0])
        for other in (self.value(part) for part in gate.inputs if part is not holding[0]):
            value = value - other if gate.kind == "sum" else value / other
        match gate.kind:
            case "exp":
                value = value.log(turns_to(float(value.angle().ball.real), float(near.ball.imag)))
            case "log":
                value = value.exp()
            case "power" if value:
                count = min(abs(int(gate.exponent.p)), _MOST_ROOTS)
                value = nearest(
                    (value.power(1 / gate.exponent, m) for m in range(count)), near.ball
                )
            case "polynomial":
                require(len(c := gate.coefficients) <= 3)
                if len(c) == 2:
                    value = (value - c[0]) / c[1]
                else:
                    value = nearest(quadratic_roots(c[2], c[1], c[0] - value), near.ball)
        return self.solve(holding[0], value)


def exact_zero(
    gate: Gate, value: Num, ball: acb, branches: Branches, given: Mapping[Gate, Num]
) -> Num:
    """The point in the ball where the gate has this value."""
    try:
        point = SingularitySolver(Num(ball), branches, given).solve(gate, value)
    except NotApplicable:
        if (guess := recognised(ball)) is None:
            raise
        point = guess
        require((SingularitySolver(point, branches, given).value(gate) - value).form == {})
    require(point.form is not None and point.ball.overlaps(ball))
    return point
