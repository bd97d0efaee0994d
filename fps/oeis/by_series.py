"""Generating functions against an entry's terms."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from math import ceil
from typing import Any

from fps.errors import FPSError
from fps.notation.citations import Citations
from fps.notation.reader import Reading, read, understand
from fps.notation.syntax import dots
from fps.oeis import by_rows, frac_entries, lines, verdicts
from fps.oeis.budgeted_coefficients import BudgetedCoefficients
from fps.oeis.by_equations import substituted
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict
from fps.series.core import Series

# A formula's index may be off from the entry's by one of these. The smallest are tried first.
_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5)

# The powers below this show where a series starts, and whether it has only every k-th power.
_SAMPLED = 26

# A guard against a huge offset, for which an equation would be given that many leading zeros.
_MOST_LEADING_ZEROS = 20

_MISSTATED = "in the terms that the line lists"

# "E.g.f.", "Exponential generating function", "Expansion of e.g.f."
_EXPONENTIAL = re.compile(r"(?i)^e\.? ?g|exponential|of e\.")
# The name of a generating function: "A", "A(x)", "G(t, z)"
_HEAD = r"[A-Za-z](?:\([a-z](?:, ?[a-z])?\))?"
# "A(x) satisfies the equation:", "A = A(x) obeys"
_SATISFIES = re.compile(
    rf"^({_HEAD})(?: ?= ?[^=]*?)? (satisfies|obeys)\b(?:[a-zA-Z ]*(?:equation|relation|ODE))?:?"
)
# The end of a list of first terms: "1 + x + ..."
_AND_SO_ON = re.compile(r"\+ ?\.\.\.")
# "G.f.: ", "Expansion of ", or with an aside "E.g.f. (for offset 1): "
_LABEL = re.compile(
    rf"(?P<label>{lines.GF}|Expansion of(?: {lines.GF})?)"
    rf"(?P<aside> ?\([^()]*\)(?=:)| (?:for|with|of) [^:=]{{1,60}}(?=:))?"
    rf"\s*(?::=?|=| is(?: given by)?:?| equals)?\s*"
)


def _agreement(entry: Entry, value: Callable[[int], Any], loose: int) -> int | None:
    """How many terms are known and right, or None if one after the first `loose` is wrong."""
    count = 0
    for n, term in enumerate(entry.terms[loose:], (entry.offset or 0) + loose):
        if (given := value(n)) is None:
            break
        if isinstance(given, Series) or given != term:
            return None
        count += 1
    return count


def compared(entry: Entry, f: Series, egf: bool, step: int = 1, residue: int = 0) -> Verdict:
    c = BudgetedCoefficients(f, egf)
    present = [n for n in range(c.first, _SAMPLED) if c(n)]
    return frac_entries.best(
        entry, lambda part: _compared(entry, lambda n: part(c(n)), present, step, residue)
    )


def _compared(
    entry: Entry, c: Callable[[int], Any], present: list[int], step: int, residue: int
) -> Verdict:
    """Compare as it stands; then shifted, at every k-th power, or without the first term."""
    offset, known = entry.offset or 0, len(entry.terms)
    gaps = [b - a for a, b in zip(present, present[1:])]
    readings = [(max(step, 1), residue)]
    if gaps and min(gaps) > 1 and all(gap % min(gaps) == 0 for gap in gaps):
        readings.append((min(gaps), present[0] % min(gaps)))
    zeros = next((i for i, term in enumerate(entry.terms) if term), 0)
    aligned = [present[0] - offset - zeros] if present else []
    for loose, (stride, start), shift in product((0, 1), readings, (*_SHIFTS, *aligned)):
        count = _agreement(entry, lambda n: c(stride * (n + shift) + start), loose)  # noqa: B023
        if count is not None and (count >= verdicts.LEAST_TERMS or not (shift or loose)):
            notes = [f"at the powers {stride}*n + {start}"] * (stride > 1)
            notes += ["but for the first term"] * loose
            return verdicts.agrees(count, count + loose, known, shift, ", ".join(notes))
    misses = []
    for stride, start in readings:
        values = [c(stride * n + start) for n in range(offset, offset + known)]
        pairs = [pair for pair in zip(entry.terms, values) if pair[1] is not None]
        signs = all(not isinstance(b, Series) and abs(a) == abs(b) for a, b in pairs)
        wrong = (i for i, (a, b) in enumerate(pairs) if isinstance(b, Series) or a != b)
        if (i := next(wrong, None)) is not None:
            misses.append(verdicts.differs(offset + i, *pairs[i], "only the signs differ" * signs))
    return max(misses, key=lambda verdict: (bool(verdict.note), verdict.index))


def _judged(entry: Entry, reading: Reading) -> Verdict:
    prose, parameters = reading.prose, reading.formula.parameters
    if len(parameters) > 1 or (parameters and not {"tabl", "tabf"} & {*entry.keywords}):
        return verdicts.unread(
            f"it has the parameter {parameters[-1].name}, and the entry is no triangle in that"
        )
    try:
        if parameters:
            return by_rows.as_triangle(entry, reading)
        return compared(entry, reading.series, prose.egf, prose.step, prose.residue)
    except FPSError as error:
        return verdicts.unread(error)


def _starts(entry: Entry) -> Iterator[list[Any]]:
    """First coefficients, to pick the solution of an equation."""
    offset = min(max(entry.offset or 0, 0), _MOST_LEADING_ZEROS)
    for before in ([0] * offset, [1] + [0] * (offset - 1))[: 1 + bool(offset)]:
        yield from (before + entry.terms[:count] for count in (1, 2, 4))


def _readings(entry: Entry, text: str, citations: Citations) -> Iterator[Reading | FPSError]:
    understood = understand(text, None, citations=citations)
    formula, egf = understood.formula, understood.prose.egf
    letters: list[str | None] = [None]
    if len(formula.parameters) == 1 and not understood.stated:
        letters.append(formula.parameters[0].name)
    starts = _starts(entry) if formula.systems and not formula.parameters else ()
    for variable, initial in product(letters, [None, *starts]):
        try:
            yield read(text, variable, initial, egf, citations=citations)
        except FPSError as error:
            yield error


def _misstated(reading: Reading, listed: list[str]) -> Verdict | None:
    """A verdict that it differs, if the line lists first terms that are not its formula's."""
    for side in listed if not reading.formula.parameters else ():
        with suppress(FPSError):
            stated = read(dots.spelt_out("=" + side)[0][1:], reading.formula.variable.name).series
            right, given = (
                BudgetedCoefficients(f, reading.prose.egf) for f in (reading.series, stated)
            )
            for n in range(ceil(stated.order or 0)):
                if None not in (pair := (right(n), given(n))) and pair[0] != pair[1]:
                    return verdicts.differs(n, *pair, _MISSTATED)
    return None


def _tested(entry: Entry, text: str, citations: Citations, listed: list[str]) -> Verdict:
    """The verdict on the first reading that agrees, or else on the most literal one."""
    tried: list[Verdict] = []
    for reading in _readings(entry, text, citations):
        if isinstance(reading, FPSError):
            tried.append(verdicts.unread(reading))
            continue
        verdict = _judged(entry, reading)
        if verdict.status == "agrees":
            notes = [note for note in reading.source.notes if "continued fraction" in note]
            return _misstated(reading, listed) or verdicts.noting(verdict, *notes)
        if verdict.status == "differs" and reading.chosen:
            verdict = verdicts.unread("no solution that was tried has the entry's terms")
        tried.append(verdict)
    return tried[0]


def _versions(text: str) -> Iterator[tuple[str, bool]]:
    """The formula as it stands, then with less and less of it; each with whether nothing doubtful
    was left out."""
    yield text, True
    if (label := _LABEL.match(text)) is None:
        return
    main, *rest = lines.clauses(text[label.end() :]) or [""]
    head = "E.g.f.: " if _EXPONENTIAL.search(label["label"]) else "G.f.: "
    main = _SATISFIES.sub(r"\1 satisfies", main)
    sides = lines.members(main)
    named = len(sides) > 1 and re.fullmatch(_HEAD, sides[0])
    options = [main]
    if "satisfies" in main or not named and len(sides) > 2:
        options += [" = ".join(sides[:2])]
    if "satisfies" not in main:
        options += [
            f"{sides[0]} = {side}" if named else side
            for side in sides[bool(named) :]
            if not _AND_SO_ON.search(side)
        ]
    for option in dict.fromkeys(options):
        for count in range(len(rest), -1, -1):
            kept, dropped = lines.needed(option, rest[:count])
            harmless = all(map(lines.is_harmless, [*dropped, *rest[count:]]))
            whole = harmless and not label["aside"] and not re.search(r"\ba\(", main)
            yield head + option + kept, whole


def _other_form_differing(entry: Entry, text: str, citations: Citations) -> Verdict | None:
    """In f = g = h, one form that agrees says nothing of the others."""
    if (label := _LABEL.match(text)) is None or "satisfies" in text:
        return None
    main, *rest = lines.clauses(text[label.end() :]) or [""]
    sides = [side for side in lines.members(main) if not re.fullmatch(_HEAD, side)]
    # With a name in it, the chain may be an equation.
    if len(sides) < 2 or re.search(r"\b[Aa]\(", "".join(sides)):
        return None
    for side in (side for side in sides if "..." not in side):
        verdict = _expanded(entry, label[0] + side + "".join(rest), citations)
        if verdict.status == "differs":
            return verdicts.noting(verdict, f"in the form {side.strip()}")
    return None


def check(entry: Entry, text: str, citations: Citations) -> Verdict:
    verdict = by_rows.by_columns(entry, text, citations) or _expanded(entry, text, citations)
    unsettled = verdict.status != "agrees" and verdict.note != _MISSTATED
    if unsettled and "=" in text and (label := _LABEL.match(text)):
        egf = bool(_EXPONENTIAL.search(label["label"]))
        verdict = substituted(entry, text[label.end() :], egf, citations) or verdict
    if verdict.status == "agrees":
        return _other_form_differing(entry, text, citations) or verdict
    return verdict


def _expanded(entry: Entry, text: str, citations: Citations) -> Verdict:
    """Expand each version, until one agrees, or differs with nothing doubtful left out."""
    first: Verdict | None = None
    listed = [side for side in lines.members(lines.clauses(text)[0])[1:] if "..." in side]
    for version, whole in dict.fromkeys(_versions(text)):
        try:
            verdict = _tested(entry, version, citations, listed)
        except FPSError as error:
            verdict = verdicts.unread(error)
        if verdict.status == "agrees" or (verdict.status == "differs" and whole):
            return verdict
        if verdict.status == "differs":
            verdict = verdicts.DOUBTFUL
        first = first or verdict
    assert first
    return first
