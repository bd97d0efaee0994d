"""An expansion for large n as a sum of waves, and its terms in order of size."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cmp_to_key
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpz_poly

from fps.asymptotics.numbers import Num, num
from fps.asymptotics.series import ENDLESS, Local, Series, parts_of
from fps.basics.budget import spend


class Wave(NamedTuple):
    """n!^factorial base^n exp(head) series, in 1/n, times pattern[n mod its length].

    `polynomial` has the base for a root. The waves of a real sequence come in conjugate pairs.
    """

    factorial: fmpq
    base: Num
    head: Series
    series: Series
    polynomial: fmpz_poly | None = None
    pattern: tuple[Num, ...] = ()

    def conjugate(self) -> Wave:
        head, series = (
            Series({k: c.conjugate() for k, c in s.terms.items()}, s.order) for s in self[2:4]
        )
        return self._replace(base=self.base.conjugate(), head=head, series=series)

    def value(self, n: int) -> acb:
        spend(30 + 15 * len(self.series.terms))
        log = acb(n).log()

        def total(series: Series) -> acb:
            parts = ((c.ball.mid(), *parts_of(key)) for key, c in series.terms.items())
            return sum((c * (-e * log).exp() * (-log) ** k for c, e, k in parts), acb())

        growth = total(self.head) + (self.factorial * acb(n + 1).lgamma() if self.factorial else 0)
        factor = self.pattern[n % len(self.pattern)].ball if self.pattern else 1
        return growth.exp() * self.base.ball.mid() ** n * total(self.series) * factor


def waves_of(
    locals_: Iterable[Local], base: Num, polynomial: fmpz_poly | None = None
) -> list[Wave]:
    return [Wave(fmpq(), base, *part, polynomial) for local in locals_ for part in local.parts]


def with_conjugates(waves: list[Wave]) -> list[Wave]:
    return waves + [wave.conjugate() for wave in waves if not wave.base.is_real]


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


class Term(NamedTuple):
    """The waves of one size, each with a single term."""

    scale: Scale
    waves: list[Wave]


def _scales(wave: Wave) -> Iterator[tuple[Scale, Wave | None]]:
    """Of each term, and with None of what is left out."""
    stretched = {-parts_of(k)[0]: b for k, c in wave.head.terms.items() if k < 0 and (b := c.real)}
    modulus, offset = abs(wave.base), -wave.head.terms.get(1, num(0)).real
    for key, c in wave.series.terms.items():
        e, logs = parts_of(key)
        yield (
            Scale(wave.factorial, modulus, stretched, offset - e, logs),
            wave._replace(series=Series({key: c})),
        )
    if wave.series.order < ENDLESS:
        yield (
            Scale(
                wave.factorial, modulus, stretched, offset - parts_of(wave.series.order)[0], 10**6
            ),
            None,
        )


def largest_scale(scales: Iterable[Scale]) -> Scale:
    return max(scales, key=cmp_to_key(Scale.compare))


def first_scale(wave: Wave) -> Scale:
    return largest_scale(scale for scale, _ in _scales(wave))


def remainder(base: arb) -> Wave:
    """O(base^n), for what is not known of a series beyond a disc."""
    return Wave(fmpq(), Num(acb(base)), Series({}), Series({}, 0))


def known_terms(waves: Sequence[Wave]) -> tuple[list[Term], bool]:
    """Those that are larger than all that is left out, and whether nothing is."""
    found: list[Term] = []
    pairs = [pair for wave in waves for pair in _scales(wave)]
    size = cmp_to_key(Scale.compare)
    for scale, wave in sorted(pairs, key=lambda pair: size(pair[0]), reverse=True):
        if wave is None:
            return found, False
        if not found or scale.compare(found[-1].scale):
            found.append(Term(scale, []))
        found[-1].waves.append(wave)
    return found, True
