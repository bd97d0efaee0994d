"""A law c d^n n^s n!^r from the terms alone, by Richardson's extrapolation of their logarithms.

It is fitted twice, on a late and an earlier stretch of terms. What the two disagree on is the
error, and a sequence with another kind of law, or none, makes that large.
"""

from collections.abc import Callable, Sequence
from math import gcd

from flint import acb, arb, arb_mat, fmpq

from fps.asymptotics.numbers import Num, fraction, num, unnamed
from fps.asymptotics.series import Series, key_of
from fps.asymptotics.waves import Wave
from fps.basics.patience import GiveUp, require

_SHAPES: dict[str, Callable[[int], arb]] = {
    "factorial": lambda n: arb(n + 1).lgamma(),
    "base": arb,
    "power": lambda n: arb(n).log(),
}

# The largest errors with which a law is still believed.
_TOLERANCES = {"factorial": 1e-3, "base": 2e-4, "power": 4e-3, 0: 2e-2}

Fit = dict[str | int, arb]


class _Class:
    """The terms in one residue class, which have one sign."""

    def __init__(self, values: Sequence[arb], indices: range, step: fmpq) -> None:
        self.values, self.indices, self.step = values, indices, step
        self.fixed: dict[str, arb] = {}

    def _fit(self, end: int, count: int) -> Fit:
        """With so many corrections, from the terms at about end/2 to end."""
        names: list[str | int] = [
            *(name for name in _SHAPES if name not in self.fixed),
            *range(count + 1),
        ]
        usable = [n for n in self.indices if n < end]
        require(len(usable) >= len(names))
        places = usable[:: -max(len([n for n in usable if 2 * n >= end]) // len(names), 1)][
            : len(names)
        ]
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
        found = arb_mat(rows).solve(arb_mat(sides), algorithm="approx")
        return {
            k: found[i, 0].mid() * (1 if isinstance(k, str) else arb(end) ** arb(k * self.step))
            for i, k in enumerate(names)
        }

    def fit(self) -> Fit:
        """With the number of corrections at which the two stretches agree best."""
        end, found = len(self.values), []
        early, doubt = (end // 2, 2) if len(self.indices) > 60 else (end * 4 // 5, 6)
        for count in (0, 1, 2, 3, 4, 6, 8, 11, 14, 18):
            if len([n for n in self.indices if n < early]) < count + 4 - len(self.fixed):
                break
            late, other = self._fit(end, count), self._fit(early, count)
            found.append(
                {
                    k: arb(c, (doubt * abs(c - other[k]) + arb(2) ** -200).abs_upper())
                    for k, c in late.items()
                }
            )
        require(found)
        best = min(found, key=lambda fit: fit[0].rad())
        require(all(best[k].rad() < limit for k, limit in _TOLERANCES.items() if k in best))
        return best


def _simple(ball: arb, largest: int) -> fmpq | None:
    """A fraction that the ball is unlikely to hold by chance."""
    return fraction(
        acb(ball), int(max(min(largest, (0.02 / max(float(ball.rad()), 1e-30)) ** 0.5), 1))
    )


def _in_classes(values: Sequence[arb], period: int, step: fmpq, count: int) -> list[Wave]:
    end, classes = len(values), {}
    for r in range(period):
        indices = range(r + period * ((end // 5 - r) // period + 1), end, period)
        signs = {(values[n] > 0, values[n] < 0) for n in indices}
        require(len(signs) == 1 and len(indices) >= 6)
        if signs != {(False, False)}:
            classes[r] = _Class(values, indices, step)
    require(classes)
    constants: dict[str, Num] = {}
    # Each exponent that turns out to be a simple fraction is fixed, which sharpens the others.
    for name, largest in (("factorial", 6), ("power", 24), ("base", 100)):
        fits = [each.fit()[name] for each in classes.values()]
        require(all(fit.overlaps(fits[0]) for fit in fits))
        ball = fits[0].exp() if name == "base" else fits[0]
        simple = _simple(ball, largest)
        require(simple is not None or name != "factorial")
        constants[name] = Num(acb(ball)) if simple is None else num(simple)
        for each in classes.values() if simple is not None else ():
            each.fixed[name] = arb(simple).log() if name == "base" else arb(simple)
    found, factorial = [], constants["factorial"].rational() or fmpq()
    for r, each in classes.items():
        fit = each.fit()
        # Corrections are kept for as long as they have correct digits, or are plainly 0.
        good = next(
            (
                j
                for j in range(1, count + 4)
                if j not in fit or (fit[j].rel_accuracy_bits() < 10 and fit[j].rad() > 1e-6)
            ),
            count + 4,
        )
        exponent = Series(
            {key_of(j * step): Num(acb(fit[j])) for j in range(1, good)}, key_of(good * step)
        )
        series = (exponent + Series({1: -constants["power"]})).exp()
        size = fit[0].exp() * (1 if values[each.indices[0]] > 0 else -1)
        scale = (
            unnamed(acb(size))
            if size.rad() > 1e-9 or (simple := _simple(size, 100)) is None
            else num(simple)
        )
        head, rest = series.single()
        pattern = tuple(num(int(i == r)) for i in range(period)) if period > 1 else ()
        found.append(Wave(factorial, constants["base"], head, rest.scaled(scale), None, pattern))
    return found


def waves(values: Sequence[arb], count: int) -> list[Wave]:
    present = [n for n, value in enumerate(values) if 2 * n >= len(values) and not value.is_zero()]
    stride = gcd(*(n - present[0] for n in present)) or 1
    for step in (fmpq(1), fmpq(1, 2)):
        for period in (1, 2, 3, 4, 5, 6, 12):
            try:
                return _in_classes(values, period * stride, step, count)
            except (GiveUp, ZeroDivisionError):
                require()
    raise GiveUp
