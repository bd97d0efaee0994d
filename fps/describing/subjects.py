"""The sequence that is described, from a formula, a series or terms."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import ceil, isqrt
from typing import Any

from fps import transforms
from fps.basics.budget import MILLION, BudgetExceeded, budget
from fps.basics.numbers import to_count, to_number, to_rational
from fps.errors import DomainError, FPSError, LimitError
from fps.guessing.result import Guess
from fps.guessing.search import guess
from fps.notation.classics import CLASSICS
from fps.notation.reader import Reading, parse
from fps.oeis.data import Data
from fps.series.core import Series
from fps.series.inspection import (
    check_domain,
    first_exponent,
    head_below,
    parameters_of,
    proved_step,
)
from fps.series.making import ogf, x
from fps.term_files.reading import Terms
from fps.triangles.grid import RuleGrid
from fps.triangles.result import Triangle

# By default so many terms or rows are shown, and a guess about a series is made from so many terms.
_SHOWN, _ROWS, _GUESSED_FROM = 20, 8, 80

# A guess is tested on its series with this much work: on all terms up to these multiples of the
# number that suggested it, and then on single terms up to this index.
_TESTING_WORK, _MULTIPLES, _FARTHEST = 3 * MILLION // 2, (2, 4, 16, 64, 256), 10**12

# So many first terms show whether a series is a triangle, and whether it has fractional powers.
_ROWS_SAMPLED, _POWERS_SAMPLED = 6, 12

# A guard against an endless search: one in so many terms is expected not to be 0.
_SPARSEST = 256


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
    # What is said of lines that follow from the series: "guessed" if it may not be the sequence.
    basis: str = "derived"
    offset_is_known: bool = True
    # For a triangle that was given by its entries. The series then has no part in it.
    triangle: Triangle | None = None

    def first(self, count: int) -> list[Any]:
        """The first `count` terms, or as many as are known."""
        stop = self.offset + count
        stop = min(stop, ceil(self.series.truncate(stop).order or 0))
        if self.egf:
            return self.series.egf_terms(max(stop, 0))[self.offset :]
        return self.series[self.offset : stop]

    @cached_property
    def is_triangle(self) -> bool:
        if self.triangle is not None:
            return True
        if len({name for term in self.first(_ROWS_SAMPLED) for name in parameters_of(term)}) == 1:
            with suppress(FPSError):
                return bool(self.series.rows(_ROWS_SAMPLED, self.egf))
        return False

    @property
    def is_about_entries(self) -> bool:
        """A rule for a(n) with a parameter is listed by rows, but its laws are those of a(n)."""
        return self.triangle is not None or (
            self.is_triangle and self.kind == "generating function"
        )

    def _rows(self) -> list[list[Any]]:
        if self.triangle is not None:
            return self.triangle.rows(_ROWS if self.count is None else self.count)
        count = self.offset + _ROWS if self.count is None else self.count
        return self.series.rows(count, self.egf)[self.offset :]

    def shape_keywords(self) -> list[str]:
        """The OEIS's tabl is for rows of 1, 2, 3, ... entries, and its tabf for any others."""
        if not self.is_triangle:
            return []
        return ["tabl" if all(len(row) == n for n, row in enumerate(self._rows(), 1)) else "tabf"]

    def terms(self) -> list[Any]:
        if self.is_triangle:
            return [term for row in self._rows() for term in row]
        return self.first(_SHOWN if self.count is None else self.count)

    @cached_property
    def guess(self) -> Guess | None:
        terms = self.first(
            ceil(self.series.order or 0) - self.offset if self.listed else _GUESSED_FROM
        )
        if any(isinstance(term, Series) for term in terms):
            return None
        guesses = guess(terms, self.offset)
        return next((g for g in guesses if self.listed or self._bears_out(g, len(terms))), None)

    def _bears_out(self, g: Guess, known: int) -> bool:
        """Whether a guess from `known` terms holds on all terms much further, and then at scattered
        indices, each for as long as a budget lasts. The first test must reach twice as far."""
        reached = known
        with budget(_TESTING_WORK, essential=False), suppress(BudgetExceeded, LimitError):
            for count in (known * factor for factor in _MULTIPLES):
                if (terms := self.first(count)) != g.terms(len(terms)):
                    return False
                if len(terms) < count:
                    return True
                reached = count
        with budget(_TESTING_WORK // 3, essential=False), suppress(BudgetExceeded, LimitError):
            index = reached
            while (index := 2 * index + isqrt(index)) < _FARTHEST:
                # One index is even and the other odd, in case the guess fails for one parity.
                for i in (index, index + isqrt(index) // 2 * 2 + 1):
                    term = _term(self.series, self.egf, self.offset + i)
                    if term != _term(g.series, g.egf, g._first + g._step * i):
                        return False
        return reached > known


def _term(f: Series, egf: bool, n: int) -> Any:
    return f.egf_term(n) if egf else f[n]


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
    head = head_below(f, _POWERS_SAMPLED)
    if head and (head.start.denominator > 1 or head.step.denominator > 1):
        raise DomainError("a series with fractional powers is no sequence")
    if head and head.start < 0:
        if egf:
            raise DomainError("a series with a pole has no e.g.f. terms")
        offset = int(head.start)
    return Subject(f, egf, offset, _count(count), formula=formula)


def of_triangle(given: Triangle, count: int | None) -> Subject:
    text, grid = given._made_from[0], given._grid
    subject = Subject(0 * x, False, given.first_row, _count(count), triangle=given)
    if isinstance(grid, RuleGrid):
        subject.formula = " ".join(text.split()).rstrip(".")
        subject.kind = "recurrence" if grid.recursive else "closed form"
    return subject


def of_entry(number: str, data: Data | None, count: int | None) -> Subject:
    """A classic by its definition, and any other by its terms."""
    if number in CLASSICS:
        offset, text, _ = CLASSICS[number]
        return of_series(parse(text), False, count, offset)
    if data is None or (entry := data.get(number)) is None:
        raise DomainError(f"{number} is not at hand; give data that has it")
    subject = of_terms(Terms(list(entry.terms), entry.offset or 0), count)
    subject.offset_is_known = entry.offset is not None
    return subject


def _nonzero_terms(f: Series, egf: bool, count: int | None, formula: str) -> Subject:
    """The series without its zeros. First those go that the formula proves to be 0. If others show,
    what is left is a finite list; if none does, it is only a guess that there are no more."""
    if (start := first_exponent(f, _SPARSEST)) is None:
        raise DomainError("this series shows no nonzero term")
    step = proved_step(f)
    f = transforms.multisection(transforms.laplace(f) if egf else f, step, int(start) % step)
    subject = of_series(f, False, count, formula=formula)
    wanted = max(count or 0, _GUESSED_FROM)
    terms = subject.first(size := int(start) // step + (count or _SHOWN))
    with budget(_TESTING_WORK, essential=False), suppress(BudgetExceeded):
        while len(terms) == size < _SPARSEST * wanted and sum(map(bool, terms)) < wanted:
            terms = subject.first(size := 2 * size)
    if all(terms[max(int(start) // step - subject.offset, 0) :]):
        subject.basis = "guessed"
        return subject
    return Subject(ogf(list(filter(None, terms))), False, 0, _count(count), formula=formula)


def of_reading(reading: Reading, egf: bool, count: int | None) -> Subject:
    f, prose = reading.series, reading.prose
    text = " ".join(reading.source.text.split()).rstrip(".")
    egf = egf or prose.egf
    if reading.resolver and egf:
        raise DomainError("a rule for a(n) gives the terms themselves, so it takes no egf")
    if not (reading.resolver or prose.labelled):
        label = "E.g.f." if egf else "G.f."
        solved = reading.formula.systems and "satisfies" not in text and "where" not in text
        text = f"{label} satisfies {text}" if solved else f"{label}: {text}"
    step, residue = prose.step, prose.residue
    if not step:
        return _nonzero_terms(f, egf, count, text)
    if step > 1:
        f, egf = transforms.multisection(transforms.laplace(f) if egf else f, step, residue), False
    subject = of_series(f, egf, count, reading.offset, text)
    if reading.resolver:
        cases = [case for defined in reading.resolver.sequences.values() for case in defined.cases]
        subject.kind = "recurrence" if any(case.recursive for case in cases) else "closed form"
    return subject
