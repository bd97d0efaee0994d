"""The asymptotic mean and variance of a parameter, from the expansions of three sequences.

These are the sums over row n of T(n,k), k T(n,k) and k^2 T(n,k). Their exponential growth cancels
in the quotients. See Flajolet and Sedgewick, "Analytic Combinatorics" (2009), section III.2.
"""

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

from flint import fmpq

from fps.asymptotics.ball_numbers import num, pi
from fps.asymptotics.classes import Piece
from fps.asymptotics.components import (
    AsymptoticComponent,
    AsymptoticTerm,
    Scale,
    first_scale,
    geometric,
    known_terms,
    largest_scale,
)
from fps.asymptotics.log_puiseux import UNIT, ExponentialSum, LogPuiseuxSeries
from fps.asymptotics.search import LawSearch
from fps.basics.budget import NotApplicable, require
from fps.engine.node import Node

# The expansions are taken to so many terms in turn, since the first ones cancel in the variance.
_TERMS = (3, 6, 10)
# A longer period is treated as an error term.
_LONGEST_PERIOD = 60


class Moments(NamedTuple):
    """The leading terms of the mean, of the variance if it has one, and of the row sums."""

    mean: AsymptoticTerm
    variance: AsymptoticTerm | None
    total: AsymptoticTerm


def _period(component: AsymptoticComponent) -> int | None:
    turns = (component.base.angle() / (pi() * 2)).rational()
    if turns is None or turns.q > _LONGEST_PERIOD:
        return None
    return lcm(int(turns.q), len(component.pattern) or 1)


def _dominant(pieces: Sequence[Piece], top: Scale) -> list[Piece]:
    """Without what is exponentially smaller than this scale."""

    def stays(component: AsymptoticComponent) -> bool:
        require((size := first_scale(component).compare(top, exponentials_only=True)) <= 0)
        return not size

    return [Piece([*filter(stays, components)], mask) for components, mask in pieces]


def _in_class(pieces: Sequence[Piece], r: int, unit: LogPuiseuxSeries) -> LogPuiseuxSeries:
    """The expansion for n = r modulo the period, over its exponential growth and exp(unit)."""
    total = LogPuiseuxSeries({})
    for components, mask in pieces:
        for each in components if mask[r % len(mask)] else ():
            series = ExponentialSum([(each.head + unit.scaled(-1), each.series)]).series()
            phase = (each.base / abs(each.base)) ** r
            factor = each.pattern[r % len(each.pattern)] if each.pattern else num(1)
            total += series.scaled(phase * factor) if _period(each) else series.cut(series.start)
    return total


def _leading(expansions: Sequence[LogPuiseuxSeries]) -> AsymptoticTerm | None:
    """The first term, if it is known and is the same for all."""
    firsts = [known_terms([geometric(num(1), series)])[0][:1] for series in expansions]
    if not all(firsts):
        return None
    term, *others = (first[0] for first in firsts)
    lead = term.components[0].lead
    alike = (not o.scale.compare(term.scale) and not o.components[0].lead - lead for o in others)
    return term if all(alike) else None


def _to_so_many_terms(sums: Sequence[Node], count: int) -> Moments:
    answers = [LawSearch(node, False, count).best(estimates=False) for node in sums]
    expansions = [answer.pieces for answer in answers if answer and answer.pieces]
    require(len(expansions) == len(sums))
    components = [each for piece in expansions[0] for each in piece.components]
    require(totals := known_terms(components)[0])
    top = largest_scale(map(first_scale, components))
    expansions = [_dominant(pieces, top) for pieces in expansions]
    every = [piece for pieces in expansions for piece in pieces]
    periods = [_period(each) or 1 for piece in every for each in piece.components]
    require((period := lcm(*periods, *(len(piece.mask) for piece in every))) <= _LONGEST_PERIOD)
    means, variances = [], []
    for r in range(period):
        zeroth, first, second = (_in_class(e, r, totals[0].components[0].head) for e in expansions)
        if zeroth.terms:
            inverse = zeroth.cut(zeroth.start + count * UNIT).power(fmpq(-1))
            means.append(mean := first * inverse)
            variances.append(second * inverse + (mean * mean).scaled(-1))
    if not means or (leading := _leading(means)) is None:
        raise NotApplicable
    return Moments(leading, _leading(variances), totals[0])


def moments(sums: Sequence[Node]) -> Moments:
    """`sums` are the series for the sums of T(n,k) times 1, k and k^2."""
    for count in _TERMS:
        if (found := _to_so_many_terms(sums, count)).variance:
            break
    return found
