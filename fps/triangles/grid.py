"""The entries that a rule for T(n,k) gives.

Whole rows are filled by compiled code. A single entry, and any that compiled code declines, is
found by memoisation, as a far term of a sequence is.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from math import inf
from typing import Any

from flint import fmpq

from fps.basics.budget import spend
from fps.basics.numbers import brief, whole_number
from fps.basics.switch import threshold
from fps.errors import DomainError, LimitError, unrequested
from fps.expressions.tree import ZERO, Apply, Mul
from fps.notation.citations import Citations
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.sequences.index_formula import IndexFormula
from fps.notation.sequences.tabulation import SequenceTable
from fps.series import indexed
from fps.series.core import Series
from fps.series.indexed import Branch
from fps.series.tables import Table, Undetermined, Value
from fps.settings import check_count, check_memory
from fps.triangles.cases import COLUMN, ROW, EntryCase, TriangleResolver
from fps.triangles.extent import Extent, Span
from fps.triangles.wording import Wording

# The table's index for entry (n, k) is n times this, plus k.
_WIDTH = 2**64
# The first row is looked for up to here, and so many rows show whether a formula can start there.
_LATEST_FIRST_ROW, _TRIAL_ROWS = 100, 3
# Compiling a rule takes about as long as working out so many rows without.
_PLAIN_ROWS = 3
# An entry by itself takes as long as about so many in a compiled row.
_ENTRIES_PER_ATTEMPT = 100


class _PartialRow(dict[int, Any]):
    """The entries that are known so far. Those outside the span are 0."""

    def __init__(self, span: Span) -> None:
        self.low, self.high = span

    def __missing__(self, k: int) -> int:
        if type(k) is not int or self.low <= k <= self.high:
            raise KeyError
        return 0


class _Rows(dict[int, _PartialRow]):
    def __init__(self, span: Callable[[int], Span]) -> None:
        self.span = span

    def __missing__(self, n: int) -> _PartialRow:
        if type(n) is not int:
            raise KeyError
        return self.setdefault(n, _PartialRow(self.span(n)))


def _place(index: int) -> tuple[int, int]:
    n, k = divmod(index + _WIDTH // 2, _WIDTH)
    return n, k - _WIDTH // 2


class _EntryTable(Table):
    def label(self, n: object) -> str:
        assert isinstance(n, int)
        return f"{self.name}({','.join(map(brief, _place(n)))})"


class RuleGrid:
    """A `Grid`, from the text of a rule. `given` has the cases for single entries, by row and
    column, and `general` has the others."""

    def __init__(self, wording: Wording, citations: Citations) -> None:
        assert wording.name
        self.table = _EntryTable(wording.name, self._by_the_rule)
        resolver = TriangleResolver(wording.text, wording.name, citations, self._read)
        self.name, self.notes = wording.name, resolver.source.notes
        self.parameters = {parameter.name for parameter in resolver.parameters}
        self.stated = resolver.extent
        self.evaluator = evaluator = SeriesDomain(resolver.source, resolver.variable, {})
        for helper in (SequenceTable(evaluator, each) for each in resolver.sequences.values()):
            helper.table.group = self.table.group
            helper.start(())

        def rank(case: EntryCase) -> tuple[bool, int, bool]:
            return case.otherwise, case.letters, not case.conditions

        # Each case with its test and its value, the most particular first.
        self.cases = {
            case: [
                IndexFormula(evaluator, {ROW: ROW, COLUMN: COLUMN}, u)
                for u in (case.test, case.value)
            ]
            for case in sorted(resolver.cases, key=rank)
        }
        # A text may give many single entries, so those are looked up and not tested one by one.
        self.general, self.given = list[EntryCase](), dict[int, dict[int, list[EntryCase]]]()
        for case in self.cases:
            if place := case.place:
                self.given.setdefault(place[0], {}).setdefault(place[1], []).append(case)
            else:
                self.general.append(case)
        reading = [self.reads_entries(case) for case in self.cases]
        self.recursive = any(reading)
        self.extent = Extent(
            evaluator, resolver.cases, resolver.extent, bool(wording.antidiagonals)
        )
        self._settle_the_corner()
        if all(r or case.value == ZERO for r, case in zip(reading, self.cases)) and self.recursive:
            if not any(self._first_entries()):
                example = f"{self.name}({self.first_row},{self.span(self.first_row)[0]}) = 1"
                raise DomainError(f"the recurrence has no first entry; give one, such as {example}")

    def reads_entries(self, case: EntryCase) -> bool:
        return any(isinstance(u, Apply) and u.function.name == self.name for u in case.value.walk())

    def _start_afresh(self) -> None:
        self.rows, self._filled = _Rows(self.extent.span), 0
        self.table.known.clear()
        spans = ((n, self.span(n)) for n in range(_LATEST_FIRST_ROW))
        if (first := next((n for n, (low, high) in spans if low <= high), None)) is None:
            raise DomainError("the ranges of n and k leave no entry")
        self.first_row = first

    def _first_entries(self) -> list[Any]:
        spans = {n: self.span(n) for n in range(self.first_row, self.first_row + _TRIAL_ROWS)}
        ends = {n: int(min(high, low + _TRIAL_ROWS)) for n, (low, high) in spans.items()}
        return [self.entry(n, k) for n in spans for k in range(spans[n][0], ends[n] + 1)]

    def _settle_the_corner(self) -> None:
        """A formula such as n/k, for which no range is given, starts at 1."""
        extent, errors = self.extent, []
        corners = [
            (extent.top, extent.left),
            (1, extent.left),
            *[(0, 1), (1, 1)] * (not self.recursive),
        ]
        for extent.top, extent.left in corners:
            try:
                self._start_afresh()
                self._first_entries()
                break
            except DomainError as error:
                errors.append(error)
        else:
            raise errors[0]
        n = self.first_row + _TRIAL_ROWS
        if "high" in extent.assumed and self.span(n) == (n, n):
            raise DomainError(
                "the range has k >= n, so its rows do not end; give k an upper bound, or say "
                "'square array'"
            )
        self.notes += filter(None, [extent.note(self.first_row), self._disputed_corner()])

    def _disputed_corner(self) -> str | None:
        """A note if two lines of entries, as T(n,0) and T(n,n), differ where they meet."""
        n, values = self.first_row, []
        k = self.span(n)[0]
        for case in self.general if k not in self.given.get(n, ()) else ():
            test, formula = self.cases[case]
            with suppress(DomainError):
                if case.letters == 1 and not self.reads_entries(case) and test(n, k):
                    values.append(formula(n, k))
        if any(value != values[0] for value in values):
            return f"two boundary cases differ at {self.name}({n},{k}), and the first is taken"
        return None

    def span(self, n: int) -> Span:
        return (row := self.rows[n]).low, row.high

    def _rivals(self, case: EntryCase, among: list[EntryCase]) -> list[EntryCase]:
        """The later cases that must agree with it, since nothing says which has the say."""
        return [
            other
            for other in among[among.index(case) + 1 :]
            if case.letters == other.letters != 1
            if not case.letters or (case.conditions and other.conditions)
            if not other.otherwise and other.written_left is not case.written_left
            if not self.reads_entries(case) and not self.reads_entries(other)
        ]

    def _by_the_rule(self, index: int) -> Value:
        place = _place(index)
        candidates = self.given.get(place[0], {}).get(place[1]) or self.general
        for case in candidates:
            test, formula = self.cases[case]
            if case.place or test(*place):
                value = formula(*place)
                for holds, other in map(self.cases.__getitem__, self._rivals(case, candidates)):
                    if holds(*place) and (second := other(*place)) != value:
                        raise DomainError(
                            f"two rules cover it, and give {brief(value)} and {brief(second)}; "
                            "make their ranges disjoint, or write 'otherwise'"
                        )
                return value
        raise Undetermined(f"no case of the rule gives {self.table.label(index)}")

    def _read(self, *places: object) -> Value:
        n, k = (whole_number(place, f"an index of {self.name}") for place in places)
        return value if isinstance(value := self._memoised(n, k), Series) else fmpq(value)

    def _memoised(self, n: int, k: int) -> Any:
        with suppress(KeyError):
            return self.rows[n][k]
        if 2 * abs(k) >= _WIDTH:
            raise LimitError(f"column {brief(k)} is too far out")
        value = self.table(n * _WIDTH + k)
        self.rows[n][k] = value = value if isinstance(value, Series) else indexed.native(value)
        return value

    def entry(self, n: int, k: int) -> Any:
        low, high = self.span(n)
        # An inner entry of a recurrence needs a good part of all those above it.
        is_inner = _ENTRIES_PER_ATTEMPT * (k - low) * (high - k) > (high - low) ** 2 > 0
        if self.recursive and high < inf and is_inner and n > self._filled + _PLAIN_ROWS:
            with unrequested():
                self.rows_below(n)
        return self._memoised(n, k)

    @cached_property
    def _fill(self) -> Callable[[int, int, int], None] | None:
        branches = []
        for case in self.general:
            test, formula = self.cases[case]
            rivals = [self.cases[other][0].term for other in self._rivals(case, self.general)]
            if self.parameters or not test.term or not formula.term or None in rivals:
                return None
            branches += [Branch(None, Mul((test.term, rival))) for rival in rivals if rival]
            branches.append(Branch(formula.term, test.term))
        return indexed.row_filler(branches, ROW, COLUMN, self.name, self.rows)

    def part_of_row(self, n: int, stop: int) -> list[Any]:
        """The entries of row n before column `stop`."""
        row = self.rows[n]
        is_plain = n in self.given or n < self.first_row + threshold(_PLAIN_ROWS, 0)
        check_count(stop - row.low, "this row")
        spend(stop - row.low)
        k = row.low
        while k < stop and not is_plain and self._fill:
            with suppress(*indexed.DECLINED):
                self._fill(n, k, stop)
            is_full = len(row) > row.high - row.low
            k = stop if is_full else next((j for j in range(k, stop) if j not in row), stop)
            if k < stop:
                self._memoised(n, k)
                k += 1
        if is_plain or not self._fill:
            return [self._memoised(n, j) for j in range(row.low, stop)]
        return list(map(row.__getitem__, range(row.low, stop)))

    def rows_below(self, stop: int) -> list[list[Any]]:
        """Of a triangle whose rows end."""
        check_count(max(stop, 0) ** 2 // 2, "this triangle")
        listed, bits = [], 0
        for n in range(self.first_row, stop):
            row, (low, high) = self.rows[n], self.span(n)
            if n < self._filled:
                listed.append(list(map(row.__getitem__, range(low, int(high) + 1))))
                continue
            listed.append(entries := self.part_of_row(n, int(high) + 1))
            self._filled = n + 1
            if entries and not isinstance(middle := entries[len(entries) // 2], Series):
                check_memory(
                    bits := bits + len(entries) * fmpq(middle).height_bits(), "this triangle"
                )
        return listed
