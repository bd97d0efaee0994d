"""Finding the lines of a description, each within its time."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import chain
from typing import NamedTuple, TypeVar

from fps import transforms
from fps.basics.budget import MILLION, NotApplicable, budget, effort_for
from fps.basics.escaping import for_latex
from fps.basics.isolation import ChildStopped, Isolated
from fps.basics.numbers import NumberLike, text, to_integer
from fps.describing import formulas, subjects
from fps.describing.result import Description, Line
from fps.describing.subjects import Subject
from fps.errors import DomainError, EffortError, FPSError
from fps.expressions.tree import Expr
from fps.notation.reader import citations_from, read
from fps.oeis.data import Data
from fps.oeis.matching import is_dead, lookup
from fps.proofs.outcomes import SeriesClaim
from fps.proofs.result import are_equal
from fps.series import naming
from fps.series.core import Series
from fps.series.eta_forms import eta_quotient
from fps.series.making import listed
from fps.series.printing import show, value_latex
from fps.series.relations import AlgebraicEquation, Recurrence
from fps.settings import limits
from fps.term_files.reading import Terms
from fps.triangles.result import Triangle, is_only_a_triangle, triangle
from fps.triangles.statements import TriangleRelation

T = TypeVar("T")

# The basis, the text and the LaTeX of each line of one kind.
_Statements = list[tuple[str, str, str]]

# A lookup uses at least so many terms, however few are shown, and gives at most so many lines.
_LOOKED_UP, _MATCHES = 30, 5

# The budget of work for one line, and the share of it that each of several searches gets.
_WORK, _SHARE = 10 * MILLION, 0.3
# The e.g.f. of a sequence that is known by its o.g.f., or the reverse.
_OTHER = "other generating function"


class _KnownSeries(NamedTuple):
    """An endless series with the subject's terms, and how it is known that it has them."""

    series: Series
    egf: bool
    basis: str
    recurrence: Recurrence | None


def _typed(words: str) -> str:
    return f"\\texttt{{{for_latex(words)}}}"


def _has_integers(recurrence: Recurrence) -> bool:
    values = chain(*recurrence.coefficients, (recurrence._initial or {}).values())
    return not any(isinstance(value, Series) for value in values)


class _Finder:
    """Each kind of line has a method of its name, which runs in a child process."""

    def __init__(self, subject: Subject, data: Data | None, seconds: float) -> None:
        self.subject, self.data, self.seconds = subject, data, seconds
        self.fell_short = False

    def _tried(self, method: Callable[[], T], share: float = _SHARE) -> T | None:
        """The method's result, or None if it fails or needs more than its share of the work."""
        with budget(share * _WORK) as search, suppress(NotApplicable, FPSError):
            return method()
        self.fell_short |= search.fell_short
        return None

    @cached_property
    def known(self) -> _KnownSeries:
        """The subject itself, unless only a guess has a recurrence."""
        s = self.subject
        if s.series.order is None and (
            recurrence := self._tried(lambda: s.series.recurrence(s.egf))
        ):
            return _KnownSeries(s.series, s.egf, s.basis, recurrence)
        if (g := s.guess) is not None and g._step == 1:
            recurrence = self._tried(lambda: g.series.recurrence(g.egf))
            if recurrence or s.series.order is not None:
                return _KnownSeries(g.series, g.egf, self.basis_of_guess, recurrence)
        return _KnownSeries(s.series, s.egf, s.basis, None)

    def _basis(self, candidate: Series, egf: bool) -> str:
        """That of the subject, if this is proved to be its generating function."""
        s, own = self.subject, self.subject.series
        if egf != s.egf:
            own = transforms.borel(own) if egf else transforms.laplace(own)
        claim = SeriesClaim(own, candidate, s.offset)
        with budget(_SHARE * _WORK, essential=False), suppress(NotApplicable, FPSError):
            return s.basis if s.series.order is None and are_equal(claim) else "guessed"
        return "guessed"

    @cached_property
    def basis_of_guess(self) -> str:
        g = self.subject.guess
        return self._basis(g.series, g.egf) if g and g._step == 1 else "guessed"

    def _eta_quotient(self) -> _Statements:
        if self.subject.egf or not (
            found := self._tried(lambda: eta_quotient(self.subject.series))
        ):
            return []
        formula, series, is_derived = found
        basis = self.subject.basis if is_derived else self._basis(series, False)
        return [(basis, f"G.f.: {show(formula)}", rf"\text{{G.f.: }} {show(formula, True)}")]

    @cached_property
    def algebraic(self) -> AlgebraicEquation | None:
        return self._tried(self.known.series.algebraic_equation) if self.known.recurrence else None

    def terms(self) -> _Statements:
        terms = self.subject.terms()
        basis = "given" if self.subject.listed else "derived"
        return [(basis, ", ".join(map(text, terms)), ", ".join(map(value_latex, terms)))]

    def _stated(self, formula: Expr | None, egf: bool) -> _Statements:
        if not formula:
            return []
        label = "E.g.f." if egf else "G.f."
        latex = rf"\text{{{label}: }} {show(formula, True)}"
        return [(self.known.basis, f"{label}: {show(formula)}", latex)]

    @property
    def _has_a_formula(self) -> bool:
        """Whether it was given by its generating function, and not by an equation for that."""
        s = self.subject
        return bool(s.formula) and s.kind == "generating function" and "satisfies" not in s.formula

    @cached_property
    def _elementary(self) -> Expr | None:
        known = self.known
        if known.recurrence and _has_integers(known.recurrence) and (equation := self.algebraic):
            if formula := self._tried(lambda: formulas.solved(known.series, equation)):
                return formula
        return None if self._has_a_formula else self._tried(lambda: naming.elementary(known.series))

    @cached_property
    def _other(self) -> Series | None:
        """The exponential generating function, or the ordinary one if that is what is known."""
        change = transforms.laplace if self.known.egf else transforms.borel
        return self._tried(lambda: change(self.known.series)) if self.subject.offset >= 0 else None

    @cached_property
    def _other_elementary(self) -> Expr | None:
        f = self._other
        return None if f is None else self._tried(partial(naming.elementary, f))

    def generating_function(self) -> _Statements:
        if not (known := self.known).recurrence:
            return self._eta_quotient()
        formula = self._elementary
        if not formula and not self._has_a_formula:
            formula = self._tried(lambda: naming.special(known.series))
        return self._stated(formula, known.egf)

    def other_generating_function(self) -> _Statements:
        if not self.known.recurrence or (f := self._other) is None:
            return []
        formula = self._other_elementary
        if not formula and not self._elementary and not self._has_a_formula:
            formula = self._tried(lambda: naming.special(f))
        return self._stated(formula, not self.known.egf)

    def equation(self) -> _Statements:
        known = self.known
        if known.recurrence is None:
            g = self.subject.guess
            return [(self.basis_of_guess, g.equation, g._latex)] if g else []
        equation = self.algebraic or self._tried(known.series.differential_equation)
        if equation is None or (self.algebraic and len(equation.coefficients) == 2):
            return []
        return [(known.basis, equation.oeis(known.egf), equation.latex())]

    def recurrence(self) -> _Statements:
        recurrence = self.known.recurrence
        return [(self.known.basis, recurrence.oeis(), recurrence.latex())] if recurrence else []

    def closed_form(self) -> _Statements:
        form = self.known.series.closed_form(self.known.egf)
        return [(self.known.basis, str(form), form.latex())]

    def asymptotics(self) -> _Statements:
        """A law from the subject's own formula is worth more than one from a guess."""
        s, known = self.subject, self.known
        law = self._tried(lambda: s.series.asymptotics(egf=s.egf), 1) if not s.listed else None
        if (law is None or not law.derived) and known.series is not s.series:
            other = self._tried(lambda: known.series.asymptotics(egf=known.egf), 1)
            if other and other.derived:
                return [(known.basis, str(other), other.latex())]
        law = s.series.asymptotics() if s.listed else law
        return [(s.basis if law.derived else "estimated", str(law), law.latex())] if law else []

    def match(self) -> _Statements:
        terms = self.subject.terms()
        if not self.subject.is_triangle:
            terms = max(terms, self.subject.first(_LOOKED_UP), key=len)
        if self.data is None or any(isinstance(term, Series) for term in terms):
            return []
        said = [str(m) for m in lookup(terms, self.data) if not is_dead(m, self.data)][:_MATCHES]
        return [("matched", words, _typed(words)) for words in said]

    def __call__(self, kind: str) -> _Statements:
        """An EffortError says that more effort might have found a line."""
        self.fell_short = False
        try:
            with limits.override(effort=effort_for(self.seconds)):
                lines: _Statements = getattr(self, kind.replace(" ", "_"))()
        except FPSError as error:
            if kind == "terms":
                raise
            lines, self.fell_short = [], self.fell_short or isinstance(error, EffortError)
        if self.fell_short and not lines:
            raise EffortError("out of effort; raise --seconds or fps.limits.effort")
        return lines


class _TriangleFinder(_Finder):
    @cached_property
    def triangle(self) -> Triangle:
        return self.subject.triangle or triangle(self.subject.series, egf=self.subject.egf)

    def _relation(self, method: Callable[[], TriangleRelation]) -> _Statements:
        if (found := self._tried(method, 3)) is None:
            return []
        return [(self.subject.basis if found.derived else "guessed", found._text, found.latex())]

    def generating_function(self) -> _Statements:
        is_rational = self.subject.triangle and self.triangle._formula is not None
        return (
            self._relation(self.triangle.equation)
            if is_rational and self.triangle._equation
            else []
        )

    def other_generating_function(self) -> _Statements:
        return []

    def equation(self) -> _Statements:
        """That of a recurrence is simpler for the e.g.f., if it has derivatives."""
        if self.subject.triangle is None:
            return super().equation()
        if not self.triangle._equation or self.triangle._formula is not None:
            return []
        exponential = self._relation(lambda: self.triangle.equation(egf=True))
        return exponential or self._relation(self.triangle.equation)

    def recurrence(self) -> _Statements:
        """One that was given is not guessed again."""
        lines = self._relation(self.triangle.recurrence)
        return [line for line in lines if line[0] != "guessed" or self.subject.kind != "recurrence"]

    def closed_form(self) -> _Statements:
        """A formula for the entries, or else for the rows."""
        entries = self._relation(self.triangle.closed_form)
        return entries or ([] if self.subject.triangle else super().closed_form())

    def asymptotics(self) -> _Statements:
        law, lines = self.triangle.limit_law(), _Statements()
        for moment in filter(None, (law.mean, law.variance)):
            basis = self.subject.basis if moment.derived else "estimated"
            lines.append((basis, f"In row n, k has {moment}", moment.latex()))
        if law.kind != "unknown":
            said = ", with ".join([f"The limit law of k is {law.kind}", *law._of_the_pgf()])
            lines.append((self.subject.basis, said, law.latex()))
        return lines


def _found(subject: Subject, data: Data | None, seconds: float) -> Callable[[str], _Statements]:
    """Whether it is a triangle takes terms to tell, so that too waits for the child process."""
    finder = cache(
        lambda: (_TriangleFinder if subject.is_about_entries else _Finder)(subject, data, seconds)
    )
    return lambda kind: finder()(kind)


def findings(
    subject: Subject, data: Data | None, seconds: float, missing: dict[str, str]
) -> Iterator[Line]:
    """The lines, each as soon as it is known. A kind that gives none is entered in `missing`."""
    if isinstance(seconds, bool) or not seconds > 0:
        raise DomainError("the time for a line must be more than 0 seconds")
    kinds = [
        "terms",
        "generating function",
        _OTHER,
        "equation",
        "recurrence",
        "closed form",
        "asymptotics",
    ]
    child = Isolated(_found(subject, data, seconds))
    texts, said = set[str](), set[str]()
    if not subject.offset_is_known:
        missing["offset"] = "the offset is unknown in this data, so the first term is taken as a(0)"
    try:
        for kind in kinds + ["match"] * (data is not None):
            try:
                lines = [Line(kind, *parts) for parts in child(seconds, kind)]
            except (ChildStopped, EffortError) as error:
                lines, missing[kind] = [], str(error)
            if not lines and kind != _OTHER:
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
    subject: str | Series | Triangle | Terms | Iterable[NumberLike],
    *,
    egf: bool = False,
    offset: int = 0,
    count: int | None = None,
    data: Data | None = None,
    seconds: float = 10,
) -> Description:
    """A `Description` of a sequence: its terms, generating function, equation, recurrence, closed
    form and asymptotics, as far as they are found, each marked with how it is known.

    `subject` is a formula or a recurrence as text, a series, a `Triangle`, an A-number, or terms.
    With `egf`, the terms are n! times the coefficients of the formula or series. `offset` is the
    index of the first of the given terms, and `count` is how many terms to show. With `data`, an
    `oeis.Data`, the terms are looked up and entries may be cited. A line is given up after
    `seconds`.

    >>> print(describe("a(n) = 2*a(n-1) + 1, a(0) = 0", seconds=float("inf"))[-2])
    derived    a(n) = 2^n - 1
    """
    if not (data is None or isinstance(data, Data)):
        raise TypeError(f"data must be an oeis.Data, not {type(data).__name__}")
    offset = to_integer(offset, "the offset")
    if offset if isinstance(subject, str | Series | Triangle) else egf:
        raise DomainError("egf goes with a formula or a series, and offset with terms")
    if isinstance(subject, str) and re.fullmatch(r"A\d{6}", subject):
        chosen = subjects.of_entry(subject, data, count)
    elif isinstance(subject, Triangle) or (
        isinstance(subject, str) and is_only_a_triangle(subject, data)
    ):
        given = triangle(subject, egf=egf, data=data) if isinstance(subject, str) else subject
        chosen = subjects.of_triangle(given, count)
    elif isinstance(subject, str):
        chosen = subjects.of_reading(read(subject, citations=citations_from(data)), egf, count)
    elif isinstance(subject, Series):
        chosen = subjects.of_series(subject, egf, count)
    elif isinstance(subject, Terms):
        chosen = subjects.of_terms(Terms(subject.terms, offset or subject.offset), count)
    else:
        chosen = subjects.of_terms(Terms(listed(subject), offset), count)
    description = Description()
    description += findings(chosen, data, seconds, description.missing)
    return description
