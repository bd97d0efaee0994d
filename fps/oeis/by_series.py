"""Generating functions against an entry's terms."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import ceil, factorial
from time import thread_time
from typing import Any

from fps.basics.patience import expired
from fps.errors import FPSError
from fps.notation.citations import Citations
from fps.notation.reader import Reading, read, understand
from fps.oeis import lines, verdicts
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict
from fps.series.core import Series
from fps.series.inspection import first_exponent

_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5)

_HEAD = r"[A-Za-z](?:\([a-z](?:, ?[a-z])?\))?"
_LABEL = re.compile(
    rf"(?P<label>{lines.GF}|Expansion of(?: {lines.GF})?)"
    rf"(?P<aside> ?\([^()]*\)(?=:)| (?:for|with|of) [^:=]{{1,60}}(?=:))?"
    rf"\s*(?::=?|=| is(?: given by)?:?| equals)?\s*"
)


class _Coefficients:
    """Those of a series, read in stages, so that a slow one gives as many as there is time for."""

    def __init__(self, f: Series, egf: bool) -> None:
        self.f, self.egf, self.values = f, egf, list[Any]()
        self.first = min(ceil(first_exponent(f, 8) or 0), 0)
        self._seconds, self._ended = 0.0, False

    def __call__(self, n: int) -> Any:
        """None if it is unknown."""
        while n >= self.first + len(self.values):
            stop = min(max(2 * len(self.values), 12), max(n + 6, len(self.values) * 5 // 4))
            if self._ended or expired() or self._seconds > 0.6:
                return None
            start = thread_time()
            known = self.f.truncate(stop)
            self._ended = (order := known.order or 0) < stop
            self.values, self._seconds = known[self.first : ceil(order)], thread_time() - start
        value = self.values[n - self.first] if n >= self.first else 0
        return value * factorial(n) if self.egf and n > 0 else value


def _agreement(entry: Entry, value: Callable[[int], Any], loose: int) -> int | None:
    """How many terms are known and right, or None if one after the first `loose` is wrong."""
    count = 0
    for n, term in enumerate(entry.terms[loose:], (entry.offset or 0) + loose):
        if (found := value(n)) is None:
            break
        if isinstance(found, Series) or found != term:
            return None
        count += 1
    return count


def compared(entry: Entry, f: Series, egf: bool, step: int = 1, residue: int = 0) -> Verdict:
    """As it stands; else shifted, in every second or further power, or but for the first term."""
    c, offset, known = _Coefficients(f, egf), entry.offset or 0, len(entry.terms)
    present = [n for n in range(c.first, 26) if c(n)]
    gaps = [b - a for a, b in zip(present, present[1:])]
    readings = [(max(step, 1), residue)]
    if gaps and min(gaps) > 1 and all(gap % min(gaps) == 0 for gap in gaps):
        readings.append((min(gaps), present[0] % min(gaps)))
    aligned = (
        [present[0] - offset - next((i for i, t in enumerate(entry.terms) if t), 0)]
        if present
        else []
    )
    for loose, (stride, start), shift in product((0, 1), readings, (*_SHIFTS, *aligned)):
        count = _agreement(entry, lambda n: c(stride * (n + shift) + start), loose)  # noqa: B023
        if count is not None and (count >= verdicts.LEAST_TERMS or not (shift or loose)):
            notes = [f"at the powers {stride}*n + {start}"] * (stride > 1) + [
                "but for the first term"
            ] * loose
            return verdicts.agrees(count, count + loose, known, shift, ", ".join(notes))
    stride, start = readings[0]
    n, term = next(
        (n, t)
        for n, t in enumerate(entry.terms, offset)
        if isinstance(c(stride * n + start), Series) or c(stride * n + start) != t
    )
    return verdicts.differs(n, term, c(stride * n + start))


def _flattened(
    rows: Sequence[Sequence[Any]], first: int, low: int, excess: int | None
) -> list[Any]:
    """Row n runs from k = low to n + excess, or to its degree."""
    found: list[Any] = []
    for n, row in enumerate(rows[first:], first):
        stop = len(row) if excess is None else n + excess + 1
        found += [*row, *[0] * (stop - len(row))][low:stop]
    return found


def _as_triangle(entry: Entry, f: Series, egf: bool) -> Verdict:
    known, offset = len(entry.terms), entry.offset or 0
    rows: list[list[Any]] = []
    for count in (8, 14, 22):
        if sum(map(len, rows)) < 2 * known and not expired():
            rows = f.rows(count, egf)
    for first, low, excess in product((offset, 0, 1, 2, 3), (0, 1, 2), (0, -1, None, 1, -2)):
        found = _flattened(rows, max(first, 0), low, excess)
        count = min(len(found), known)
        if count > verdicts.LEAST_TERMS and found[:count] == entry.terms[:count]:
            return verdicts.agrees(count, count, known, first - offset, "by rows")
    found = _flattened(rows, max(offset, 0), max(offset, 0), 0)
    for n, (term, value) in enumerate(zip(entry.terms, found), offset):
        if isinstance(value, Series) or term != value:
            return verdicts.differs(n, term, value, "by rows")
    return verdicts.unread("it gives too few rows")


def _judged(entry: Entry, reading: Reading) -> Verdict:
    prose = reading.prose
    if not reading.formula.parameters:
        return compared(entry, reading.series, prose.egf, prose.step, prose.residue)
    if len(reading.formula.parameters) > 1 or not {"tabl", "tabf"} & {*entry.keywords}:
        return verdicts.unread(
            f"it has the parameter {reading.formula.parameters[-1].name}, and the entry is no "
            "triangle in that"
        )
    return _as_triangle(entry, reading.series, prose.egf)


def _starts(entry: Entry, egf: bool) -> Iterator[list[Any]]:
    """First coefficients, to pick the solution of an equation."""
    offset = min(max(entry.offset or 0, 0), 20)
    for before in ([0] * offset, [1] + [0] * (offset - 1))[: 1 + bool(offset)]:
        yield from (before + entry.terms[:count] for count in (1, 2, 4))


def _readings(entry: Entry, text: str, citations: Citations) -> Iterator[Reading | FPSError]:
    understood = understand(text, None, citations=citations)
    formula, egf = understood.formula, understood.prose.egf
    letters = [
        None,
        *(
            p.name
            for p in formula.parameters
            if len(formula.parameters) == 1 and not understood.stated
        ),
    ]
    for variable, initial in product(
        letters,
        [None, *(_starts(entry, egf) if formula.systems and not formula.parameters else ())],
    ):
        try:
            yield read(text, variable, initial, egf, citations=citations)
        except FPSError as error:
            yield error


def _tested(entry: Entry, text: str, citations: Citations) -> Verdict:
    """The first reading that agrees, or else the plainest."""
    found = []
    for reading in _readings(entry, text, citations):
        try:
            found.append(
                verdicts.unread(reading)
                if isinstance(reading, FPSError)
                else _judged(entry, reading)
            )
        except FPSError as error:
            found.append(verdicts.unread(error))
        if found[-1].status == "agrees" or expired():
            break
        if (
            found[-1].status == "differs"
            and isinstance(reading, Reading)
            and reading.formula.systems
        ):
            found[-1] = (
                verdicts.unread("no solution that was tried has the entry's terms")
                if reading.chosen
                else found[-1]
            )
    if found[-1].status == "agrees" and isinstance(reading, Reading):
        notes = [note for note in reading.source.notes if "continued fraction" in note]
        return replace(found[-1], note=", ".join(filter(None, [found[-1].note, *notes])))
    return found[0]


def _used(main: str, clauses: list[str]) -> tuple[str, list[str]]:
    """The clauses that the formula needs, and the others."""
    needed, text = set[int](), main
    for _ in clauses:
        for i, clause in enumerate(clauses):
            name = re.match(r"[\s,;]*(?:(?:where|with|and|for) )?(?:the )?([A-Za-z]\w*)", clause)
            joined = i - 1 in needed and re.match(r"\s*(?:is|in|as) |, cf\.", clause)
            if i not in needed and (
                joined or (name and re.search(rf"(?<![A-Za-z]){name[1]}(?![A-Za-z])", text))
            ):
                needed.add(i)
                text += clause
    return "".join(clauses[i] for i in sorted(needed)), [
        c for i, c in enumerate(clauses) if i not in needed
    ]


def _versions(text: str) -> Iterator[tuple[str, bool]]:
    """The formula as it stands, then with less and less of it; each with whether nothing doubtful
    was left out."""
    yield text, True
    if (label := _LABEL.match(text)) is None:
        return
    main, *rest = lines.clauses(text[label.end() :]) or [""]
    head = "E.g.f.: " if re.search(r"(?i)^e\.? ?g|exponential|of e\.", label["label"]) else "G.f.: "
    main = re.sub(
        rf"^({_HEAD})(?: ?= ?[^=]*?)? (satisfies|obeys)\b"
        r"(?:[a-zA-Z ]*(?:equation|relation|ODE))?:?",
        r"\1 satisfies",
        main,
    )
    sides = lines.members(main)
    named = len(sides) > 1 and re.fullmatch(_HEAD, sides[0])
    options = [main]
    if "satisfies" in main or not named and len(sides) > 2:
        options += [" = ".join(sides[:2])]
    if "satisfies" not in main:
        options += [
            f"{sides[0]} = {side}" if named else side
            for side in sides[bool(named) :]
            if not re.search(r"\+ ?\.\.\.", side)
        ]
    for option in dict.fromkeys(options):
        for count in range(len(rest), -1, -1):
            kept, dropped = _used(option, rest[:count])
            yield (
                head + option + kept,
                not label["aside"] and all(map(lines.is_harmless, [*dropped, *rest[count:]])),
            )


def check(entry: Entry, text: str, citations: Citations) -> Verdict:
    first: Verdict | None = None
    for version, whole in dict.fromkeys(_versions(text)):
        try:
            verdict = _tested(entry, version, citations)
        except FPSError as error:
            verdict = verdicts.unread(error)
        if verdict.status == "agrees" or (verdict.status == "differs" and whole):
            return verdict
        if verdict.status == "differs":
            verdict = verdicts.unread(
                "it differs, but words that could not be read may account for that"
            )
        first = first or verdict
        if expired():
            break
    assert first
    return first
