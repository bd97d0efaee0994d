"""The entries that a text cites, as terms and as generating functions."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Protocol

from flint import fmpq

from fps.basics.budget import require
from fps.basics.numbers import brief, to_rational, whole_number
from fps.errors import DomainError, PrecisionError
from fps.notation.classics import CLASSICS
from fps.series.core import Series, node_of
from fps.series.indexed import Node
from fps.series.making import ogf, x
from fps.series.sequence_maps import borel

# A000108 has terms and an o.g.f. The other two spellings name one generating function.
CITATION = re.compile(r"(ogf|egf|)(A\d{6})")

# The offset, the terms and the keywords.
Excerpt = tuple[int | None, Sequence[int], Sequence[str]]


class Entries(Protocol):
    """`oeis.Data`, or a dict of excerpts."""

    def get(self, number: str, /) -> Any: ...


class Cited:
    """One entry. `define` gives its whole o.g.f., where a formula for that is known."""

    def __init__(
        self, number: str, excerpt: Excerpt, define: Callable[[], Series] | None = None
    ) -> None:
        self.number, (self._offset, self.terms, self.keywords) = number, excerpt
        self._define = define

    @property
    def endless(self) -> bool:
        return self._define is not None

    @property
    def offset(self) -> int:
        if self._offset is None:
            raise DomainError(
                f"the data has no offset for {self.number}, so its terms have no indices"
            )
        return self._offset

    @cached_property
    def _ogf(self) -> Series:
        return self._define() if self._define else x**self.offset * ogf(self.terms)

    def series(self, egf: bool = False) -> Series:
        return borel(self._ogf) if egf else self._ogf

    def position(self, *places: object) -> int:
        """Where a term is listed. With two indices it is a triangle, whose rows and columns both
        start at the offset."""
        offset, what = self.offset, f"an index of {self.number}"
        n = whole_number(places[0], what, offset) - offset
        if len(places) > 1:
            if (k := whole_number(places[1], what, offset) - offset) > n or self.endless:
                raise DomainError(
                    f"{self.number}({n + offset}, {k + offset}) is outside a triangle"
                )
            n = n * (n + 1) // 2 + k
        if n >= len(self.terms) and not self.endless:
            shown = ", ".join(map(brief, places))
            raise PrecisionError(f"{self.number}({shown}) is beyond the terms that the data has")
        return n

    def graph(self) -> Node:
        require(self.endless)
        return node_of(self._ogf)

    def __call__(self, *places: object) -> fmpq:
        i = self.position(*places)
        return to_rational(self.series()[i + self.offset]) if self.endless else fmpq(self.terms[i])


class Citations:
    """Looks up the entry that a word cites, among `CLASSICS` and in the data.

    `used` has what was taken from the data. `named` has the classic that a text says an entry is.
    """

    def __init__(self, data: Entries | None, define: Callable[[str], Series]) -> None:
        self.data, self._define = data, define
        self.used: dict[str, Excerpt] = {}
        self.named: dict[str, str] = {}
        # Entries whose given terms are meant, even if they are classics.
        self.own: dict[str, Excerpt] = {}
        self._cited: dict[str, Cited | None] = {}

    def _classic(self, number: str, same: str) -> Cited:
        offset, text, _ = CLASSICS[same]
        return Cited(number, (offset, (), ()), lambda: self._define(text))

    def _find(self, number: str) -> Cited | None:
        if number in self.own:
            return Cited(number, self.own[number])
        if number in CLASSICS:
            return self._classic(number, number)
        if (entry := None if self.data is None else self.data.get(number)) is not None:
            if not isinstance(entry, tuple):
                entry = entry.offset, entry.terms, entry.keywords
            self.used[number] = entry[0], list(entry[1]), list(entry[2])
            return Cited(number, self.used[number])
        return self._classic(number, self.named[number]) if number in self.named else None

    def __call__(self, word: str) -> Cited | None:
        if (match := CITATION.fullmatch(word)) is None:
            return None
        if self._cited.get(match[2]) is None:
            self._cited[match[2]] = self._find(match[2])
        return self._cited[match[2]]
