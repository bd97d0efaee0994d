"""The points near the circle of convergence where a circuit may be singular.

The terms give the radius roughly. Zeros of denominators and radicands show as dips on that circle,
and the branch points of an equation as peaks in the spectrum of its terms. Newton's iteration then
makes each precise.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import cos, pi
from typing import NamedTuple

from flint import acb, arb, fmpz_poly

from fps.asymptotics.circuit import Circuit, Gate, Trigger
from fps.asymptotics.continuation import FINE, Values, along
from fps.asymptotics.numbers import Num, roots, widened
from fps.asymptotics.terms import Terms, log_radius
from fps.basics.patience import GiveUp, require
from fps.engine import build
from fps.engine.evaluate import run, settle
from fps.engine.nodes.leaves import VARIABLE
from fps.engine.relations.linear import quotient
from fps.engine.valuation import first_terms

_SAMPLES, _TERMS = 512, 96


class Candidate(NamedTuple):
    """`polynomial` has it for a root, and `trigger` says how it was found."""

    point: Num
    polynomial: fmpz_poly | None = None
    trigger: Trigger | None = None
    fold: Gate | None = None


def _on_circle(values: Sequence[arb | acb], radius: arb) -> list[float]:
    """The sizes of a polynomial on the upper half, at angles 2 pi j/_SAMPLES."""
    scaled = [acb()] * _SAMPLES
    for n, c in enumerate(values):
        scaled[n % _SAMPLES] += (
            (c * radius**n).mid().conjugate() if isinstance(c, acb) else (c * radius**n).mid()
        )
    sizes = [abs(z).mid() for z in acb.dft(scaled)]
    require(top := max(sizes))
    return [float(size / top) for size in sizes]


def _dips(sizes: Sequence[float]) -> list[int]:
    found = [j for j in range(_SAMPLES // 2 + 1) if sizes[j - 1] > sizes[j] <= sizes[j + 1]]
    return sorted(found, key=sizes.__getitem__)[:40]


def _point(radius: arb, j: int) -> acb:
    return (radius * acb(0, 2 * pi * j / _SAMPLES).exp()).mid()


def _polished(trigger: Trigger, seed: acb) -> acb:
    """By Schröder's iteration, which is as quick at a multiple zero."""
    values, gate = along([trigger.gate], seed, 0.02), trigger.gate
    x, tiny = values.x, arb(2) ** -100
    for _ in range(30):
        h = tiny * abs(x).mid()
        here = [Values(x + k * h, values.branches, FINE) for k in (-1, 0, 1)]
        balls = [at(gate) - trigger.value.ball for at in here]
        (a, b, c), values = (ball.mid() for ball in balls), here[1]
        slope, bend = (c - a) / (2 * h), (a - 2 * b + c) / (h * h)
        step = (b * slope / (slope * slope - b * bend)).mid() if not b.is_zero() else acb()
        require(step.is_finite() and abs(x) < 2 * abs(seed))
        if abs(step) < abs(x) * arb(2) ** -170:
            require(abs(b) < 1e-30)
            blur = balls[1].rad() / abs(slope) if abs(slope) > 1e-20 else arb()
            return widened(x - step, abs(x) * arb(2) ** -160 + 2 * blur)
        x = (x - step * min(1, float(abs(x) / abs(step)) / 8)).mid()
    raise GiveUp


def _zeros(trigger: Trigger, radius: arb | None) -> Iterator[Candidate]:
    settle(series := trigger.series)
    square = (trigger.value * trigger.value).rational() if trigger.value.form is not None else None
    if square is not None and not series.symbolic and (form := quotient(series)):
        top, bottom = (p.left_shift(max(sign * form[2], 0)) for p, sign in zip(form[:2], (1, -1)))
        for factor, _ in (
            (top * top - square * bottom * bottom if square else top).numer().factor()[1]
        ):
            require(len(factor) <= 300)
            if factor[0]:
                yield from (Candidate(z, factor) for z in roots(factor))
        return
    if radius is None or not (head := run(first_terms(series, 64))):
        return
    shift = min(head.start, 0) if trigger.value else head.start
    settle(series := build.multiply(series, build.power(VARIABLE, -shift)))
    values: list[arb | acb] = list(Terms(series).first(_TERMS))
    values[int(-shift) if trigger.value else 0] -= trigger.value.ball
    for j in _dips(_on_circle(values, radius * 0.96)):
        with suppress(GiveUp):
            yield Candidate(Num(_polished(trigger, _point(radius * 0.97, j))), None, trigger)


def _fold(circuit: Circuit, root: Gate, seed: acb) -> acb:
    """A solution of F = 0 and dF/dy = 0, from the value of the root on the way there."""
    values, gates = along([root], seed, 0.01), root.inputs
    slopes = [
        circuit.slope(g, by, frozenset([root]) - {by}) for g in gates for by in (circuit.x, root)
    ]
    x, y, branches = values.x, values(root), values.branches
    for _ in range(40):
        values = Values(x, branches, FINE, {root: y})
        f, g, a, b, c, d = map(values, (*gates, *slopes))
        dx, dy, branches = (
            (f * d - g * b) / (a * d - b * c),
            (g * a - f * c) / (a * d - b * c),
            values.branches,
        )
        require(dx.is_finite() and dy.is_finite() and abs(x) < 2 * abs(seed))
        if all(
            abs(s.mid()) <= max((abs(v) * FINE).mid(), s.rad())
            for s, v in ((dx, x), (dy, 1 + abs(y)))
        ):
            return widened(x, 4 * abs(dx) + abs(x) * FINE)
        damping = min(1, float(abs(x) / abs(dx.mid())) / 8) if not dx.mid().is_zero() else 1
        x, y = (x - dx * damping).mid(), (y - dy * damping).mid()
    raise GiveUp


def _folds(circuit: Circuit, root: Gate) -> Iterator[Candidate]:
    assert root.series
    settle(root.series)
    values = Terms(root.series).reach(_TERMS, 2)
    radius, count = arb(log_radius(values)).exp(), len(values)
    # A smooth window keeps the peaks apart, and n^(3/2) levels the terms.
    window = [c * (n**1.5 * (1 - cos(2 * pi * n / count)) ** 3) for n, c in enumerate(values)]
    sizes = _on_circle(window, radius)
    for j in _dips([-size for size in sizes]):
        with suppress(GiveUp):
            require(sizes[j] > 0.004)
            yield Candidate(
                Num(_fold(circuit, root, _point(radius * (1 - 2 / count), j))), fold=root
            )


def candidates(circuit: Circuit, radius: arb | None) -> list[Candidate]:
    """Those in the upper half plane, nearest first."""
    found = [c for trigger in circuit.triggers for c in _zeros(trigger, radius)]
    for root in circuit.implicit:
        with suppress(GiveUp):
            found += _folds(circuit, root)
    kept: list[Candidate] = []
    for candidate in sorted(found, key=lambda c: (c.polynomial is None, c.point.ball.rad())):
        point = candidate.point.conjugate() if candidate.point.ball.imag < 0 else candidate.point
        if point and not any(point.ball.overlaps(other.point.ball) for other in kept):
            kept.append(candidate._replace(point=point.real if point.is_real else point))
    return sorted(kept, key=lambda c: abs(c.point.ball).mid())
