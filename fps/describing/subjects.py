"""The sequence that is described, from a formula, a series or terms."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Any

from fps import transforms
from fps.basics.numbers import to_count, to_number, to_rational
from fps.errors import DomainError, FPSError
from fps.guessing.result import Guess
from fps.guessing.search import guess
from fps.notation.classics import CLASSICS
from fps.notation.reader import Reading, parse
from fps.oeis.data import Data
from fps.series.core import Series
from fps.series.inspection import check_domain, head_below, parameters_of
from fps.series.making import ogf, x
from fps.term_files.reading import Terms

_SHOWN, _ROWS, _GUESSED_FROM = 20, 8, 80


@dataclass
class Subject:
    """The terms of `series` from `offset` on, times n! if `egf`. `listed` if they were typed in.

    `formula` is the text that it was read from, and `kind` what sort of line that is.
    """

    series: Series
    egf: bool
    offset: int
    count: int | None
    listed: bool = False
    formula: str = ""
    kind: str = "generating function"

    def first(self, count: int) -> list[Any]:
        """So many terms, or as many as are known."""
        stop = self.offset + count
        stop = min(stop, ceil(self.series.truncate(stop).order or 0))
        if self.egf:
            return self.series.egf_terms(max(stop, 0))[self.offset :]
        return self.series[self.offset : stop]

    @cached_property
    def is_triangle(self) -> bool:
        if len({name for term in self.first(6) for name in parameters_of(term)}) == 1:
            with suppress(FPSError):
                return bool(self.series.rows(6, self.egf))
        return False

    def terms(self) -> list[Any]:
        if self.is_triangle:
            rows = self.series.rows(
                self.offset + _ROWS if self.count is None else self.count, self.egf
            )
            return [term for row in rows[self.offset :] for term in row]
        return self.first(_SHOWN if self.count is None else self.count)

    @cached_property
    def guess(self) -> Guess | None:
        terms = self.first(
            ceil(self.series.order or 0) - self.offset if self.listed else _GUESSED_FROM
        )
        if any(isinstance(term, Series) for term in terms):
            return None
        return next(iter(guess(terms, self.offset)), None)


def _count(count: int | None) -> int | None:
    return None if count is None else to_count(count, "the number of terms")


def of_terms(given: Terms, count: int | None) -> Subject:
    if not (terms := [to_number(to_rational(term, "a term")) for term in given.terms]):
        raise DomainError("there are no terms to describe")
    count = len(terms) if count is None else _count(count)
    return Subject(x**given.offset * ogf(terms), False, given.offset, count, listed=True)


def of_series(
    f: Series, egf: bool, count: int | None, offset: int = 0, formula: str = ""
) -> Subject:
    check_domain(f)
    if (head := head_below(f, 12)) and (head.start.denominator > 1 or head.step.denominator > 1):
        raise DomainError("a series with fractional powers is no sequence")
    if head and head.start < 0:
        if egf:
            raise DomainError("a series with a pole has no e.g.f. terms")
        offset = int(head.start)
    return Subject(f, egf, offset, _count(count), formula=formula)


def of_entry(number: str, data: Data | None, count: int | None) -> Subject:
    """A classic by its definition, and any other by its terms."""
    if number in CLASSICS:
        offset, text, _ = CLASSICS[number]
        return of_series(parse(text), False, count, offset)
    if data is None or (entry := data.get(number)) is None:
        raise DomainError(f"{number} is not at hand; give data that has it")
    return of_terms(Terms(list(entry.terms), entry.offset or 0), count)


def of_reading(reading: Reading, egf: bool, count: int | None) -> Subject:
    f, prose, text = (
        reading.series,
        reading.prose,
        " ".join(reading.source.text.split()).rstrip("."),
    )
    egf = egf or prose.egf
    if reading.resolver and egf:
        raise DomainError("a rule for a(n) gives the terms themselves, so it takes no egf")
    if not (reading.resolver or prose.labelled):
        label = "E.g.f." if egf else "G.f."
        solved = reading.formula.systems and "satisfies" not in text and "where" not in text
        text = f"{label} satisfies {text}" if solved else f"{label}: {text}"
    step, residue = prose.step, prose.residue
    if not step and (head := head_below(f, 24)):
        step = max(int(head.step), 1)
        residue = int(head.start) % step
    if step > 1:
        f, egf = transforms.multisection(transforms.laplace(f) if egf else f, step, residue), False
    found = of_series(f, egf, count, reading.offset, text)
    if reading.resolver:
        cases = [case for defined in reading.resolver.sequences.values() for case in defined.cases]
        found.kind = "recurrence" if any(case.recursive for case in cases) else "closed form"
    return found
