"""What came of checking one formula."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from fps.basics.escaping import printable
from fps.basics.numbers import brief

# Agreement means something from this many terms on, if they reach past a third of the entry's.
LEAST_TERMS = 5


@dataclass(frozen=True)
class Verdict:
    """`line` is the whole line, and `formula` the part of it that this is about.

    agrees    on `count` terms, where the formula's index is the entry's plus `shift`
    differs   first at `index`, where the entry has `expected` and the formula gives `found`
    unread    for the reason in `note`, which otherwise says what was assumed
    """

    status: Literal["agrees", "differs", "unread"]
    note: str = ""
    count: int = 0
    shift: int = 0
    index: int | None = None
    expected: str = ""
    found: str = ""
    number: str = ""
    line: str = ""
    formula: str = ""
    # Whether `expected` and `found` are rather the left and right sides of an identity.
    sides: bool = False

    def outcome(self) -> str:
        if self.status == "unread":
            return f"unread: {self.note}"
        if self.status == "agrees":
            said = f"agrees on {self.count} terms" + f", with shift {self.shift}" * bool(self.shift)
        else:
            values = f"the entry has {self.expected}, and the formula gives {self.found}"
            if self.sides:
                values = f"the left side is {self.expected}, and the right {self.found}"
            said = f"differs at n = {self.index}: {values}"
        return said + f" ({self.note})" * bool(self.note)

    def __str__(self) -> str:
        said = printable(f"{self.number} {self.outcome()}")
        return f"{said}\n  {printable(self.formula or self.line)}"


def noting(verdict: Verdict, *notes: str) -> Verdict:
    return replace(verdict, note=", ".join(filter(None, [verdict.note, *notes])))


def unread(reason: object) -> Verdict:
    return Verdict("unread", str(reason))


DOUBTFUL = unread("it differs, but words that could not be read may account for that")


def differs(index: int, expected: object, found: object, note: str = "") -> Verdict:
    return Verdict("differs", note, index=index, expected=brief(expected), found=brief(found))


def agrees(count: int, reach: int, known: int, shift: int = 0, note: str = "") -> Verdict:
    """`reach` is how many of the entry's `known` terms there are up to the last one that was
    used."""
    if count < LEAST_TERMS or 3 * (reach - 1) < known:
        return unread(
            f"it agrees on too few terms to mean anything: {count}, among the first {reach} of "
            f"{known}"
        )
    return Verdict("agrees", note, count, shift)
