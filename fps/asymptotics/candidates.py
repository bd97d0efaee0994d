"""All the points in a disc where a circuit may be singular.

These are the zeros of its denominators and radicands, and the branch points of its equations, where
the derivative of the equation in its unknown is zero. Those of a rational function are the roots of
a polynomial. All others are counted by the argument principle, and Newton's iteration then looks
for them until the count is made up.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import cos, log2, pi, prod
from typing import NamedTuple

from flint import acb, arb, fmpz_poly

from fps.asymptotics.ball_numbers import Num, num, roots, widened
from fps.asymptotics.circuit import Circuit, Gate, Trigger
from fps.asymptotics.continuation import FINE, LEAD_SEARCH, Values, along, descendants
from fps.asymptotics.contour import Contour, ContourSample, moment, winding
from fps.asymptotics.local_expansion import GAP, LocalExpansion
from fps.asymptotics.log_puiseux import UNIT, LogPuiseuxSeries, fixed, parts_of
from fps.asymptotics.term_balls import TermBalls, log_radius
from fps.basics.budget import MILLION, NotApplicable, require, spend
from fps.engine.evaluate import run, settle
from fps.engine.relations.d_finite import quotient
from fps.engine.valuation import first_terms

# The spectrum of so many terms of an equation's solution is taken at so many angles.
_TERMS, _ANGLES = 96, 512
# Only so many peaks are tried, and none as low as the side lobes of the spectrum's window.
_MOST_PEAKS, _SIDE_LOBES = 40, 0.004
# An iteration gives up after so many steps. Each moves x by at most |x|/_DAMPING, to stay nearby.
_MOST_STEPS, _DAMPING = 40, 8
# Relative to x: the spacing of finite differences, and a step that ends Schröder's iteration.
_SPACING, _LAST_STEP = arb(2) ** -100, arb(2) ** -170
# A zero is simple if |f'/f''| exceeds the first. Any other gets the second as its relative error.
_SIMPLE, _MULTIPLE_ERROR = 1e-20, arb(2) ** -160
# A notch's tip lies 2^-bits from its branch point, so that it leaves out only a sliver of the disc.
_NOTCH_BITS = range(120, 7, -2)
# A local expansion is taken to these orders in turn, until a term is left that does not cancel.
_ORDERS = (3, 12, 40)
# A count of zeros is a sum of rounded angles, and is taken for 0 or for 1 from these values on.
_NONE_MISSING, _ONE_MISSING = 0.01, 0.9
# The roots of a longer polynomial take seconds.
_HIGHEST_DEGREE = 300


class Candidate(NamedTuple):
    """A point, and what vanishes there: a polynomial, a trigger, or dF/dy for the root `fold`."""

    point: Num
    polynomial: fmpz_poly | None = None
    trigger: Trigger | None = None
    fold: Gate | None = None


class ZerosMissing(NotApplicable):
    """A denominator or radicand has more zeros in the disc than could be located."""


def _rational_zeros(trigger: Trigger) -> list[Candidate] | None:
    settle(series := trigger.series)
    square = (trigger.value * trigger.value).rational() if trigger.value.form is not None else None
    if square is None or series.symbolic or not (form := quotient(series)):
        return None
    top, bottom = (p.left_shift(max(sign * form[2], 0)) for p, sign in zip(form[:2], (1, -1)))
    p = (top * top - square * bottom * bottom if square else top).numer()
    spend(len(p) ** 2 // 4)
    factors = p.factor()[1]
    if any(len(factor) > _HIGHEST_DEGREE for factor, _ in factors):
        return None
    return [Candidate(z, factor) for factor, _ in factors if factor[0] for z in roots(factor)]


def _schroeder(trigger: Trigger, seed: acb, known: Sequence[tuple[acb, int]]) -> acb:
    """A zero other than the `known` zeros and poles, which are divided out by their orders.

    Schröder's iteration is as quick at a multiple zero as Newton's is at a simple one.
    """
    values, gate = along([trigger.gate], seed, 0.02), trigger.gate
    x = values.x
    for _ in range(_MOST_STEPS):
        h = _SPACING * abs(x).mid()
        here = [Values(x + k * h, values.branches, FINE) for k in (-1, 0, 1)]
        balls = [
            prod(((at.x - p) ** -m for p, m in known), start=at(gate) - trigger.value.ball)
            for at in here
        ]
        (a, b, c), values = (ball.mid() for ball in balls), here[1]
        slope, bend = (c - a) / (2 * h), (a - 2 * b + c) / (h * h)
        step = (b * slope / (slope * slope - b * bend)).mid() if not b.is_zero() else acb()
        require(step.is_finite() and abs(x) < 2 * abs(seed))
        if abs(step) < abs(x) * _LAST_STEP:
            if abs(slope) > abs(bend) * _SIMPLE:  # Here the last step doubles the digits.
                return widened(x - step, abs(x) * FINE + 2 * balls[1].rad() / abs(slope))
            return widened(x - step, abs(x) * _MULTIPLE_ERROR)
        x = (x - step * min(1, float(abs(x) / abs(step)) / _DAMPING)).mid()
    raise NotApplicable


def _fold(circuit: Circuit, root: Gate, seed: acb) -> acb:
    """A solution of F = 0 and dF/dy = 0, from the value of the root on the way there."""
    values, gates = along([root], seed, 0.01), root.inputs
    slopes = [
        circuit.slope(g, by, frozenset([root]) - {by}) for g in gates for by in (circuit.x, root)
    ]
    x, y, branches = values.x, values(root), values.branches
    for _ in range(_MOST_STEPS):
        values = Values(x, branches, FINE, {root: y})
        f, g, a, b, c, d = map(values, (*gates, *slopes))
        determinant, branches = a * d - b * c, values.branches
        dx, dy = (f * d - g * b) / determinant, (g * a - f * c) / determinant
        require(dx.is_finite() and dy.is_finite() and abs(x) < 2 * abs(seed))
        steps = (dx, x), (dy, 1 + abs(y))
        if all(abs(s.mid()) <= max((abs(size) * FINE).mid(), s.rad()) for s, size in steps):
            return widened(x, 4 * abs(dx) + abs(x) * FINE)
        damping = min(1, float(abs(x) / abs(dx.mid())) / _DAMPING) if not dx.mid().is_zero() else 1
        x, y = (x - dx * damping).mid(), (y - dy * damping).mid()
    raise NotApplicable


def _peaks(sizes: Sequence[float]) -> list[int]:
    """The local maxima around a circle, highest first."""
    places = [j for j in range(len(sizes)) if sizes[j - 2] < sizes[j - 1] >= sizes[j]]
    return sorted(((j - 1) % len(sizes) for j in places), key=lambda j: -sizes[j])


def _fold_seeds(root: Gate) -> Iterator[acb]:
    """The nearest branch points show as peaks in the spectrum of the terms."""
    assert root.series
    settle(root.series)
    values = TermBalls(root.series).reach(_TERMS, 2 * MILLION)
    radius, count = arb(log_radius(values)).exp(), len(values)
    # A smooth window keeps the peaks apart, and n^(3/2) levels the terms.
    window = [
        acb((c * radius**n * (n**1.5 * (1 - cos(2 * pi * n / count)) ** 3)).mid())
        for n, c in enumerate(values)
    ]
    sizes = [abs(z).mid() for z in acb.dft(window + [acb()] * (_ANGLES - count))]
    require((top := max(sizes)) > 0)
    relative = [float(size / top) for size in sizes]
    peaks = [j for j in _peaks(relative) if 2 * j <= _ANGLES and relative[j] > _SIDE_LOBES]
    for j in peaks[:_MOST_PEAKS]:
        yield (radius * (1 - 2 / count) * acb(0, 2 * pi * j / _ANGLES).exp()).mid()


def _safe_gap(series: LogPuiseuxSeries) -> float:
    """A distance within which an expansion's first term outweighs the rest, so it has no zero."""
    sizes = [(*parts_of(key), abs(c.ball).mid()) for key, c in series.terms.items()]
    gap = 0.0
    for bits in _NOTCH_BITS:
        parts = [c * arb(2) ** (-bits * e) * (bits * 0.693) ** logs for e, logs, c in sizes]
        first = max(range(len(sizes)), key=lambda i: (-sizes[i][0], sizes[i][1]))
        if not 3 * parts[first] > 2 * sum(parts):
            break
        gap = 2.0**-bits
    require(gap)
    return gap / 2


class Census:
    """The candidates of a circuit, by the gate whose zeros they are."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._zeros: dict[Gate, list[Candidate]] = {}
        self._uncounted: list[Candidate] = []
        # The branch points behind which nothing has been counted.
        self.notches: list[acb] = []
        self._local: dict[tuple[Gate, Num, Num], tuple[int, float]] = {}
        self._windings: dict[tuple[Gate, Num, str], tuple[float, list[ContourSample]]] = {}
        for root in circuit.implicit:
            self._uncounted.append(source := Candidate(num(0), fold=root))
            with suppress(NotApplicable):
                for seed in _fold_seeds(root):
                    with suppress(NotApplicable):
                        self._add(source, _fold(circuit, root, seed))
        for trigger in circuit.triggers:
            if (exact := _rational_zeros(trigger)) is None:
                self._uncounted.append(Candidate(num(0), trigger=trigger))
            self._zeros.setdefault(trigger.gate, []).extend(exact or ())

    def _add(self, source: Candidate, point: acb) -> bool:
        """Record a point and its conjugate, and say whether it is new."""
        known = self._zeros.setdefault(_vanishing(source)[0], [])
        if point.contains(0) or any(point.overlaps(other.point.ball) for other in known):
            return False
        points = [acb(point.real)] if point.imag.contains(0) else [point, point.conjugate()]
        known += [source._replace(point=Num(each)) for each in points]
        return True

    def candidates(self) -> list[Candidate]:
        """The candidates known so far in the upper half plane, nearest first."""
        known = [each for zeros in self._zeros.values() for each in zeros]
        return _distinct([each for each in known if not each.point.ball.imag < 0])

    def complete(self, radius: arb) -> None:
        """Find all that lie within this radius, apart from any in the notch behind another."""
        while any(self._locate_another(source, radius) for source in self._uncounted):
            pass

    def _behaviour(self, gate: Gate, value: Num, point: Num) -> tuple[int, float]:
        """The order of gate - value at a point; or, at a branch point, the gap to pass it by."""
        if (key := (gate, value, point)) not in self._local:
            branches = along([gate], point.ball, GAP).branches
            for order in _ORDERS:
                expansion = LocalExpansion(self.circuit, Num(point.ball), branches, order)
                with suppress(NotApplicable):
                    if (series := expansion(gate).series() + fixed(-value)).terms:
                        break
            else:
                raise NotApplicable
            ramified = expansion.ramified
            self._local[key] = (0, _safe_gap(series)) if ramified else (series.start // UNIT, 0)
        return self._local[key]

    def contour(self, gate: Gate, value: Num, radius: arb) -> tuple[Contour, list[tuple[acb, int]]]:
        """A contour within which gate - value is meromorphic, and its known zeros and poles."""
        parts = descendants([gate])
        sources = [*parts, *(part.inputs[1] for part in parts if part.kind == "root")]
        contour, orders = Contour(radius), []
        for each in _distinct([each for part in sources for each in self._zeros.get(part, ())]):
            if contour.holds(each.point.ball):
                order, gap = self._behaviour(gate, value, each.point)
                if gap:
                    contour.notch(each.point.ball, gap)
                    self.notches.append(each.point.ball)
                orders += [(each.point.ball, order)] * bool(order)
        return contour, [pair for pair in orders if contour.holds(pair[0])]

    def _locate_another(self, source: Candidate, radius: arb) -> bool:
        gate, value = _vanishing(source)
        contour, orders = self.contour(gate, value, radius)
        if (key := (gate, value, str((contour.top, contour.tips)))) not in self._windings:
            self._windings[key] = winding(self.circuit, gate, value.ball, contour)
        turns, samples = self._windings[key]
        at_zero = _valuation(source, radius)
        if abs(missing := turns - at_zero - sum(order for _, order in orders)) < _NONE_MISSING:
            return False
        orders += [(acb(), int(at_zero))] * (at_zero == int(at_zero))
        centre = (moment(samples, value.ball) - sum(m * p for p, m in orders)) / missing
        seeds = [centre.mid() * 1.02, *_seeds(samples, value.ball, orders)]
        for seed in seeds[: 8 + 2 * int(missing)]:
            with suppress(NotApplicable):
                if source.fold:
                    point = _fold(self.circuit, source.fold, seed)
                elif source.trigger:
                    point = _schroeder(source.trigger, seed, orders)
                if contour.holds(point) and self._add(source, point):
                    return True
        spend(1)
        raise ZerosMissing if source.trigger and missing > _ONE_MISSING else NotApplicable


def _vanishing(source: Candidate) -> tuple[Gate, Num]:
    """The gate, and the value that it takes at such candidates."""
    if source.trigger:
        return source.trigger.gate, source.trigger.value
    assert source.fold
    return source.fold.inputs[1], source.point


def _valuation(source: Candidate, radius: arb) -> float:
    """The valuation at x = 0 of the function whose zeros are such candidates."""
    if source.trigger:
        require(head := run(first_terms(source.trigger.series, LEAD_SEARCH)))
        return float(min(head.start, 0) if source.trigger.value else head.start)
    # No graph stands for the derivative of an equation, so two points next to 0 have to tell.
    near, nearer = (
        abs(Values(acb(radius.mid() * arb(2) ** -bits), {}, FINE)(_vanishing(source)[0]))
        for bits in (30, 31)
    )
    require(nearer > 0)
    return round(log2(float(near / nearer)), 3)


def _seeds(
    samples: Sequence[ContourSample], value: acb, orders: Sequence[tuple[acb, int]]
) -> list[acb]:
    """Where to look for further zeros: where the contour feels their pull most, and beside poles,
    since a zero and a pole that are close cancel at a distance."""
    logarithmic_slopes = (
        each.slope / (each.value - value) - sum(m / (each.x - p) for p, m in orders)
        for each in samples
    )
    pulls = [float(abs(slope).mid()) for slope in logarithmic_slopes]
    poles = [(p * acb(1.02, 0.002)).mid() for p, m in orders if m < 0 and not p.is_zero()]
    return [*poles[:3], *(samples[j].x for j in _peaks(pulls)[:_MOST_PEAKS])]


def _distinct(candidates: Sequence[Candidate]) -> list[Candidate]:
    """The candidates, nearest first. Of several at one point, the best known is kept."""
    kept: list[Candidate] = []
    for each in sorted(candidates, key=lambda c: (c.polynomial is None, c.point.ball.rad())):
        spend(len(kept))
        if not any(each.point.ball.overlaps(other.point.ball) for other in kept):
            kept.append(each)
    return sorted(kept, key=lambda c: abs(c.point.ball).mid())
