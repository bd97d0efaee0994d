"""Generating functions of triangles and square arrays against an entry's terms."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from math import isqrt
from typing import Any

from fps.basics.budget import BudgetExceeded, budget
from fps.errors import DomainError, FPSError
from fps.notation import several
from fps.notation.citations import Citations
from fps.notation.reader import Reading, read
from fps.oeis import frac_entries, lines, verdicts
from fps.oeis.budgeted_coefficients import WORK_FOR_TERMS
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict
from fps.series.core import Series
from fps.triangles.result import triangle

# Rows are expanded in these stages, while they have fewer than twice as many terms as the entry.
_ROW_COUNTS = (8, 14, 22)

# "G.f. of column k: x^k/(1-x)", "E.g.f. for the m-th column is exp(m*x)"
_COLUMN = re.compile(
    rf"(?P<label>{lines.GF}) (?:of|for) (?:the )?(?:(?P<k>[a-m])-th column|column (?P<m>[a-m]))"
    r"(?: ?>=? ?\d)?(?: sequence)?(?::| is:?| =) (?P<body>.*)"
)


def _flattened(
    rows: Sequence[Sequence[Any]], first: int, low: int, excess: int | None
) -> list[Any]:
    """Row n runs from k = low to n + excess, or to its degree."""
    terms: list[Any] = []
    for n, row in enumerate(rows[first:], first):
        stop = len(row) if excess is None else n + excess + 1
        terms += [*row, *[0] * (stop - len(row))][low:stop]
    return terms


def _compared(entry: Entry, rows: Sequence[Sequence[Any]], how: str) -> Verdict:
    return frac_entries.best(
        entry, lambda part: _matched(entry, [[*map(part, r)] for r in rows], how)
    )


def _matched(entry: Entry, rows: Sequence[Sequence[Any]], how: str) -> Verdict:
    """Try the usual layouts of a triangle: its first row, first column and lengths of rows."""
    known, offset = len(entry.terms), entry.offset or 0
    for first, low, excess in product((offset, 0, 1, 2, 3), (0, 1, 2), (0, -1, None, 1, -2)):
        terms = _flattened(rows, max(first, 0), low, excess)
        count = min(len(terms), known)
        if count > verdicts.LEAST_TERMS and terms[:count] == entry.terms[:count]:
            cut = sum(map(bool, terms)) < sum(bool(c) for row in rows[max(first, 0) :] for c in row)
            note = how + ", leaving out entries that lie outside the entry's rows" * cut
            return verdicts.agrees(count, count, known, first - offset, note)
    terms = _flattened(rows, max(offset, 0), max(offset, 0), 0)
    for n, (term, value) in enumerate(zip(entry.terms, terms), offset):
        if isinstance(value, Series) or term != value:
            return verdicts.differs(n, term, value, how)
    return verdicts.unread("it gives too few rows")


def _row_count(entry: Entry) -> int:
    """The rows of a triangle that the entry's terms fill, and a few to spare."""
    return min(isqrt(2 * len(entry.terms)) + 4, _ROW_COUNTS[-1])


def _by_antidiagonals(entry: Entry, reading: Reading) -> Verdict:
    rows = several.multivariate(reading.source.text).antidiagonals(_row_count(entry))
    both = [_compared(entry, way, "by antidiagonals") for way in (rows, [r[::-1] for r in rows])]
    return max(both, key=lambda verdict: verdict.status == "agrees")


def as_triangle(entry: Entry, reading: Reading) -> Verdict:
    rows: list[list[Any]] = []
    try:
        with budget(WORK_FOR_TERMS, essential=False), suppress(BudgetExceeded):
            for count in _ROW_COUNTS:
                if sum(map(len, rows)) < 2 * len(entry.terms):
                    rows = reading.series.rows(count, reading.prose.egf)
    except DomainError:
        if reading.prose.egf:
            raise
        return _by_antidiagonals(entry, reading)
    return _compared(entry, rows, "by rows")


def by_columns(entry: Entry, text: str, citations: Citations) -> Verdict | None:
    """For "G.f. of column k: ...". Authors index columns in too many ways for it to differ."""
    if "tabl" not in entry.keywords or (match := _COLUMN.match(text)) is None:
        return None
    count, egf, columns = _row_count(entry), match["label"][0] in "eE", list[list[Any]]()
    for k in range(count):
        try:
            f = read(
                f"{match['body']}, where {match['k'] or match['m']} = {k}", citations=citations
            ).series
            columns.append(f.egf_terms(count) if egf else f.coefficients(count))
        except FPSError:
            if k:
                raise
            columns.append([0] * count)
    verdict = _compared(entry, list(zip(*columns)), "by columns")
    return verdicts.DOUBTFUL if verdict.status == "differs" else verdict


def check_riordan(entry: Entry, text: str, citations: Citations) -> Verdict:
    """A line often names an array that is only related to the entry, so that cannot differ."""
    rows = triangle(text, data=citations.data).rows(_row_count(entry))
    verdict = _compared(entry, rows, "by rows")
    return verdicts.DOUBTFUL if verdict.status == "differs" else verdict
