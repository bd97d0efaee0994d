"""What came of checking one formula."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from fps.basics.escaping import printable
from fps.basics.numbers import brief

# Agreement means something from this many terms on, if they reach past a third of the entry's.
LEAST_TERMS = 5

# This is added to one term, to see whether a formula notices. It is a prime, so that a formula
# about remainders is unlikely to overlook it.
PERTURBATION = 977


@dataclass(frozen=True)
class Verdict:
    """The result of testing one formula on an entry's terms, as `check` gives it.

    Attributes:
        status: "agrees", "differs", or "unread" if the formula could not be tested.
        note: Why it is unread, or else what was assumed in reading it.
        count: The number of terms on which it agrees, which is 0 for an asymptotic law.
        shift: It agrees when the formula's index is the entry's plus this.
        index: The first n at which it differs.
        expected: The entry's term there, as text.
        found: The formula's value there, as text.
        number: The entry's A-number.
        line: The whole formula line.
        formula: The part of the line that was tested.
        sides: Whether `expected` and `found` are rather the left and right sides of an identity.
        proved_from: If a proof was sought and found, the entry's name or line that it rests on.
        proved_start: The index from which that proof holds.

    >>> entry = fps.oeis.Entry("A000079", [1, 2, 4, 8, 16, 32], 0, formulas=["G.f.: 1/(1-x)^2."])
    >>> [(v.status, v.index, v.expected, v.found) for v in fps.oeis.check(entry)]
    [('differs', 2, '4', '3')]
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
    sides: bool = False
    proved_from: str = ""
    proved_start: int | None = None

    def outcome(self) -> str:
        """The verdict in words, without the A-number and the formula.

        >>> Verdict("agrees", count=12, shift=1).outcome()
        'agrees on 12 terms, with shift 1'
        """
        if self.status == "unread":
            return f"unread: {self.note}"
        if not self.count and self.index is None:
            said: str = self.status
        elif self.status == "agrees":
            said = f"agrees on {self.count} terms" + f", with shift {self.shift}" * bool(self.shift)
        else:
            values = f"the entry has {self.expected}, and the formula gives {self.found}"
            if self.sides:
                values = f"the left side is {self.expected}, and the right {self.found}"
            said = f"differs at n = {self.index}: {values}"
        return said + f" ({self.note})" * bool(self.note)

    def __str__(self) -> str:
        said = printable(f"{self.number} {self.outcome()}")
        proof = f"\n  {printable(self._proof())}" * bool(self.proved_from)
        return f"{said}\n  {printable(self.formula or self.line)}{proof}"

    def _proof(self) -> str:
        return f"from n = {self.proved_start} on, proved from: {self.proved_from}"


def noting(verdict: Verdict, *notes: str) -> Verdict:
    return replace(verdict, note=", ".join(filter(None, [verdict.note, *notes])))


def unread(reason: object) -> Verdict:
    return Verdict("unread", str(reason))


DOUBTFUL = unread("it differs, but words that could not be read may account for that")


def differs(index: int, expected: object, value: object, note: str = "") -> Verdict:
    return Verdict("differs", note, index=index, expected=brief(expected), found=brief(value))


def agrees(count: int, reach: int, known: int, shift: int = 0, note: str = "") -> Verdict:
    """`reach` is how many of the entry's `known` terms there are up to the last one that was
    used."""
    if count < LEAST_TERMS or 3 * (reach - 1) < known:
        return unread(
            f"it agrees on too few terms to mean anything: {count}, among the first {reach} of "
            f"{known}"
        )
    return Verdict("agrees", note, count, shift)
