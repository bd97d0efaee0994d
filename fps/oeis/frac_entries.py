"""Entries with the keyword frac, which list the numerators or the denominators of a sequence."""

from collections.abc import Callable
from typing import Any

from fps.basics.numbers import as_rational
from fps.oeis import verdicts
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict


def _part(name: str) -> Callable[[Any], Any]:
    """It leaves alone what is no rational number."""
    return lambda value: value if (c := as_rational(value)) is None else int(getattr(c, name))


def best(entry: Entry, judge: Callable[[Callable[[Any], Any]], Verdict]) -> Verdict:
    """`judge` compares the entry with some part of each of the formula's values."""
    plain = judge(lambda value: value)
    if plain.status != "differs" or "frac" not in entry.keywords:
        return plain
    found = [
        verdicts.noting(judge(_part(name)), f"by {word}")
        for name, word in (("p", "numerators"), ("q", "denominators"))
    ]
    return max(found, key=lambda v: (v.status == "agrees", v.status == "unread", v.index or 0))
