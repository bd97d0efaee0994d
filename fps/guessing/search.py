"""Trying each kind of law, simplest first."""

from collections.abc import Iterable
from dataclasses import replace
from math import comb

from flint import fmpq

from fps.basics.numbers import NumberLike, to_integer, to_rational
from fps.guessing import equations, products, rational, recurrences
from fps.guessing.result import Guess, Guesses
from fps.guessing.samples import FIRST_SEARCH, LOOKAHEAD, SPARE, Sample, most_series
from fps.series.making import listed, x
from fps.term_files.reading import Terms

_KINDS = (
    "rational", "hypergeometric", "algebraic", "recurrence", "differential-algebraic",
    "euler-product",
)  # fmt: skip

# The exponential reading divides by n!, so it is tried only for a modest first index.
_LATEST_EGF = 1000


def guess(terms: Iterable[NumberLike] | Terms, offset: int = 0) -> Guesses:
    """The laws that fit `terms` with some to spare, as a list of `Guess`, best first.

    The terms are a(offset), a(offset + 1), ...; what `read_terms` returns brings its own first
    index, unless `offset` is nonzero. They are read both as an ordinary and as an exponential
    generating function. Rational functions, algebraic equations and linear recurrences with
    polynomial coefficients are tried, and if none fits, algebraic differential equations and Euler
    products.

    A guess must reproduce all the terms. At least three must be left to confirm it, and more if
    they are small or the law is large. If the list is empty, its `reason` says why. A guess is not
    a proof.

    >>> guess([0, 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89])[0]
    G.f.: x/(1 - x - x^2) (a guess: 4 terms fixed it, 8 more confirmed it)
    """
    offset = to_integer(offset, "the offset")
    if isinstance(terms, Terms):
        offset, terms = offset or terms.offset, terms.terms
    values = [to_rational(term, "a term") for term in listed(terms)]
    readings = _readings(values, offset) if any(values) else []
    if readings:
        guesses = Guesses(_consistent(_search(values, readings), len(values)))
    else:
        guesses = Guesses(_zero(len(values), offset))
    unconfirmed = [law for data in readings for law in data.unconfirmed]
    guesses.reason = "" if guesses else _reason(len(values), unconfirmed)
    return guesses


def _zero(count: int, offset: int) -> list[Guess]:
    if count < 2 * SPARE:
        return []
    text = "G.f.: 0"
    return [
        Guess(
            "rational", text, text, 0 * x, False, 1, count - 1, _latex="0", _first=offset, _step=1
        )
    ]


def _readings(values: list[fmpq], offset: int) -> list[Sample]:
    readings = [Sample(values, offset, egf=False)]
    if 0 <= offset <= _LATEST_EGF and readings[0].shift + readings[0].stride <= _LATEST_EGF:
        readings.append(Sample(values, offset, egf=True))
    return readings


def _counts(length: int) -> list[int]:
    """The numbers of terms that the searches use. The last has all, if the effort allows that."""
    counts = [min(length, FIRST_SEARCH)]
    while counts[-1] < length:
        # A search on nearly all the terms is not worth making before the one on all.
        wanted = length if length < 3 * counts[-1] else 2 * counts[-1]
        if most_series(wanted) < 2 and most_series(wanted := min(length, 2 * counts[-1])) < 2:
            break
        counts.append(wanted)
    return counts


def _linear_laws(readings: list[Sample]) -> list[Guess]:
    """The kinds that are sought on ever more terms."""
    guesses = [g for data in readings if (g := rational.find(data))]
    # A law implies laws of the later kinds, which would add nothing.
    if not guesses:
        guesses += [g for data in readings if (g := equations.algebraic(data))]
    highest = 1 if guesses and guesses[0].kind == "rational" else readings[0].count
    return [*guesses, law] if (law := recurrences.find(readings, highest)) else guesses


def _search(values: list[fmpq], readings: list[Sample]) -> list[Guess]:
    guesses = _linear_laws(readings)
    if not guesses:
        guesses += [g for data in readings if (g := equations.differential(data))]
        guesses += [g for data in readings if (g := products.find(data))]
    if not guesses and all(values):
        # The OEIS lists an even or odd e.g.f., such as that of the tangent numbers, without zeros.
        for first in (1, 0):
            if g := equations.differential(Sample(values, first, egf=True, step=2)):
                phrase = f" ({'odd' if first else 'even'} powers only)"
                return [replace(g, text=g.text + phrase, equation=g.text + phrase)]
    for count in _counts(readings[0].length)[1:]:
        if not guesses:
            for data in readings:
                data.count = count
            guesses = _linear_laws(readings)
    return sorted(guesses, key=lambda g: (_KINDS.index(g.kind), g.fixed))


def _consistent(guesses: list[Guess], count: int) -> list[Guess]:
    """Where guesses go on differently, only those that agree with the best confirmed."""
    if len(guesses) < 2:
        return guesses
    best = max(guesses, key=lambda g: g.confirmed).terms(count + LOOKAHEAD)
    return [g for g in guesses if g.terms(count + LOOKAHEAD) == best]


def _reason(count: int, unconfirmed: list[tuple[str, int]]) -> str:
    counts = _counts(count)
    used = counts[0]
    if count < 2 * SPARE:
        return (
            f"No guess: too few terms. Of the {count} given, some must fix a guess and {SPARE} or "
            "more must then confirm it, so more terms are needed."
        )
    tried = [f"rational functions up to degree {rational.largest_degree(counts[-1])}"]
    for name, size, shapes_for in (
        ("recurrences", "order {} and degree {}", recurrences.shapes),
        ("algebraic equations", "degree {} in A and {} in x", equations.shapes),
    ):
        if shapes := [shape for each in counts for shape in shapes_for(each)]:
            extremes = max(shapes, key=lambda shape: shape[1]), max(shapes)
            ends = dict.fromkeys(size.format(*shape) for shape in extremes)
            tried.append(f"{name} up to {', or '.join(ends)}")
    orders = [
        r
        for r, total in equations.DIFFERENTIAL
        if comb(r + 1 + total, total) + r + SPARE - 1 <= used
    ]
    if orders:
        tried.append(f"algebraic differential equations up to order {max(orders)}")
    tried.append(f"Euler products up to period {(used - 1 - SPARE) // 2}")
    hope = "More terms would let larger ones be tried, and could help."
    if unconfirmed:
        kind, spare = max(unconfirmed, key=lambda law: law[1])
        hope = (
            f"A law of the {kind} kind fits them all, but only {spare} term{'s' * (spare > 1)} "
            "can confirm it, which is too few. More terms would settle it."
        )
    elif most_series(count) <= recurrences.HIGHEST_ORDER:
        hope = "To try larger ones on so many terms, raise fps.limits.effort."
    return (
        f"No guess from {count} terms. Tried, as o.g.f. and as e.g.f.: {'; '.join(tried)}. {hope}"
    )
