"""Reading a whole text, through the three passes.

`understand` parses it (`syntax`) and resolves its names (`names`), and `read` goes on to evaluate
it (`meaning`). A text that is no formula is tried as a rule for terms (`sequences`).
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING

from fps.basics.numbers import factorial
from fps.basics.switch import was_stored
from fps.errors import DomainError, FPSError, LimitError, ParseError
from fps.expressions.tree import Apply, NamedSequence, RangeFold, Reversion, Unknown
from fps.notation.citations import Citations, Entries
from fps.notation.meaning import oeis_conventions
from fps.notation.meaning.solving import ProgramSolver
from fps.notation.names.outline import survey
from fps.notation.names.program import ContinuedDefinition, Program
from fps.notation.names.resolution import resolve
from fps.notation.source import Source
from fps.notation.syntax import dots, phrases
from fps.notation.syntax.chains import check_nesting, read_chains
from fps.notation.syntax.prose import Prose, read_prose
from fps.notation.vocabulary import INFINITY, USUAL_LETTERS
from fps.series.core import Series, SeriesLike, to_series
from fps.series.inspection import check_domain, head_below
from fps.series.limited import as_far_as_known
from fps.series.making import polynomial
from fps.series.points import Point
from fps.series.storage import remembered
from fps.settings import check_count

if TYPE_CHECKING:
    from fps.notation.sequences.cases import SequenceResolver

# A term such as a(n), F(2k+1) or a_n, with an equals sign after it.
_TERM = re.compile(
    r"\b[A-Za-z]\w*(?:_\{?|[(\[]) ?(?:\d* ?\*? ?)(?:[ijkmn]\b|[a-w] ?[-+] ?\d|\d ?[*+]? ?[a-w]\b)"
)

# A rule that fails on so many first terms, as a(k) = 1/(1-k) does, is meant as a series in k.
_TRIAL_TERMS = 8

# A character counts as so many terms against the limit on size.
_COST_OF_A_CHARACTER = 4
# A guard against slow patterns: in a longer text, dots and phrases are not spelt out.
_LONGEST_SPELT_OUT = 5000

# Functions that start with a fractional power.
_FRACTIONAL = {"eta", "theta2", "cubic_c"}


@dataclass
class Understood:
    """A text after the first two passes. `stated` says whether it names its variable."""

    source: Source
    prose: Prose
    formula: Program
    stated: bool
    # For a text that defines a sequence by its terms.
    resolver: SequenceResolver | None = field(default=None, kw_only=True)


@dataclass
class Reading(Understood):
    """A text with its series. `chosen` has the terms that picked a solution, if it gave none."""

    series: Series
    chosen: dict[Unknown, Sequence[SeriesLike]]
    point: Point | None = None
    # The index of the first term.
    offset: int = 0


def parse(
    text: str,
    variable: str | None = None,
    initial: Sequence[SeriesLike] | None = None,
    at: SeriesLike | str | None = None,
    data: Entries | None = None,
) -> Series:
    """The series that a formula, an equation or a recurrence stands for.

    `text` is written as on paper or in the OEIS. An equation gives its solution, and a rule for
    a(n) gives the ordinary generating function of its terms. `explain` shows how a text is read.

    `variable` is the letter to expand in; other letters become parameters. `initial` lists the
    first coefficients of an equation's solution, or the first terms of a recurrence. With `at`, x
    stands for the variable less that point, or for its inverse if the point is "oo". With `data`,
    an `oeis.Data`, the text may cite entries.

    >>> parse("G.f. A(x) satisfies A(x) = 1 + x*A(x)^2.").coefficients(6)
    [1, 1, 2, 5, 14, 42]
    >>> parse("a(n) = 2*a(n-1) + 1, a(0) = 0").coefficients(6)
    [0, 1, 3, 7, 15, 31]
    """
    initial = None if initial is None else list(initial)
    citations = citations_from(data)
    reading = read(text, variable, initial, at=at, citations=citations)
    # A pickle holds the terms that were cited, so that it opens without the data.
    later = [at, citations.used] if citations.used else [] if at is None else [at]
    # Under "parse", a stored a(k) = ... is the series in k that 0.3.0 made of it.
    if reading.resolver and _head_of_a_rule(reading.prose, variable):
        return remembered(reading.series, "notation.reader.stored_rule", text, initial, *later[1:])
    return remembered(reading.series, "parse", text, variable, initial, *later)


def evaluated(understood: Understood) -> Reading:
    """The third pass, for a text that is given no options."""
    return _read(understood, None, None, None, None)


def stored_rule(text: str, initial: list[SeriesLike] | None, data: Entries | None = None) -> Series:
    """Pickles call this, so it must keep its name and place."""
    series = _as_rule(text, initial, None, citations_from(data)).series
    return remembered(series, "notation.reader.stored_rule", text, initial, data)


def citations_from(data: Entries | None) -> Citations:
    if isinstance(data, str | PathLike) or not (data is None or hasattr(data, "get")):
        raise TypeError(f"data must be an oeis.Data, not {type(data).__name__}")
    return Citations(data, parse)


def point_of(at: SeriesLike | str) -> Point:
    if not isinstance(at, str):
        return Point.of(at)
    if (word := at.strip().lstrip("+")) in (*INFINITY, "∞"):
        return Point(None)
    if word.lstrip("-") in INFINITY:
        raise DomainError("to expand at -oo, put -x for x and expand at oo")
    return Point.of(parse(at, "X"))


def understand(
    text: str,
    variable: str | None,
    eta: str | None = None,
    citations: Citations | None = None,
    as_rule: bool = False,
) -> Understood:
    """Parse a text and resolve its names, without evaluating it.

    `eta` is the built-in function to take that name for, where the text does not say. With
    `as_rule`, b(k) = ... is a sequence, and no series in k.
    """
    if not isinstance(text, str):
        raise TypeError(f"a formula must be a str, not {type(text).__name__}")
    if variable is not None and not (
        len(variable) == 1 and variable.isascii() and variable.isalpha()
    ):
        raise ParseError(f"the variable must be one letter, not {variable!r}")
    check_count(_COST_OF_A_CHARACTER * len(text), "this text")
    check_nesting(text)
    citations = citations or citations_from(None)
    try:
        return _first_two_passes(Source(text, citations=citations), variable, eta, as_rule)
    except ParseError as error:
        if len(text) < _LONGEST_SPELT_OUT:
            plain, notes = dots.spelt_out(phrases.spelt_out(text))
            if plain != text:
                with suppress(ParseError):
                    source = Source(plain, notes, citations=citations)
                    return _first_two_passes(source, variable, eta, as_rule)
        raise error from None


def _first_two_passes(
    source: Source, variable: str | None, eta: str | None, as_rule: bool
) -> Understood:
    prose = read_prose(source.text, source.citations)
    source.notes += prose.notes
    if eta:
        prose.aliases.setdefault("eta", eta)
    if not as_rule:
        try:
            with _within_the_stack():
                outline = survey(source, read_chains(source, prose, variable), prose, variable)
                formula = resolve(source, outline)
            return Understood(source, prose, formula, bool(variable or prose.variable))
        except ParseError:
            if variable or prose.labelled or not _defines_terms(prose.text):
                raise
    from fps.notation.sequences import cases, statements  # Most texts do without.

    source = Source(source.text, citations=source.citations)
    with _within_the_stack():
        resolver = cases.SequenceResolver(
            source, statements.read_statements(source, prose.text), prose.aliases
        )
    return Understood(source, prose, resolver.formula(), True, resolver=resolver)


def _head_of_a_rule(prose: Prose, variable: str | None) -> str | None:
    """The b of b(k) = ..., which may be a sequence or a series in k."""
    match = re.match(r"\s*([A-Za-z])\([ijkm]\)\s*=", prose.text)
    return match[1] if match and not (variable or prose.labelled or prose.variable) else None


def _defines_terms(text: str) -> bool:
    """Whether its first equation is about the terms of a sequence, and some rule follows."""
    left, equals, _ = re.sub(r"^\s*(?i:for|if)\b[^,:]*", "", text).partition("=")
    single = re.fullmatch(r"\W*[A-Za-z]\w*?(?:_\d+|[(\[]-?\d+[)\]])\s*", left)
    # With any other letter, as in a(p) = 2*a(p-1), a shifted term on the right has to show it.
    single = single or re.fullmatch(r"\W*[A-Za-z]\w*?(?:_[a-w]|[(\[][a-w][)\]])\s*", left)
    rule = _TERM.search(text if single else left) and not re.search(
        r"(?i:sum|prod)|\bx\b|where", left
    )
    return bool(equals and rule)


@contextmanager
def _within_the_stack() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError("the formula is nested too deeply") from None


def read(
    text: str,
    variable: str | None = None,
    initial: Sequence[SeriesLike] | None = None,
    egf: bool | None = None,
    at: SeriesLike | str | None = None,
    citations: Citations | None = None,
) -> Reading:
    """`parse`, with all that was learnt of the text.

    Unless `egf` is None, `initial` holds the terms of a sequence, which are divided by n! if `egf`
    or the text's label says that the series is exponential.
    """
    understood = understand(text, variable, citations=citations)
    # For a(k) = ... the sequence is tried first, and for b(k) = ... the series in k.
    head = None if understood.resolver else _head_of_a_rule(understood.prose, variable)
    if head == "a" and not was_stored():
        with suppress(FPSError):
            head_below((reading := _as_rule(text, initial, at, citations)).series, _TRIAL_TERMS)
            return reading
    try:
        return _read(understood, variable, initial, egf, at)
    except DomainError:
        if head:
            return _as_rule(text, initial, at, citations)
        # In a(n) = binomial(a, n), the second a was taken for the series itself.
        if not (understood.resolver or variable) and re.match(r"\s*[a-z]\(n\)\s*=", text):
            with suppress(FPSError):
                return _as_rule(text, initial, at, citations)
        raise


def _as_rule(
    text: str,
    initial: Sequence[SeriesLike] | None,
    at: SeriesLike | str | None,
    citations: Citations | None,
) -> Reading:
    rule = understand(text, None, citations=citations, as_rule=True)
    return _read(rule, None, initial, None, at)


def _looks_up_without_end(understood: Understood) -> bool:
    """Whether it takes ever more terms from an entry that has only so many."""
    if not (citations := understood.source.citations) or not (citations.used or citations.own):
        return False
    parts = list(understood.formula.walk())
    functions = [part.function for part in parts if isinstance(part, Apply)]
    cited = (citations(f.name) for f in functions if isinstance(f, NamedSequence))
    endless = any(isinstance(p, RangeFold) and None in (p.first, p.last) for p in parts)
    endless = endless or any(isinstance(f, ContinuedDefinition) for f in functions)
    return bool(understood.resolver) or (endless and any(c and not c.endless for c in cited))


def _read(
    understood: Understood,
    variable: str | None,
    initial: Sequence[SeriesLike] | None,
    egf: bool | None,
    at: SeriesLike | str | None,
) -> Reading:
    source, prose, formula = understood.source, understood.prose, understood.formula
    points = [point_of(p) for p in (at, prose.point) if p is not None]
    if points and points[0] != points[-1]:
        raise DomainError("the text names another point of expansion")
    if points and not points[0].is_origin:
        defined = understood.resolver or formula.systems or initial is not None
        if defined or prose.reverted or prose.step != 1:
            raise DomainError("only a plain formula can be expanded at another point than 0")
        with _within_the_stack():
            evaluator = ProgramSolver(source, formula, False).solve(None)
            shifted = points[0].variable(formula.variable.name)
            series = evaluator.series(formula.main, {formula.variable: shifted})
        reading = Reading(source, prose, formula, understood.stated, series, {}, points[0])
    elif understood.resolver:
        from fps.notation.sequences import tabulation

        with _within_the_stack():
            series, offset = tabulation.generating_function(understood.resolver, initial)
        reading = Reading(**vars(understood), series=series, chosen={}, offset=offset)
    else:
        if initial is not None and egf is not None and (egf or prose.egf):
            initial = [to_series(term) / factorial(n) for n, term in enumerate(initial)]
        reading = _at_origin(understood, variable, initial)
    if _looks_up_without_end(understood):
        reading.series = as_far_as_known(reading.series)
    return reading


def _at_origin(
    understood: Understood, variable: str | None, initial: Sequence[SeriesLike] | None
) -> Reading:
    """If the text fails, but would work in another of its letters, the error names that one."""
    rivals = [p.name for p in understood.formula.parameters if p.name in USUAL_LETTERS]
    try:
        reading = _with_conventions(understood, variable, initial)
        if rivals and not understood.stated:
            check_domain(reading.series)
    except DomainError as error:
        for letter in rivals if not understood.stated else ():
            if _is_readable_in(understood.source, letter, initial):
                raise DomainError(
                    f"{error} The variable was taken to be {understood.formula.variable.name}. "
                    f"If it is {letter}, add 'in powers of {letter}'."
                ) from None
        raise
    return reading


def _is_readable_in(source: Source, variable: str, initial: Sequence[SeriesLike] | None) -> bool:
    with suppress(FPSError):
        check_domain(read(source.text, variable, initial, citations=source.citations).series)
        return True
    return False


def _with_conventions(
    understood: Understood, variable: str | None, initial: Sequence[SeriesLike] | None
) -> Reading:
    source, prose, formula = understood.source, understood.prose, understood.formula
    with _within_the_stack():
        solver = ProgramSolver(source, formula, prose.labelled)
        evaluator = solver.solve(initial)
        series = evaluator.series(formula.main, {})
        if initial is not None and not series.agrees_with(polynomial(initial), len(initial)):
            raise DomainError("the initial terms contradict the formula")
        if prose.reverted:
            main = formula.main
            formula = formula.replace(main=Reversion(main, formula.variable, at=main.at))
            series = evaluator.series(formula.main, {})
        if prose.labelled and (calls := formula.calls()) & _FRACTIONAL:
            if "eta" in calls and (plain := _with_plain_eta(understood, variable, series)):
                return plain
            formula = oeis_conventions.in_whole_powers(source, formula, series)
            series = evaluator.series(formula.main, {})
    return Reading(source, prose, formula, understood.stated, series, solver.chosen)


def _with_plain_eta(understood: Understood, variable: str | None, series: Series) -> Reading | None:
    """PARI's eta has no factor q^(1/24). This is that reading, if the powers show it is meant."""
    source, (start, steps) = understood.source, oeis_conventions.grid(series)
    in_x = understood.formula.variable.name == "x"
    if "eta" in understood.prose.aliases or not (steps > 1 or (in_x and start.denominator > 1)):
        return None
    try:
        other = _with_conventions(
            understand(source.text, variable, "euler_product", source.citations), variable, None
        )
        first, others = oeis_conventions.grid(other.series)
    except FPSError:
        return None
    if first.denominator > 1 or others > 1 or "eta" in other.formula.calls():
        return None
    if steps > 1 and not other.formula.calls() & _FRACTIONAL:
        raise source.error(
            source.text.find("eta"),
            "eta may be Dedekind's function, which mixes fractional powers here, or PARI's, which "
            "has no factor q^(1/24); write DedekindEta or EulerProduct",
        )
    if steps > 1 or not oeis_conventions.same_but_for_a_power(series, other.series):
        return None
    other.source.note("eta is taken without its factor x^(1/24), as in PARI")
    return other
