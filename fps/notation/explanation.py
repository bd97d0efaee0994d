"""Showing how a text is read."""

from collections.abc import Sequence
from contextlib import suppress

from fps.errors import FPSError, ParseError, PrecisionError
from fps.expressions.tree import Argument, Unknown
from fps.notation.citations import Entries
from fps.notation.names.explicit_printer import ExplicitPrinter
from fps.notation.reader import Reading, Understood, citations_from, read, understand
from fps.notation.sequences.cases import SequenceResolver
from fps.notation.sequences.printing import statements
from fps.series.core import SeriesLike, to_series

# So many terms are worked out, since some conventions come into play only then.
_TRIAL_TERMS = 12


def explain(
    text: str,
    variable: str | None = None,
    initial: Sequence[SeriesLike] | None = None,
    at: SeriesLike | str | None = None,
    data: Entries | None = None,
) -> str:
    """How `parse` reads `text`, given the same `variable`, `initial`, `at` and `data`.

    The first line is the formula, fully bracketed. The others give the role of each name and every
    assumption; they start with #, so the whole parses to the same series.

    >>> print(explain("1/2z(1 - tz)"))
    (z * (1 - (t * z))) / 2 in powers of z
    # z: the variable
    # t: a parameter
    # assumed: the variable is z
    # assumed: t taken as parameter
    # assumed: tz is read as t z
    """
    return explanation(text, variable, None if initial is None else list(initial), at=at, data=data)


def explanation(
    text: str,
    variable: str | None,
    initial: Sequence[SeriesLike] | None,
    egf: bool | None = None,
    at: SeriesLike | str | None = None,
    data: Entries | None = None,
) -> str:
    """`explain`, with the arguments of `read`. A text with no series still has a reading."""
    understood, refusals = understand(text, variable, citations=citations_from(data)), []
    try:
        understood = reading = read(text, variable, initial, egf, at, citations_from(data))
        with suppress(PrecisionError):
            reading.series.agrees_with(0, _TRIAL_TERMS)
    except ParseError:
        raise
    except FPSError as error:
        refusals.append(f"refused: {error}")
    printer, source = ExplicitPrinter(understood.formula), understood.source
    if understood.resolver:
        formula, roles = _recurrence(understood.resolver, printer, initial)
    else:
        formula, roles = _formula(understood, printer), printer.roles()
    assumed = [*source.notes, *source.details, *_of_the_prose(understood)]
    lines = [*roles, *(f"assumed: {line}" for line in assumed), *refusals]
    return "\n".join([formula, *(f"# {line}" for line in lines)])


def _recurrence(
    resolver: SequenceResolver, printer: ExplicitPrinter, initial: Sequence[SeriesLike] | None
) -> tuple[str, list[str]]:
    names = list(resolver.sequences)
    parts = statements(resolver.sequences.values(), printer)
    parts += [f"{names[0]}({n}) = {to_series(term)}" for n, term in enumerate(initial or ())]
    parts += map(printer.definition, printer.formula.definitions)
    roles = [f"{names[0]}: the sequence whose ordinary generating function is meant"]
    roles += [f"{name}: a sequence" for name in names[1:]]
    return "; ".join(parts), roles + printer.roles()[1:]


def _formula(understood: Understood, printer: ExplicitPrinter) -> str:
    formula = understood.formula
    variable, main = formula.variable.name, printer.write(formula.main)
    if formula.variable not in formula.main.free and formula.parameters:
        main = f"({main}) + (0 * {variable})"
    clauses = [printer.definition(function) for function in formula.definitions]
    clauses += [printer.equation(e) for system in formula.systems for e in system.equations]
    if isinstance(understood, Reading):
        clauses += [_first_terms(printer, *item) for item in understood.chosen.items()]
    # Another form of a formula that uses no name is all that leads to that form's definitions.
    alone = (
        clauses
        and not any(f"{f.name}(" in main for f in formula.definitions)
        and not formula.systems
    )
    for claim in formula.claims:
        if alone and claim.left is formula.main:
            main += f" = {printer.write(claim.right)}"
        else:
            clauses.append(printer.equation(claim))
    where = f", where {', '.join(clauses)}" if clauses else ""
    if (point := getattr(understood, "point", None)) is not None:
        return f"{main}{where} at {variable} = {'oo' if point.value is None else point.value}"
    if understood.prose.point:
        return f"{main}{where} at {variable} = {understood.prose.point}"
    return main + where + (f" in powers of {variable}" if variable != "x" else "")


def _first_terms(printer: ExplicitPrinter, unknown: Unknown, terms: Sequence[SeriesLike]) -> str:
    with printer.binding([c for c in unknown.letters if isinstance(c, Argument)]):
        names = [printer.letter(letter) for letter in unknown.letters]
    own = names[unknown.series_place]
    parts = [f"(({to_series(term)}) * ({own}^{n}))" for n, term in enumerate(terms)]
    return f"{unknown.name}({', '.join(names)}) = {' + '.join(parts)} + O({own}^{len(terms)})"


def _of_the_prose(understood: Understood) -> list[str]:
    prose, assumed = understood.prose, []
    if prose.egf:
        assumed.append("it is an e.g.f., so the sequence is its coefficients times n!")
    if prose.step == 0:
        assumed.append("the sequence leaves out the zero terms")
    if prose.step > 1:
        assumed.append(f"the sequence takes only the powers {prose.residue} mod {prose.step}")
    return assumed
