"""Entries with the keyword frac, which list the numerators or the denominators of a sequence."""

from collections.abc import Callable
from typing import Any

from fps.basics.numbers import as_rational
from fps.oeis import verdicts
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict


def _part(name: str) -> Callable[[Any], Any]:
    """The function that takes the numerator (p) or denominator (q) of any rational value."""
    return lambda value: value if (c := as_rational(value)) is None else int(getattr(c, name))


def best(entry: Entry, judge: Callable[[Callable[[Any], Any]], Verdict]) -> Verdict:
    """The verdict on a formula's values or, if those differ, on their numerators or denominators.

    `judge(part)` compares the entry with `part(value)` for each value.
    """
    plain = judge(lambda value: value)
    if plain.status != "differs" or "frac" not in entry.keywords:
        return plain
    parts = [
        verdicts.noting(judge(_part(name)), f"by {word}")
        for name, word in (("p", "numerators"), ("q", "denominators"))
    ]
    return max(parts, key=lambda v: (v.status == "agrees", v.status == "unread", v.index or 0))
