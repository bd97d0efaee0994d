"""Counting zeros by the argument principle, in ball arithmetic.

The contour is the boundary of a Δ-domain, as in Flajolet and Sedgewick, "Analytic Combinatorics"
(2009), chapter VI: a circle with a notch at each branch point. It is covered by balls on each of
which the function is shown to stay within a half plane, so no turn of its argument is missed.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import tau
from typing import NamedTuple

from flint import acb, arb

from fps.asymptotics.ball_numbers import widened
from fps.asymptotics.circuit import Circuit, Gate
from fps.asymptotics.continuation import ROUGH, Lost, Values, along, branching, descendants
from fps.basics.budget import require

# A step below this part of the distance to the nearest tip means that a zero is in the way.
_SHORTEST_STEP = 2.0**-14
# The step in the angle starts small, grows after each success, and stays within a short arc.
_FIRST_STEP, _STEP_GROWTH, _LONGEST_STEP = 2.0**-10, 1.25, tau / 16
# A value that changes by less than this part of its modulus stays within a half plane.
_HALF_PLANE = 0.9
# A bound on a modulus may be too high by this part. The second keeps the steps long near a zero.
_BOUND_EXCESS, _BOUND_OFFSET = 0.03, 1e-3


class Contour:
    """The curve log|x| = height(arg x). Each notch has its tip at a logarithm in `tips`."""

    def __init__(self, radius: arb) -> None:
        self.top = radius.log().mid()
        self.tips: list[acb] = []

    def notch(self, point: acb, gap: float) -> None:
        """Leave out this point, and pass inside it at this relative distance."""
        self.tips.append((logarithm(point) - gap).mid())

    def _sides(self, angle: arb) -> list[arb]:
        return [(tip.real + _apart(angle, tip.imag)).mid() for tip in self.tips]

    def height(self, angle: arb) -> arb:
        return min([self.top, *self._sides(angle)])

    def reach(self, angle: arb, step: arb) -> arb:
        """A radius about this point that covers half a step each way. A side has slope 1, which
        makes it sqrt(2) times as long, and the rest allows for the curvature of exp."""
        on_a_side = any(side < self.top + step for side in self._sides(angle))
        return (self.height(angle).exp() * step * (0.82 if on_a_side else 0.51)).upper()

    def holds(self, point: acb) -> bool:
        log = logarithm(point)
        return bool(log.real < self.height(log.imag))

    def point(self, angle: arb) -> acb:
        return acb(self.height(angle), angle).exp().mid()


def logarithm(point: acb) -> acb:
    """The logarithm of the midpoint, since a ball on the negative axis would straddle the cut."""
    return point.mid().log().mid()


def _apart(a: arb, b: arb) -> arb:
    gap = (a - b) / (2 * arb.pi())
    return (abs(gap - round(float(gap))) * 2 * arb.pi()).mid()


class ContourSample(NamedTuple):
    """A gate's value and slope at x. It changes by at most `change` over the stretch around x."""

    x: acb
    value: acb
    slope: acb
    change: arb


def walk(
    circuit: Circuit, gate: Gate, contour: Contour, allowed: Callable[[acb], arb], half: bool
) -> Iterator[ContourSample]:
    """Once around, or the upper half, in stretches over which the gate changes by less than
    allowed(its value). The first and the last sample are on the real axis.
    """
    slope, gates = circuit.slope(gate, circuit.x), branching([gate])
    rates = {root: circuit.slope(root, circuit.x) for root in gates if root.kind == "root"}

    def sample(x: acb, reach: arb, before: Values) -> tuple[ContourSample, Values]:
        near = dict(before.branches)
        for root, rate in rates.items():
            near[root] += (before(rate) * (x - before.x)).mid()
        centre = Values(x, near)
        for each in gates:
            centre(each)
        # An equation's root y stays in a ball if y' is small enough on it (Picard and Lindelöf).
        room = {
            root: 2 * reach * abs(centre(rate)) + reach * reach + ROUGH**2
            for root, rate in rates.items()
        }
        roots = {root: widened(centre(root), size) for root, size in room.items()}
        around = Values(widened(x, reach), centre.branches, given=roots)
        change = reach * around(slope).abs_upper()
        if not change < allowed(centre(gate)) or not all(
            reach * around(rate).abs_upper() < room[root] for root, rate in rates.items()
        ):
            raise Lost
        return ContourSample(x, centre(gate), centre(slope), change), centre

    angle, end, start = arb(), (arb.pi() * (1 if half else 2)).mid(), contour.point(arb())
    first, values = sample(start, arb(), along([gate], start * (1 + arb(ROUGH)), ROUGH))
    yield first
    step = arb(_FIRST_STEP)
    while angle < end:
        step = min(step, (end - angle).upper(), arb(_LONGEST_STEP))
        x = contour.point(middle := (angle + step / 2).mid())
        try:
            taken, values = sample(x, contour.reach(middle, step), values)
        except Lost:
            distances = [abs(logarithm(x / tip.exp())).mid() for tip in contour.tips]
            require(step > min([arb(1), *distances]) * _SHORTEST_STEP)
            step = (step / 2).mid()
            continue
        yield taken
        angle, step = (angle + step).upper(), (step * _STEP_GROWTH).mid()
    yield sample(contour.point(end), arb(), values)[0]


def _is_real(gate: Gate) -> bool:
    """Whether it has conjugate values at conjugate points, so that half the contour tells all."""
    return all(
        c.is_real for part in descendants([gate]) for c in (part.constant, *part.coefficients)
    )


def winding(
    circuit: Circuit, gate: Gate, value: acb, contour: Contour
) -> tuple[float, list[ContourSample]]:
    """The turns that gate - value makes about 0, which count its zeros less its poles; and the
    samples on the way."""
    half = _is_real(gate) and value.imag.is_zero()
    samples = list(
        walk(circuit, gate, contour, lambda at: abs(at - value).lower() * _HALF_PLANE, half)
    )
    angles = (logarithm((b.value - value) / (a.value - value)).imag for a, b in pairwise(samples))
    return sum(map(float, angles)) / tau * (1 + half), samples


def moment(samples: Sequence[ContourSample], value: acb) -> acb:
    """Roughly the sum of the zeros less that of the poles, as in Delves and Lyness (1967)."""
    steps = (
        (a.x + b.x) / 2 * logarithm((b.value - value) / (a.value - value))
        for a, b in pairwise(samples)
    )
    total = sum(steps, acb()) / acb(0, tau)
    return total if samples[-1].x.real > 0 else acb(2 * total.real)


def largest(circuit: Circuit, gate: Gate, contour: Contour) -> arb:
    """A bound within the contour, by the maximum principle. It is at most 3% too high."""
    samples = walk(
        circuit,
        gate,
        contour,
        lambda at: (abs(at).lower() + _BOUND_OFFSET) * _BOUND_EXCESS,
        _is_real(gate),
    )
    return max((abs(each.value) + each.change).upper() for each in samples)
