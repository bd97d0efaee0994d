"""Testing an estimate on terms far beyond those that suggested it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from heapq import nlargest
from itertools import chain
from math import gcd, inf

from flint import arb

from fps.asymptotics import classes
from fps.asymptotics.classes import ClassLaw
from fps.asymptotics.term_balls import TermBalls, ball_of
from fps.basics.budget import MILLION, BudgetExceeded, budget
from fps.engine.reading import coefficient
from fps.errors import LimitError

# The test ends when it has taken this much work, or has passed this index.
_WORK, _FARTHEST = 2 * MILLION, 10**12

# So many consecutive terms are looked through, if they are cheap.
_CONSECUTIVE = 20_000

# A true law's error falls at least as this power of n, unless it has logarithms.
_SLOWEST_DECAY = 0.25

# The errors at a few indices may happen to be this much less than usual.
_LUCK = 4

# The usual error is read from so many late terms, and the stride from so many nonzero ones.
_LATE_TERMS, _STRIDE_TERMS = 36, 12


def _error(laws: Sequence[ClassLaw], n: int, term: arb) -> tuple[arb, arb]:
    """The relative error at n, and as much of it as the constants' own errors account for."""
    if not (terms := classes.at(laws, n).terms):
        return arb(int(not term.is_zero())), arb()
    size = sum((abs(component.value(n)) for component in terms[0].components), arb())
    doubt = arb(2) ** -100
    for component in terms[0].components:
        c, base = component.lead.ball, component.base.ball
        doubt += c.rad() / abs(c) + n * base.rad() / abs(base)
        doubt += terms[0].scale.power.ball.rad() * arb(n).log()
    return (abs(classes.value(laws, n) - term) / size).mid(), doubt.mid()


def _far_indices(values: Sequence[arb]) -> Iterator[list[int]]:
    """Groups of scattered indices, each at about three times the last, which miss no class of a
    sparse sequence."""
    present = [n for n, value in enumerate(values) if not value.is_zero()][-_STRIDE_TERMS:]
    stride, end = gcd(*(n - present[-1] for n in present)) or 1, 2 * len(values)
    while end < _FARTHEST:
        # Squares are spread over the residue classes, and over the values of a floor's error.
        steps = [(end - present[-1]) // stride - i * i * (1 + end // 1009) for i in range(6)]
        yield [*(present[-1] + stride * max(step, 1) for step in steps), end - 1, end - 2]
        end = 3 * end + 1


def _spikes(terms: TermBalls, count: int) -> list[int]:
    """Where further terms stand out most from their neighbours. Scattered indices miss those."""
    values = terms.reach(_CONSECUTIVE, _WORK / 8)
    sizes = [float(abs(v).mid().log()) if not v.is_zero() else 0.0 for v in values]
    later = range(count, len(sizes) - 1)
    return nlargest(3, later, key=lambda n: abs(2 * sizes[n] - sizes[n - 1] - sizes[n + 1]))


def refutes(terms: TermBalls, laws: Sequence[ClassLaw], count: int) -> bool:
    """Whether the error of a law that so many terms suggest fails to fall at far ones.

    It goes as far as its budget allows. A truncated series has no further terms to test.
    """
    values = terms.balls[:count]
    if terms.most != inf or all(value.is_zero() for value in values):
        return False
    late = range(len(values) - 1, len(values) * 3 // 4, -1)[:_LATE_TERMS]
    near = max(_error(laws, n, values[n])[0] for n in late)
    logs = any(term.scale.logs for law in laws for term in law.terms)
    with budget(_WORK, essential=False), suppress(BudgetExceeded, LimitError):
        for indices in chain([_spikes(terms, count)], _far_indices(values)):
            for n in indices:
                error, doubt = _error(laws, n, ball_of(coefficient(terms.node, n)).real)
                if doubt > 0.5:
                    return False
                allowed = _LUCK * near * (count / n) ** (0 if logs else _SLOWEST_DECAY)
                if not error <= allowed + 2 * doubt:
                    return True
    return False
