"""Finding terms among the entries."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import gcd, lcm

from fps import transforms
from fps.basics.escaping import printable
from fps.basics.numbers import Number, NumberLike, text, to_number, to_rational
from fps.errors import DomainError, FPSError
from fps.oeis.data import Data, with_signature
from fps.oeis.signatures import signature
from fps.series.core import Series
from fps.series.making import listed, ogf, x
from fps.term_files.reading import Terms

# A match needs so many terms, and so many more if the terms were transformed first.
_LEAST, _MORE_AFTER_A_TRANSFORM = 5, 2

# So many first terms may be missing from an entry, or differ from it.
_LOOSE = 2

_MOST_TERMS, _MOST_MATCHES = 120, 50

_INVERSES = [name for name in transforms.__all__ if name.startswith("inverse_")]
# These are other names for transforms that are tried anyway.
_ALIASES = ("inverse_borel", "inverse_laplace", "inverse_differences", "inverse_partial_sums")
_TRANSFORMS = [
    *(name.removeprefix("inverse_") for name in _INVERSES),
    *(name for name in _INVERSES if name not in _ALIASES),
    "hankel",
    "dirichlet_inverse",
]


@dataclass(frozen=True)
class Match:
    """After the `transform`, if any, the terms agree with `count` of the entry's.

    Their first that does is number `skipped`, and is the entry's number `position`, both from 0.
    They are `factor` times the entry's, but for `signs`, and for interleaved zeros that `zeros`
    leaves out.
    """

    number: str
    name: str
    count: int
    transform: str = ""
    skipped: int = 0
    position: int = 0
    factor: Number = 1
    signs: str = ""
    zeros: str = ""

    def how(self) -> str:
        parts = [
            f"after the {self.transform} transform" * bool(self.transform),
            f"without your first {self.skipped}" * bool(self.skipped),
            f"from its term number {self.position + 1}" * bool(self.position),
            f"yours are {text(self.factor)} times its" * (self.factor != 1),
            f"with {self.signs} signs" * bool(self.signs),
            f"without {self.zeros} interleaved zeros" * bool(self.zeros),
        ]
        return ", ".join(filter(None, [f"matches on {self.count} terms", *parts]))

    def __str__(self) -> str:
        return printable(f"{self.number} {self.how()}" + f": {self.name}" * bool(self.name))


def _without_zeros(terms: Sequence[int]) -> Sequence[int] | None:
    """Every s-th term, if the others are 0."""
    places = [i for i, term in enumerate(terms) if term]
    stride = gcd(*(i - places[0] for i in places))
    return terms[places[0] % stride :: stride] if stride > 1 else None


def _relation(ours: Sequence[int], theirs: Sequence[int]) -> tuple[Fraction, str] | None:
    """The factor and the kind of signs."""
    a, b = next(((a, b) for a, b in zip(ours, theirs) if a or b), (0, 0))
    if not a or not b or any(abs(u * b) != abs(v * a) for u, v in zip(ours, theirs)):
        return None
    same = {(i % 2, u * b == v * a) for i, (u, v) in enumerate(zip(ours, theirs)) if u}
    if all(equal for _, equal in same):
        return Fraction(a, b), ""
    return abs(Fraction(a, b)), "alternating" if len(same) == 2 == len(dict(same)) else "other"


def _alignments(ours: Sequence[int], theirs: Sequence[int], least: int) -> Iterator[Match]:
    for zeros, a, b in (
        ("", ours, theirs),
        ("your", _without_zeros(ours), theirs),
        ("its", ours, _without_zeros(theirs)),
    ):
        for skipped in range(_LOOSE + 1) if a and b else ():
            assert a and b
            for position in range(len(b) - least + 1):
                count = min(len(a) - skipped, len(b) - position)
                # A few terms at the very end of an entry are no evidence.
                if count >= max(least, min(len(a) - skipped, len(b) // 2)) and (
                    found := _relation(a[skipped:], b[position:])
                ):
                    yield Match("", "", count, "", skipped, position, *found, zeros)
                    break


def _liberties(match: Match) -> tuple[int, int, int, str]:
    taken = (match.skipped, match.factor != 1, match.signs, match.signs == "other", match.zeros)
    return (
        sum(map(bool, taken)) + (match.position > _LOOSE),
        -match.count,
        match.position,
        match.number,
    )


def _matches(terms: Sequence[Number], data: Data, transform: str) -> list[Match]:
    scale = lcm(*(Fraction(term).denominator for term in terms))
    whole, least = (
        [int(term * scale) for term in terms],
        _LEAST + _MORE_AFTER_A_TRANSFORM * bool(transform),
    )
    key = signature(whole[min(_LOOSE, max(len(whole) - least, 0)) :])[:7]
    if len(key) < 2 or (transform and len(set(map(abs, whole))) < 5):
        return []
    found = []
    for number, theirs in with_signature(data, key):
        options = []
        for way in _alignments(whole, theirs, least):
            factor = to_number(to_rational(Fraction(way.factor) / scale))
            options.append(replace(way, number=number, transform=transform, factor=factor))
        found += [min(options, key=_liberties)] if options else []
    best = sorted(found, key=_liberties)[:_MOST_MATCHES]
    return [replace(match, name=data[match.number].name) for match in best]


def is_dead(match: Match, data: Data) -> bool:
    """The OEIS keeps a withdrawn or erroneous entry under this keyword."""
    return "dead" in data[match.number].keywords


def _transformed(terms: Sequence[Number]) -> Iterator[tuple[str, list[Number]]]:
    f = ogf(terms)
    # A transform that starts at a(1) is tried with and without the first term.
    from_one = [x * f, f - terms[0], 1 + x * f]
    for name in _TRANSFORMS:
        transform: Callable[[Series], Series] = getattr(transforms, name)
        label, results = name.replace("_", " "), list[list[Number]]()
        try:
            yield label, list(transform(f))
        except FPSError:
            for given in from_one:
                with suppress(FPSError):
                    if (result := list(transform(given))) not in results:
                        results.append(result)
            yield from ((label, result[1:]) for result in results)


def lookup(terms: Iterable[NumberLike] | Terms, data: Data) -> list[Match]:
    """The entries that have these terms, best first. If none does, those that have a transform of
    them. Dead entries come last."""
    if not isinstance(data, Data):
        raise TypeError(f"data must be an oeis.Data, not {type(data).__name__}")
    given = listed(terms.terms if isinstance(terms, Terms) else terms)[:_MOST_TERMS]
    values = [to_number(to_rational(term, "a term")) for term in given]
    if len(values) < _LEAST or sum(map(bool, values)) < 3:
        raise DomainError(f"a lookup needs at least {_LEAST} terms, of which three are not 0")
    best = {match.number: match for match in _matches(values, data, "")}
    if all(is_dead(match, data) for match in best.values()):
        others = (m for name, row in _transformed(values[:40]) for m in _matches(row, data, name))
        for match in sorted(others, key=_liberties):
            best.setdefault(match.number, match)
    return sorted(best.values(), key=partial(is_dead, data=data))[:_MOST_MATCHES]
