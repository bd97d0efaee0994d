"""The commands that start from a formula or a name: table, expand, term and verify."""

from __future__ import annotations

import os
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from fps import classical, families, plot
from fps.basics.exponents import Exponent
from fps.basics.numbers import Number, text, to_count
from fps.cli import formats
from fps.cli.formats import Listing
from fps.cli.terminal import note, progress, replacing, stages, write
from fps.combinatorics.riordan import Riordan
from fps.errors import DomainError, FPSError, ParseError
from fps.notation import several
from fps.notation.citations import CITATION
from fps.notation.explanation import explanation
from fps.notation.reader import Reading, Understood, citations_from, read, understand
from fps.optional import Foreign
from fps.series.core import Coefficient, Series
from fps.series.inspection import head_below
from fps.series.making import polynomial
from fps.series.printing import value_latex
from fps.series.residues import reduced_rows
from fps.series.several import Multivariate
from fps.settings import check_count, limits
from fps.term_files.reading import parse_terms
from fps.triangles.result import Triangle, is_only_a_triangle, triangle

if TYPE_CHECKING:
    from fps.oeis.data import Data

# From so many rows or terms on, a job is long enough for a progress bar.
_MANY_ROWS, _MANY_TERMS = 100, 500

# The terms listed by default, and the powers that are inspected for poles and fractions.
_DEFAULT_COUNT, _SAMPLED = 20, 16

_FAMILIES = {
    "tangent": families.tangent_triangle,
    "secant": families.secant_triangle,
    "arctangent": families.arctangent_triangle,
}


def data_of(args: Namespace, formula: str | None = None) -> Data | None:
    """What --data or FPS_OEIS names. It is not opened for a formula that cites nothing."""
    path = args.data or os.environ.get("FPS_OEIS")
    if not path or (formula is not None and not CITATION.search(formula)):
        return None
    if args.opened is None:
        from fps.oeis.data import Data

        with warnings.catch_warnings(record=True) as damage:
            warnings.simplefilter("always")
            args.opened = Data(path)
        if damage:
            first = damage[0].message
            args.notes.append(f"the data is damaged in {len(damage)} places, first {first}")
    data: Data = args.opened
    return data


def reading_of(formula: str, args: Namespace) -> Reading:
    if args.diagonal:
        understood, f = _in_several(formula, args)
        reading = Reading(**vars(understood), series=f.diagonal(), chosen={})
    else:
        initial, citations = _initial(args), citations_from(data_of(args, formula))
        reading = read(formula, args.variable, initial, args.egf, args.at, citations)
    if reading.prose.egf and not args.egf:
        args.egf = True
        reading.source.note("the label says e.g.f., so --egf is on")
    args.sources.append(reading.source)
    return reading


def triangle_of(formula: str, args: Namespace) -> Triangle | None:
    """If the text gives the entries of a triangle, and has no reading as a generating function."""
    if not is_only_a_triangle(formula, data := data_of(args, formula)):
        return None
    given = triangle(formula, egf=args.egf, data=data)
    args.notes += given.notes
    return given


def _in_several(formula: str, args: Namespace) -> tuple[Understood, Multivariate]:
    understood = understand(formula, args.variable)
    if args.at is not None or args.initial is not None or args.egf or understood.prose.egf:
        raise DomainError("several variables go only with an ordinary g.f., expanded at 0")
    names = [letter.name for letter in several.letters(understood)]
    notes = understood.source.notes
    notes[:] = [n for n in notes if "taken as parameter" not in n and "the variable is" not in n]
    understood.source.note(f"the variables are {', '.join(names)}")
    return understood, Multivariate(several.graded(formula, args.variable), len(names))


def _initial(args: Namespace) -> list[Number] | None:
    return None if args.initial is None else parse_terms(args.initial, listed=True).terms


def explain(args: Namespace) -> int:
    """What --explain does in place of the command."""
    if args.run is table:
        if args.name in classical.ARRAYS or (args.name is None) == (args.riordan is None):
            raise DomainError("--explain needs a formula, or --riordan G F")
        formulas = args.riordan or [args.name]
    else:
        formulas = [args.formula]
    lines = [
        explanation(f, args.variable, _initial(args), args.egf, args.at, data_of(args, f))
        for f in formulas
    ]
    return finish(args, lines)


def finish(
    args: Namespace, lines: Iterable[str], picture: Callable[[], Foreign] | None = None
) -> int:
    """Write the output, any plot, and then the notes. Those come last so a failure is one line."""
    if picture is not None and args.plot:
        figure = picture()
        kind = args.plot.rpartition(".")[2].lower()
        if kind not in figure.canvas.get_supported_filetypes():
            raise DomainError(
                "the name of a plot must end in a picture format, such as .png or .svg"
            )
        with replacing(args.plot) as file:
            try:
                figure.savefig(file, format=kind, dpi=150)
            except (RuntimeError, ValueError) as error:
                raise DomainError(f"cannot draw {args.plot}: {error}") from None
            write(lines, args.output)
    else:
        write(lines, args.output, at_once=args.command == "describe")
    for message in dict.fromkeys([*(n for s in args.sources for n in s.notes), *args.notes]):
        note(message)
    return 0


def finish_sequence(args: Namespace, listing: Listing, title: str) -> int:
    def picture() -> Foreign:
        return plot.growth(_numbers(listing.terms), listing.offset, title)

    _check_bfile(args, listing.terms)
    return finish(args, formats.sequence_lines(listing, args.format), picture)


def _check_bfile(args: Namespace, terms: Iterable[Coefficient]) -> None:
    if args.format == "bfile" and not all(isinstance(term, int) for term in terms):
        args.notes.append("some terms are not integers, and the OEIS takes only those in a b-file")


def _numbers(values: Sequence[Coefficient]) -> Sequence[Coefficient]:
    if any(isinstance(value, Series) for value in values):
        raise DomainError("terms that hold parameters or constants cannot be plotted")
    return values


def table(args: Namespace) -> int:
    if (args.name is None) == (args.riordan is None):
        raise DomainError("give a triangle's name, a formula with a parameter, or --riordan G F")
    make, rows = _triangle(args), []
    for count in stages(to_count(args.rows, "--rows"), _MANY_ROWS, "rows"):
        rows = make(count)
    # With a picture, the modulus is for that alone.
    if args.mod is not None and not args.plot:
        rows = reduced_rows(rows, args.mod)

    def picture() -> Foreign:
        title = args.name or f"[{', '.join(args.riordan)}]"
        return plot.triangle([_numbers(row) for row in rows], args.mod, title)

    _check_bfile(args, (entry for row in rows for entry in row))
    return finish(args, formats.triangle_lines(rows, args.format), picture)


def _triangle(args: Namespace) -> Callable[[int], list[list[Coefficient]]]:
    if args.riordan:
        g, f = (reading_of(formula, args).series for formula in args.riordan)
        return Riordan(g, f, args.egf).rows
    if args.name in classical.ARRAYS:
        return _FAMILIES.get(args.name) or classical.array(args.name).rows
    if (given := triangle_of(args.name, args)) is not None:
        return given.rows
    names = ", ".join(classical.ARRAYS)
    try:
        reading = reading_of(args.name, args)
    except ParseError:
        if args.name.replace("-", "").isalnum():
            raise DomainError(f"unknown triangle {args.name!r}; the names are {names}") from None
        raise
    if not reading.formula.parameters:
        raise DomainError(f"a table needs a formula with a parameter, or one of {names}")

    def rows(count: int) -> list[list[Coefficient]]:
        try:
            return reading.series.rows(count, args.egf, args.parameter)
        except DomainError:
            if args.parameter or args.egf or len(several.letters(reading)) != 2:
                raise
            with suppress(FPSError):
                understood, f = _in_several(args.name, args)
                antidiagonals, args.sources = f.antidiagonals(count), [understood.source]
                args.notes.append("its rows do not end, so it is listed by antidiagonals")
                return antidiagonals
            raise

    return rows


def expand(args: Namespace) -> int:
    count = _DEFAULT_COUNT if args.count is None else to_count(args.count, "the number of terms")
    check_count(count)
    if (given := triangle_of(args.formula, args)) is not None:
        flat = given.terms(count)
        flat = flat if args.mod is None else reduced_rows([flat], args.mod)[0]
        return finish_sequence(args, Listing(flat, given.first_row), args.formula)
    reading = reading_of(args.formula, args)
    f, step, residue = reading.series, reading.prose.step, reading.prose.residue
    head, source = head_below(f, min(count, _SAMPLED)), f if args.mod is None else f.mod(args.mod)
    plain = not (args.egf or args.mod or args.plot)
    if reading.point and args.format in ("text", "latex") and plain:
        end = (min(head.start, 0) if head else 0) + count
        letter = reading.formula.variable.name
        return finish(args, [reading.point.shown(f.truncate(end), letter, args.format == "latex")])
    if reading.point and args.format == "latex":
        raise DomainError("with --at, LaTeX is only for the plain series")
    if head and (head.start.denominator > 1 or head.step.denominator > 1):
        return _fractional(args, f, head.start + count * (head.step or 1))
    first = min(int(head.start), 0) if head else 0
    if reading.resolver and not (args.egf and first < 0):
        first = reading.offset
    elif first < 0:
        if args.egf:
            raise DomainError("a series with a pole has no e.g.f. terms")
        args.notes.append(f"the series has a pole, so the terms start at index {first}")

    def listed(stop: int) -> list[Coefficient]:
        return source.egf_terms(stop)[max(first, 0) :] if args.egf else source[first:stop]

    if step == 0:
        args.notes.append("as the text says, zeros are left out")
        terms = _nonzero(lambda stop: f.egf_terms(stop) if args.egf else f[first:stop], count)
        if args.mod is not None:
            terms = polynomial(terms).mod(args.mod).coefficients(len(terms))
        return finish_sequence(args, Listing(terms), args.formula)
    if step > 1:
        args.notes.append(f"as the text says, only the powers {residue} mod {step} are listed")
    powers = range(start := first + (residue - first) % step, start + step * count, step)
    if args.count is None and f.order is not None:
        powers = range(start, min(powers.stop, -int(-f.order // 1)), step)
    terms = []
    for size in stages(len(powers), _MANY_TERMS, "terms"):
        terms = listed(powers[size - 1] + 1)[start - first :: step] if size else []
    return finish_sequence(args, Listing(terms, start // step, powers, args.egf), args.formula)


def _nonzero(listed: Callable[[int], list[Coefficient]], count: int) -> list[Coefficient]:
    stop = 2 * count
    while len(terms := [term for term in listed(stop) if term]) < count:
        if stop > 2 * count + limits.search:
            break
        stop *= 2
    return terms[:count]


def _fractional(args: Namespace, f: Series, end: Exponent) -> int:
    if args.format not in ("text", "latex") or args.egf or args.plot or args.mod is not None:
        raise DomainError("a series with fractional powers is no sequence; use text or latex alone")
    shown = f.truncate(end)
    return finish(args, [shown.latex() if args.format == "latex" else str(shown)])


def term(args: Namespace) -> int:
    try:
        (n,) = parse_terms(args.index, listed=True).terms
    except ValueError:
        raise DomainError(f"N must be an integer or a fraction, not {args.index!r}") from None
    f = reading_of(args.formula, args).series
    if not isinstance(n, int) and (args.egf or args.format in ("csv", "bfile")):
        raise DomainError(f"N must be an integer here, not {args.index}")
    source = f if args.mod is None else f.mod(args.mod)
    value = source.egf_term(int(n)) if args.egf else source[n]
    if args.format in ("csv", "bfile"):
        _check_bfile(args, [value])
        return finish(args, formats.sequence_lines(Listing([value], int(n)), args.format))
    show = {"text": text, "json": formats.json_value, "latex": value_latex}[args.format]
    return finish(args, [show(value)])


def verify(args: Namespace) -> int:
    # The paper has 13 results, however far they are checked.
    verdicts = list(progress(families.verify(args.up_to), "results", total=13))
    lines = [
        f"{v.name:<15} {'FAILED' if v.mismatch else 'ok':<7} {v.subject}: "
        + (v.mismatch or f"{v.cases} cases")
        for v in verdicts
    ]
    finish(args, lines)
    return int(any(verdict.mismatch for verdict in verdicts))
