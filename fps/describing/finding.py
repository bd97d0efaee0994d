"""Finding the lines of a description, each within its time."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeVar

from fps.basics.budget import MILLION, NotApplicable, budget, effort_for
from fps.basics.escaping import for_latex
from fps.basics.isolation import ChildStopped, Isolated
from fps.basics.numbers import NumberLike, text, to_integer
from fps.describing import formulas, subjects
from fps.describing.result import Description, Line
from fps.describing.subjects import Subject
from fps.errors import DomainError, EffortError, FPSError
from fps.notation.reader import citations_from, read
from fps.oeis.data import Data
from fps.oeis.matching import is_dead, lookup
from fps.series.core import Series
from fps.series.making import listed
from fps.series.printing import show, value_latex
from fps.series.relations import AlgebraicEquation, Recurrence
from fps.settings import limits
from fps.term_files.reading import Terms

T = TypeVar("T")

# The basis, the text and the LaTeX of each line of one kind.
Found = list[tuple[str, str, str]]

_LOOKED_UP, _MATCHES = 30, 5

# For one line.
_WORK = 10 * MILLION


class _KnownSeries(NamedTuple):
    """An endless series with the subject's terms, and how it is known that it has them."""

    series: Series
    egf: bool
    basis: str
    recurrence: Recurrence | None


def _typed(words: str) -> str:
    return f"\\texttt{{{for_latex(words)}}}"


class _Finder:
    def __init__(self, subject: Subject, data: Data | None, seconds: float) -> None:
        self.subject, self.data, self.seconds = subject, data, seconds
        self.fell_short = False

    def _tried(self, method: Callable[[], T], share: float = 0.3) -> T | None:
        """Several searches may go into one line, so each has a share of its work."""
        with budget(share * _WORK) as search, suppress(NotApplicable, FPSError):
            return method()
        self.fell_short |= search.fell_short
        return None

    @cached_property
    def law(self) -> _KnownSeries:
        """The subject itself, unless only a guess has a recurrence."""
        s = self.subject
        if s.series.order is None and (found := self._tried(lambda: s.series.recurrence(s.egf))):
            return _KnownSeries(s.series, s.egf, s.basis, found)
        if (g := s.guess) is not None and g._step == 1:
            found = self._tried(lambda: g.series.recurrence(g.egf))
            if found or s.series.order is not None:
                return _KnownSeries(g.series, g.egf, "guessed", found)
        return _KnownSeries(s.series, s.egf, s.basis, None)

    @cached_property
    def algebraic(self) -> AlgebraicEquation | None:
        return self._tried(self.law.series.algebraic_equation) if self.law.recurrence else None

    def terms(self) -> Found:
        terms = self.subject.terms()
        basis = "given" if self.subject.listed else "derived"
        return [(basis, ", ".join(map(text, terms)), ", ".join(map(value_latex, terms)))]

    def generating_function(self) -> Found:
        law, given = self.law, self.subject.formula
        label = "E.g.f." if law.egf else "G.f."
        formula = None
        if equation := self.algebraic:
            formula = self._tried(lambda: formulas.solved(law.series, equation))
        if (
            not formula
            and law.recurrence
            and (not given or self.subject.kind != "generating function")
        ):
            formula = self._tried(
                lambda: formulas.hypergeometric(law.series, law.series.recurrence())
            )
        if not formula:
            return []
        latex = rf"\text{{{label}: }} {show(formula, True)}"
        return [(law.basis, f"{label}: {show(formula)}", latex)]

    def equation(self) -> Found:
        law = self.law
        if law.recurrence is None:
            g = self.subject.guess
            return [("guessed", g.equation, g._latex)] if g else []
        found = self.algebraic or self._tried(law.series.differential_equation)
        if found is None or (self.algebraic and len(found.coefficients) == 2):
            return []
        return [(law.basis, found.oeis(law.egf), found.latex())]

    def recurrence(self) -> Found:
        found = self.law.recurrence
        return [(self.law.basis, found.oeis(), found.latex())] if found else []

    def closed_form(self) -> Found:
        form = self.law.series.closed_form(self.law.egf)
        return [(self.law.basis, str(form), form.latex())]

    def asymptotics(self) -> Found:
        """A law from the subject's own formula is worth more than one from a guess."""
        s, law = self.subject, self.law
        own = self._tried(lambda: s.series.asymptotics(egf=s.egf), 1) if not s.listed else None
        if (own is None or not own.derived) and law.basis == "guessed":
            if (
                other := self._tried(lambda: law.series.asymptotics(egf=law.egf), 1)
            ) and other.derived:
                return [("guessed", str(other), other.latex())]
        found = s.series.asymptotics() if s.listed else own
        return (
            [(s.basis if found.derived else "estimated", str(found), found.latex())]
            if found
            else []
        )

    def match(self) -> Found:
        terms = self.subject.terms()
        if not self.subject.is_triangle:
            terms = max(terms, self.subject.first(_LOOKED_UP), key=len)
        if self.data is None or any(isinstance(term, Series) for term in terms):
            return []
        said = [str(m) for m in lookup(terms, self.data) if not is_dead(m, self.data)][:_MATCHES]
        return [("matched", words, _typed(words)) for words in said]

    def __call__(self, kind: str) -> Found:
        """An EffortError says that more effort might have found a line."""
        self.fell_short = False
        try:
            with limits.override(effort=effort_for(self.seconds)):
                found: Found = getattr(self, kind.replace(" ", "_"))()
        except FPSError as error:
            if kind == "terms":
                raise
            found, self.fell_short = [], self.fell_short or isinstance(error, EffortError)
        if self.fell_short and not found:
            raise EffortError("out of effort; raise --seconds or fps.limits.effort")
        return found


def findings(
    subject: Subject, data: Data | None, seconds: float, missing: dict[str, str]
) -> Iterator[Line]:
    """`missing` is told of each kind that gives no line."""
    if isinstance(seconds, bool) or not seconds > 0:
        raise DomainError("the time for a line must be more than 0 seconds")
    kinds = ["terms", "generating function", "equation", "recurrence", "closed form", "asymptotics"]
    child = Isolated(_Finder(subject, data, seconds))
    texts, said = set[str](), set[str]()
    if not subject.offset_is_known:
        missing["offset"] = "the offset is unknown in this data, so the first term is taken as a(0)"
    try:
        for kind in kinds + ["match"] * (data is not None):
            try:
                lines = [Line(kind, *parts) for parts in child(seconds, kind)]
            except (ChildStopped, EffortError) as error:
                lines, missing[kind] = [], str(error)
            if not lines:
                missing.setdefault(kind, "")
            if kind == "terms" and (given := subject.formula):
                lines.append(Line(subject.kind, "given", given, _typed(given)))
            for line in lines:
                if (bare := re.sub("[ *]", "", line.text)) not in texts:
                    texts.add(bare)
                    said.add(line.kind)
                    yield line
        # A generating function is its own equation.
        if "generating function" in said:
            said.add("equation")
        for kind in said & missing.keys():
            if not missing[kind]:
                del missing[kind]
    finally:
        child.close()


def describe(
    subject: str | Series | Terms | Iterable[NumberLike],
    *,
    egf: bool = False,
    offset: int = 0,
    count: int | None = None,
    data: Data | None = None,
    seconds: float = 10,
) -> Description:
    """What fps can say of a formula, a recurrence, a series, an A-number or terms.

    `egf` is for a formula or a series, and `offset` for terms. `count` is how many terms to show.
    With `data`, entries are looked up and may be cited. A line is given up after `seconds`.

    >>> print(describe("a(n) = 2*a(n-1) + 1, a(0) = 0")[-2])
    derived    a(n) = 2^n - 1
    """
    if not (data is None or isinstance(data, Data)):
        raise TypeError(f"data must be an oeis.Data, not {type(data).__name__}")
    offset = to_integer(offset, "the offset")
    if offset if isinstance(subject, str | Series) else egf:
        raise DomainError("egf goes with a formula or a series, and offset with terms")
    if isinstance(subject, str) and re.fullmatch(r"A\d{6}", subject):
        chosen = subjects.of_entry(subject, data, count)
    elif isinstance(subject, str):
        chosen = subjects.of_reading(read(subject, citations=citations_from(data)), egf, count)
    elif isinstance(subject, Series):
        chosen = subjects.of_series(subject, egf, count)
    elif isinstance(subject, Terms):
        chosen = subjects.of_terms(Terms(subject.terms, offset or subject.offset), count)
    else:
        chosen = subjects.of_terms(Terms(listed(subject), offset), count)
    found = Description()
    found += findings(chosen, data, seconds, found.missing)
    return found
