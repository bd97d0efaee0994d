"""Testing the formula lines of an entry against its terms."""

import re
from dataclasses import replace

from fps.basics.budget import MILLION, BudgetExceeded, budget
from fps.errors import FPSError, LimitError
from fps.notation.citations import Entries
from fps.notation.reader import citations_from
from fps.oeis import (
    by_laws,
    by_rows,
    by_series,
    by_terms,
    by_transforms,
    lenient_readings,
    lines,
    proving,
    verdicts,
)
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict

_CHECKS = {
    "series": by_series.check,
    "terms": by_terms.check,
    "riordan": by_rows.check_riordan,
    "transform": by_transforms.check_transform,
    "dirichlet": by_transforms.check_dirichlet,
}

# The budget of work that all the readings of one formula share.
_WORK = 4 * MILLION

# A guard against lines on which the regular expressions would take too long.
_LONGEST_LINE = 5000


class _AsTriangles:
    """Where the data has no keywords, an entry that is cited with two indices may be a triangle."""

    def __init__(self, data: Entries) -> None:
        self.data = data

    def get(self, number: str) -> object:
        entry = self.data.get(number)
        bare = isinstance(entry, Entry) and not entry.keywords
        return replace(entry, keywords=["tabl"]) if bare else entry


def _tested(entry: Entry, kind: str, text: str, data: Entries | None) -> Verdict:
    citations = citations_from(None if data is None else _AsTriangles(data))
    citations.own[entry.number] = entry.offset, entry.terms, entry.keywords
    try:
        return _CHECKS[kind](entry, text, citations)
    except (FPSError, RecursionError) as error:
        return verdicts.unread(error)


def _may_be_cut_off(entry: Entry, formula: lines.Formula, data: Entries | None) -> bool:
    """Whether an infinite sum may be cut off at n, since going further does not make it differ."""
    longer = lenient_readings.cut_off_later(formula.text)
    later = (_tested(entry, formula.kind, text, data) for text in longer)
    return any(v.status != "differs" and "it differs" not in v.note for v in later)


def _verdict(entry: Entry, formula: lines.Formula, data: Entries | None) -> Verdict:
    if formula.kind == "terms" and "~" in formula.text.partition("=")[0]:
        return verdicts.unread("an asymptotic law cannot be tested on an entry's few terms")
    try:
        with budget(_WORK):
            verdict = _tested(entry, formula.kind, formula.text, data)
            if verdict.status == "agrees":
                return verdict
            for text, assumed in lenient_readings.readings(formula.text):
                if (other := _tested(entry, formula.kind, text, data)).status == "agrees":
                    cut_off = lenient_readings.CUT_OFF in assumed
                    if not cut_off or _may_be_cut_off(entry, formula, data):
                        return verdicts.noting(other, *assumed)
    except BudgetExceeded:
        return verdicts.unread(
            "it takes more work than its budget, which fps.limits.effort or --seconds raises"
        )
    except LimitError as error:
        return verdicts.unread(error)
    # "(mod m)" may be a remainder or a congruence, so neither reading can make it differ.
    hedged = formula.hedged or re.search(r"\( ?mod ", formula.text)
    return verdicts.DOUBTFUL if verdict.status == "differs" and hedged else verdict


def check_line(entry: Entry, line: str, data: Entries | None) -> list[Verdict]:
    """A verdict on each formula in the line, or one that says why it has none to test."""
    if len(line) > _LONGEST_LINE:
        outcomes = [verdicts.unread("the line is too long")]
    elif entry.offset is None or not entry.terms:
        outcomes = [verdicts.unread("the entry lacks terms or an offset")]
    elif law := by_laws.is_a_law(line) and by_laws.check(entry, line):
        outcomes = [law]
    else:
        outcomes = [
            replace(_verdict(entry, formula, data), formula=formula.text)
            for formula in lines.formulas(line)
        ]
    outcomes = outcomes or [verdicts.unread("it holds no formula of a kind that fps checks")]
    return [replace(verdict, number=entry.number, line=line) for verdict in outcomes]


def check(entry: Entry, data: Entries | None = None, prove: bool = False) -> list[Verdict]:
    """A `Verdict` on each formula in the formula lines of `entry`, tested on its terms.

    Generating functions, recurrences, closed forms and transforms are read. With `data`, a `Data`,
    they may cite other entries. A line "a(n) ~ ..." is compared with the law that is derived from
    the entry's definition. Agreement is evidence, and no proof. With `prove`, a proof of each
    formula that agrees is sought, from the entry's name or from a line that is no conjecture.

    >>> entry = Entry("A000079", [1, 2, 4, 8, 16, 32], 0, formulas=["a(n) = 2^n.", "a(n) = n+1."])
    >>> [verdict.status for verdict in check(entry)]
    ['agrees', 'differs']
    """
    if not isinstance(entry, Entry):
        raise TypeError(f"check takes an Entry, as read_entries gives, not {type(entry).__name__}")
    citations_from(data)  # This refuses data of a wrong type, even if there are no formulas.
    found = [verdict for line in entry.formulas for verdict in check_line(entry, line, data)]
    if prove:
        return [proving.proved(entry, v, proving.sources(entry, v.line), data) for v in found]
    return found
