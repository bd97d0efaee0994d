"""A law c d^n n^s n!^r from the terms alone, by Richardson's extrapolation of their logarithms.

It is fitted on a late and on two earlier stretches of terms. What those disagree on gives the
error, and a sequence with another kind of law, or none, makes that large.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import gcd

from flint import acb, arb, arb_mat, fmpq

from fps.asymptotics.ball_numbers import Num, fraction, num, unnamed
from fps.asymptotics.classes import Piece
from fps.asymptotics.components import AsymptoticComponent
from fps.asymptotics.log_puiseux import LogPuiseuxSeries, key_of
from fps.basics.budget import NotApplicable, require, spend

_SHAPES: dict[str, Callable[[int], arb]] = {
    "factorial": lambda n: arb(n + 1).lgamma(),
    "base": arb,
    "power": lambda n: arb(n).log(),
}

# The largest errors with which a law is still believed.
_TOLERANCES = {"factorial": 1e-3, "base": 2e-4, "power": 4e-3, 0: 2e-2}

# The numbers of correction terms, and the periods, that are tried in turn.
_CORRECTIONS, _PERIODS = (0, 1, 2, 3, 4, 6, 8, 11, 14, 18), (1, 2, 3, 4, 5, 6, 12)
# A class needs so many terms for a fit. With more than the second, the stretches can lie far apart.
_LEAST_TERMS, _MANY_TERMS = 6, 60
# The largest denominators that are believed, in the order in which the constants are fixed.
_DENOMINATORS = {"factorial": 6, "power": 24, "base": 100}
# A fraction p/q is believed if radius*q^2, about the chance of a coincidence, is below this.
_COINCIDENCE = 0.02
# A correction is kept if it has so many correct bits, or is so narrow that it is plainly 0.
_CORRECT_BITS, _PLAINLY_ZERO = 10, 1e-6
# The constant factor is seldom rational, so it takes a narrow ball to pass for a fraction.
_FACTOR_RADIUS, _FACTOR_DENOMINATOR = 1e-9, 100

Fit = dict[str | int, arb]


class _ResidueClass:
    """The terms in one residue class, which have one sign."""

    def __init__(self, values: Sequence[arb], indices: range, step: fmpq) -> None:
        self.values, self.indices, self.step = values, indices, step
        self.fixed: dict[str, arb] = {}

    def _fit(self, end: int, count: int) -> Fit:
        """A fit with `count` corrections, to the terms at about end/2 to end."""
        free = [name for name in _SHAPES if name not in self.fixed]
        names: list[str | int] = [*free, *range(count + 1)]
        usable = [n for n in self.indices if n < end]
        require(len(usable) >= len(names))
        spacing = max(len([n for n in usable if 2 * n >= end]) // len(names), 1)
        places = usable[::-spacing][: len(names)]
        rows = [
            [
                _SHAPES[k](n) if isinstance(k, str) else (arb(end) / n) ** arb(k * self.step)
                for k in names
            ]
            for n in places
        ]
        sides = [
            [abs(self.values[n]).log() - sum(c * _SHAPES[k](n) for k, c in self.fixed.items())]
            for n in places
        ]
        spend(len(names) ** 2 * (4 + len(names) // 8))
        solution = arb_mat(rows).solve(arb_mat(sides), algorithm="approx")
        return {
            k: solution[i, 0].mid() * (1 if isinstance(k, str) else arb(end) ** arb(k * self.step))
            for i, k in enumerate(names)
        }

    def fit(self) -> Fit:
        """The fit with the number of corrections at which the stretches agree best."""
        end, fits = len(self.values), []
        # With few terms the stretches have to be close, and their differences count for more.
        ratio, doubt = (1 / 2, 2) if len(self.indices) > _MANY_TERMS else (4 / 5, 6)
        ends = [end, int(end * ratio), int(end * ratio * (1 + ratio) / 2)]
        for count in _CORRECTIONS:
            if len([n for n in self.indices if n < ends[2]]) < count + 4 - len(self.fixed):
                break
            late, early, earliest = (self._fit(stop, count) for stop in ends)
            fits.append(
                {k: _limit(c, early[k], earliest[k], doubt, count) for k, c in late.items()}
            )
        require(fits)
        best = min(fits, key=lambda fit: fit[0].rad())
        require(all(best[k].rad() < limit for k, limit in _TOLERANCES.items() if k in best))
        return best


def _limit(late: arb, early: arb, earliest: arb, doubt: int, corrections: int) -> arb:
    """A ball for what three fits tend to.

    Two may agree by chance, so the step before also counts, at what such a fit should have gained.
    If the steps shrink slowly, many more are to come.
    """
    step, before = abs(late - early), abs(early - earliest)
    slowness = 4 if step > before else 1
    error = doubt * max((slowness * step).mid(), (before * 2 ** -(1 + corrections)).mid())
    return arb(late, (error + arb(2) ** -200).abs_upper())


def _simple(ball: arb, largest: int) -> fmpq | None:
    """A fraction that the ball is unlikely to hold by chance."""
    denominator = (_COINCIDENCE / max(float(ball.rad()), 1e-30)) ** 0.5
    return fraction(acb(ball), int(max(min(largest, denominator), 1)))


def _is_reliable(c: arb | None) -> bool:
    """Whether a correction was fitted, and well enough to be shown."""
    return c is not None and not (c.rel_accuracy_bits() < _CORRECT_BITS and c.rad() > _PLAINLY_ZERO)


class _Unlike(NotApplicable):
    """Each class has a law, but not the same one."""


def _in_classes(values: Sequence[arb], period: int, step: fmpq, count: int) -> list[Piece]:
    end, classes = len(values), {}
    for r in range(period):
        indices = range(r + period * ((end // 5 - r) // period + 1), end, period)
        signs = {(values[n] > 0, values[n] < 0) for n in indices}
        require(len(signs) == 1 and len(indices) >= _LEAST_TERMS)
        if signs != {(False, False)}:
            classes[r] = _ResidueClass(values, indices, step)
    require(classes)
    try:
        return _together(classes, period, count)
    except _Unlike:
        alone = ({r: _ResidueClass(values, each.indices, step)} for r, each in classes.items())
        return [piece for each in alone for piece in _together(each, period, count)]


def _together(classes: dict[int, _ResidueClass], period: int, count: int) -> list[Piece]:
    """A law with the same d, s and r in each of these classes."""
    constants: dict[str, Num] = {}
    # Each exponent that turns out to be a simple fraction is fixed, which sharpens the others.
    for name, largest in _DENOMINATORS.items():
        fits = [each.fit()[name] for each in classes.values()]
        if not all(fit.overlaps(fits[0]) for fit in fits):
            raise _Unlike
        ball = fits[0].exp() if name == "base" else fits[0]
        simple = _simple(ball, largest)
        require(simple is not None or name != "factorial")
        constants[name] = Num(acb(ball)) if simple is None else num(simple)
        for each in classes.values() if simple is not None else ():
            each.fixed[name] = arb(simple).log() if name == "base" else arb(simple)
    by_class, factorial = [], constants["factorial"].rational() or fmpq()
    for r, each in classes.items():
        fit, step = each.fit(), each.step
        good = next((j for j in range(1, count + 4) if not _is_reliable(fit.get(j))), count + 4)
        corrections = {key_of(j * step): Num(acb(fit[j])) for j in range(1, good)}
        exponent = LogPuiseuxSeries(corrections, key_of(good * step))
        series = (exponent + LogPuiseuxSeries({1: -constants["power"]})).exp()
        size = fit[0].exp() * (1 if each.values[each.indices[0]] > 0 else -1)
        simple = None if size.rad() > _FACTOR_RADIUS else _simple(size, _FACTOR_DENOMINATOR)
        scale = unnamed(acb(size)) if simple is None else num(simple)
        head, rest = series.single()
        pattern = tuple(num(int(i == r)) for i in range(period)) if period > 1 else ()
        component = AsymptoticComponent(
            factorial, constants["base"], head, rest.scaled(scale), None, pattern
        )
        by_class.append(Piece([component], tuple(i == r for i in range(period))))
    return by_class


def pieces(values: Sequence[arb], count: int) -> list[Piece]:
    present = [n for n, value in enumerate(values) if 2 * n >= len(values) and not value.is_zero()]
    stride = gcd(*(n - present[0] for n in present)) or 1
    for step in (fmpq(1), fmpq(1, 2)):
        for period in _PERIODS:
            with suppress(NotApplicable, ZeroDivisionError):
                return _in_classes(values, period * stride, step, count)
    raise NotApplicable
