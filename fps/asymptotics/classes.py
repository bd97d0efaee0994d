"""The leading terms in each residue class.

The largest components may cancel in a class, as 2^n + (-2)^n does for odd n. The law there is the
first term that does not cancel. It is 0 only if nothing is left, not even an unknown remainder.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import lcm
from typing import NamedTuple

from flint import acb, arb

from fps.asymptotics.ball_numbers import Num
from fps.asymptotics.components import AsymptoticComponent, AsymptoticTerm, known_terms
from fps.basics.budget import require, spend

# No more classes than this are looked at one by one.
_MOST_CLASSES = 5040
# An angle counts as a fraction of a turn if it is this close to one.
_ANGLE_ERROR = 2.0**-100


class Piece(NamedTuple):
    """The expansion of a sequence that is 0 at each n where mask[n mod its length] is false."""

    components: Sequence[AsymptoticComponent]
    mask: tuple[bool, ...] = (True,)


class ClassLaw(NamedTuple):
    """The terms where n is `residue` modulo `modulus`. With none, it is 0 there if `known`."""

    residue: int
    modulus: int
    terms: list[AsymptoticTerm]
    known: bool


def _turns_apart(a: AsymptoticComponent, b: AsymptoticComponent) -> int | None:
    """The order of the quotient of their bases, if it is a root of unity and the heads agree."""
    if (a.head + b.head.scaled(-1)).terms:
        return None
    angle = (a.base.ball / b.base.ball).mid().arg() / (2 * arb.pi())
    turns = Num(acb(angle + arb(0, _ANGLE_ERROR))).rational()
    return None if turns is None else int(turns.q)


def _cancellations(term: AsymptoticTerm) -> list[bool]:
    """For each residue modulo its length, whether the term is 0 in that class."""
    # A component without a partner cannot cancel, unless its own pattern has zeros.
    groups: list[list[AsymptoticComponent]] = []
    period = lcm(*(len(component.pattern) or 1 for component in term.components))
    for component in term.components:
        for group in groups:
            if order := _turns_apart(component, group[0]):
                group.append(component)
                period = lcm(period, order)
                break
        else:
            groups.append([component])
    if any(len(group) == 1 and all(group[0].pattern) for group in groups):
        return [False]

    def cancels(group: list[AsymptoticComponent], r: int) -> bool:
        spend(5 * len(group))
        total, first = acb(), group[0].base
        for component in group:
            ratio = 1 if component.base is first else component.base.ball / first.ball
            total += component.lead.ball * component.periodic_factor(r) * ratio**r
        return bool(total.contains(0))

    require(period <= _MOST_CLASSES)
    return [all(cancels(group, r) for group in groups) for r in range(period)]


def class_laws(pieces: Sequence[Piece], count: int) -> list[ClassLaw]:
    """Each class's law, to `count` terms. A class is split only where its first term cancels."""

    @cache
    def ordered(active: tuple[int, ...]) -> tuple[list[AsymptoticTerm], bool]:
        return known_terms([component for i in active for component in pieces[i].components])

    @cache
    def cancellations(active: tuple[int, ...], place: int) -> list[bool]:
        return _cancellations(ordered(active)[0][place])

    def split(residue: int, modulus: int) -> Iterator[ClassLaw]:
        active = tuple(i for i, (_, mask) in enumerate(pieces) if mask[residue % len(mask)])
        (terms, complete), kept = ordered(active), list[AsymptoticTerm]()
        if complete and len(terms) == 1 and len(terms[0].components) > 3:
            # There is nothing smaller to fall back on, so long periods need not be gone through.
            yield ClassLaw(residue, modulus, terms, True)
            return
        for place, term in enumerate(terms):
            if len(kept) == count:
                break
            zeros = cancellations(active, place)
            period = lcm(modulus, len(zeros))
            require(period <= _MOST_CLASSES or kept)
            parts = range(residue, period, modulus)
            here = {zeros[r % len(zeros)] for r in parts[:_MOST_CLASSES]}
            if len(here) == 2 and not kept:
                for r in parts:
                    yield from split(r, period)
                return
            kept += [term] * (False in here)
        yield ClassLaw(residue, modulus, kept, bool(kept) or complete)

    period = lcm(*(len(piece.mask) for piece in pieces))
    require(period <= _MOST_CLASSES)
    return [law for r in range(period) for law in split(r, period)]


def one_law(
    pieces: Sequence[Piece], laws: Sequence[ClassLaw], count: int
) -> list[AsymptoticTerm] | None:
    """Terms that serve for every class, if each class that is not 0 starts at the same scale."""
    firsts = [law.terms[0].scale for law in laws if law.terms]
    if len(laws) == 1 or not firsts:
        return laws[0].terms
    if any(firsts[0].compare(scale) for scale in firsts):
        return None
    terms = known_terms([component for piece in pieces for component in piece.components])[0]
    terms = [term for term in terms if term.scale.compare(firsts[0]) <= 0]
    return terms[:count] if terms and not terms[0].scale.compare(firsts[0]) else None


def component_values(laws: Sequence[ClassLaw], n: int) -> list[acb]:
    return [component.value(n) for term in at(laws, n).terms for component in term.components]


def value(laws: Sequence[ClassLaw], n: int) -> arb:
    return sum((part.real for part in component_values(laws, n)), arb())


def at(laws: Sequence[ClassLaw], n: int) -> ClassLaw:
    return next(law for law in laws if n % law.modulus == law.residue)


def masked(piece: Piece, mask: tuple[bool, ...]) -> Piece:
    own, period = piece.mask, lcm(len(piece.mask), len(mask))
    both = tuple(own[n % len(own)] and mask[n % len(mask)] for n in range(period))
    return Piece(piece.components, both)
