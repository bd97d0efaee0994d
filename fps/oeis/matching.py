"""Finding terms among the entries.

A search for a piece of the terms' signature gives the candidates. Each is aligned with the terms
exactly, and they are ranked by how many liberties that takes: a shift, a factor, signs or zeros.
"""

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

# Bounds on the cost of a lookup: the terms compared, the terms transformed, and the matches given.
_MOST_TERMS, _MOST_TRANSFORMED, _MOST_MATCHES = 120, 40, 50

# The bytes of a signature that are searched for. More would miss entries with few terms.
_KEY_LENGTH = 7

# A transform with fewer distinct absolute values than this would match by chance.
_LEAST_DISTINCT = 5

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
    """An entry that has the terms that were given to `lookup`, and how it has them.

    Attributes:
        number: The entry's A-number.
        name: The entry's name, if the data has it.
        count: The number of terms that agree.
        transform: The transform that was first applied to the given terms, if any.
        skipped: How many given terms come before those that agree.
        position: How many of the entry's terms come before those that agree.
        factor: The given terms are this times the entry's.
        signs: "alternating" or "other", if the signs differ.
        zeros: "your" or "its", if interleaved zeros of the given terms or the entry were left out.

    >>> print(Match("A000045", "Fibonacci numbers", 8, factor=2))
    A000045 matches on 8 terms, yours are 2 times its: Fibonacci numbers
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
        """The match in words, without the entry's number and name.

        >>> Match("A000079", "Powers of 2", 9, transform="binomial").how()
        'matches on 9 terms, after the binomial transform'
        """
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
    """The factor and the kind of signs, if the terms are proportional but for their signs."""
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
                    relation := _relation(a[skipped:], b[position:])
                ):
                    yield Match("", "", count, "", skipped, position, *relation, zeros)
                    break


def _liberties(match: Match) -> tuple[int, int, int, str]:
    """The key that ranks matches: the fewest liberties first, and then the most terms."""
    taken = (match.skipped, match.factor != 1, match.signs, match.signs == "other", match.zeros)
    liberties = sum(map(bool, taken)) + (match.position > _LOOSE)
    return liberties, -match.count, match.position, match.number


def _matches(terms: Sequence[Number], data: Data, transform: str) -> list[Match]:
    scale = lcm(*(Fraction(term).denominator for term in terms))
    whole = [int(term * scale) for term in terms]
    least = _LEAST + _MORE_AFTER_A_TRANSFORM * bool(transform)
    key = signature(whole[min(_LOOSE, max(len(whole) - least, 0)) :])[:_KEY_LENGTH]
    if len(key) < 2 or (transform and len(set(map(abs, whole))) < _LEAST_DISTINCT):
        return []
    matches = []
    for number, theirs in with_signature(data, key):
        options = []
        for way in _alignments(whole, theirs, least):
            factor = to_number(to_rational(Fraction(way.factor) / scale))
            options.append(replace(way, number=number, transform=transform, factor=factor))
        matches += [min(options, key=_liberties)] if options else []
    best = sorted(matches, key=_liberties)[:_MOST_MATCHES]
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
    """A `Match` for each entry of `data` that has these `terms`, best first.

    The terms are rational, at least five, and three of them nonzero. They may differ from the
    entry's by a shift, a factor, signs and interleaved zeros. If no entry has them, their
    transforms are looked up. Dead entries come last, and at most 50 matches are given.

    >>> with open("stripped", "w") as file:
    ...     print("A000045 ,0,1,1,2,3,5,8,13,21,34,", file=file)
    >>> print(lookup([2, 4, 6, 10, 16, 26], Data("stripped"))[0])
    A000045 matches on 6 terms, from its term number 3, yours are 2 times its
    """
    if not isinstance(data, Data):
        raise TypeError(f"data must be an oeis.Data, not {type(data).__name__}")
    given = listed(terms.terms if isinstance(terms, Terms) else terms)[:_MOST_TERMS]
    values = [to_number(to_rational(term, "a term")) for term in given]
    if len(values) < _LEAST or sum(map(bool, values)) < 3:
        raise DomainError(f"a lookup needs at least {_LEAST} terms, of which three are not 0")
    best = {match.number: match for match in _matches(values, data, "")}
    if all(is_dead(match, data) for match in best.values()):
        results = _transformed(values[:_MOST_TRANSFORMED])
        others = (match for name, result in results for match in _matches(result, data, name))
        for match in sorted(others, key=_liberties):
            best.setdefault(match.number, match)
    return sorted(best.values(), key=partial(is_dead, data=data))[:_MOST_MATCHES]
