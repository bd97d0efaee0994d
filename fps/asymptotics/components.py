"""An expansion for large n as a sum of components, and its terms in order of size."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cmp_to_key, partial
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpz_poly

from fps.asymptotics.ball_numbers import Like, Num, num
from fps.asymptotics.log_puiseux import ENDLESS, ExponentialSum, LogPuiseuxSeries, parts_of
from fps.basics.budget import spend

# An error term may hold any power of log n, so it outranks every term with the same power of n.
_ANY_LOGS = 10**6


class AsymptoticComponent(NamedTuple):
    """n!^factorial base^n exp(head) series, in 1/n, times pattern[n mod its length].

    `polynomial` has the base for a root. A real sequence has components in conjugate pairs.
    """

    factorial: fmpq
    base: Num
    head: LogPuiseuxSeries
    series: LogPuiseuxSeries
    polynomial: fmpz_poly | None = None
    pattern: tuple[Num, ...] = ()

    def conjugate(self) -> AsymptoticComponent:
        head, series = (
            LogPuiseuxSeries({k: c.conjugate() for k, c in s.terms.items()}, s.order)
            for s in self[2:4]
        )
        return self._replace(base=self.base.conjugate(), head=head, series=series)

    def scaled(self, factor: Like, shift: int = 0) -> AsymptoticComponent:
        return self._replace(series=self.series.scaled(factor, shift))

    @property
    def lead(self) -> Num:
        return next(iter(self.series.terms.values()))

    def periodic_factor(self, n: int) -> acb | int:
        return self.pattern[n % len(self.pattern)].ball if self.pattern else 1

    def value(self, n: int) -> acb:
        spend(30 + 15 * len(self.series.terms))
        log = acb(n).log()

        def total(series: LogPuiseuxSeries) -> acb:
            parts = ((c.ball.mid(), *parts_of(key)) for key, c in series.terms.items())
            return sum((c * (-e * log).exp() * (-log) ** k for c, e, k in parts), acb())

        growth = total(self.head) + (self.factorial * acb(n + 1).lgamma() if self.factorial else 0)
        return (
            growth.exp() * self.base.ball.mid() ** n * total(self.series) * self.periodic_factor(n)
        )


def geometric(base: Num, series: LogPuiseuxSeries) -> AsymptoticComponent:
    """base^n times a series in 1/n."""
    return AsymptoticComponent(fmpq(), base, LogPuiseuxSeries({}), series)


def components_of(
    expansions: Iterable[ExponentialSum], base: Num, polynomial: fmpz_poly | None = None
) -> list[AsymptoticComponent]:
    return [
        AsymptoticComponent(fmpq(), base, *part, polynomial)
        for local in expansions
        for part in local.parts
    ]


def with_conjugates(components: list[AsymptoticComponent]) -> list[AsymptoticComponent]:
    return components + [each.conjugate() for each in components if not each.base.is_real]


class Scale(NamedTuple):
    """n!^factorial modulus^n exp(the sum of b n^p over `stretched`) n^power log(n)^logs."""

    factorial: fmpq
    modulus: Num
    stretched: dict[fmpq, Num]
    power: Num
    logs: int

    def compare(self, other: Scale, exponentials_only: bool = False) -> int:
        spend(8)
        differences: list[arb] = [
            arb(self.factorial - other.factorial),
            (self.modulus.ball - other.modulus.ball).real,
        ]
        for p in sorted(self.stretched.keys() | other.stretched.keys(), reverse=True):
            a, b = (scale.stretched.get(p, num(0)).ball for scale in (self, other))
            differences.append((a - b).real)
        if not exponentials_only:
            differences += [(self.power.ball - other.power.ball).real, arb(self.logs - other.logs)]
        return next((1 if d > 0 else -1 for d in differences if not d.contains(0)), 0)


class AsymptoticTerm(NamedTuple):
    """The components of one size, each with a single term."""

    scale: Scale
    components: list[AsymptoticComponent]


def _scales(component: AsymptoticComponent) -> Iterator[tuple[Scale, AsymptoticComponent | None]]:
    """Each term with its scale, and then the scale of the error term with None."""
    stretched = {
        -parts_of(k)[0]: b for k, c in component.head.terms.items() if k < 0 and (b := c.real)
    }
    modulus, offset = abs(component.base), -component.head.terms.get(1, num(0)).real
    scale = partial(Scale, component.factorial, modulus, stretched)
    for key, c in component.series.terms.items():
        e, logs = parts_of(key)
        yield scale(offset - e, logs), component._replace(series=LogPuiseuxSeries({key: c}))
    if component.series.order < ENDLESS:
        yield scale(offset - parts_of(component.series.order)[0], _ANY_LOGS), None


def largest_scale(scales: Iterable[Scale]) -> Scale:
    return max(scales, key=cmp_to_key(Scale.compare))


def first_scale(component: AsymptoticComponent) -> Scale:
    return largest_scale(scale for scale, _ in _scales(component))


def remainder(base: arb) -> AsymptoticComponent:
    """O(base^n), for what is not known of a series beyond a disc."""
    return geometric(Num(acb(base)), LogPuiseuxSeries({}, 0))


def known_terms(components: Sequence[AsymptoticComponent]) -> tuple[list[AsymptoticTerm], bool]:
    """The terms that exceed every error term, largest first, and whether there is no error term."""
    terms: list[AsymptoticTerm] = []
    pairs = [pair for component in components for pair in _scales(component)]
    size = cmp_to_key(Scale.compare)
    for scale, component in sorted(pairs, key=lambda pair: size(pair[0]), reverse=True):
        if component is None:
            return terms, False
        if not terms or scale.compare(terms[-1].scale):
            terms.append(AsymptoticTerm(scale, []))
        terms[-1].components.append(component)
    return terms, True
