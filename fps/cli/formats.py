"""Sequences and triangles in each output format."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from fps.basics.numbers import text
from fps.expressions.simplify import call, quotient
from fps.expressions.tree import ONE
from fps.series.core import Coefficient, to_scalar
from fps.series.printing import power_of, show, sum_of, table_latex, term, value_latex

FORMATS = ("text", "json", "csv", "latex", "bfile")

# Columns are lined up only to this total width, beyond which that is of no use on a screen.
_WIDEST_TABLE = 2000


class Listing(NamedTuple):
    """Terms from index `offset` on. `powers` holds their exponents, if they are a series'."""

    terms: Sequence[Coefficient]
    offset: int = 0
    powers: Sequence[int] | None = None
    egf: bool = False


def json_value(value: Coefficient) -> str:
    return text(value) if isinstance(value, int) else f'"{text(value)}"'


def json_list(values: Iterable[Coefficient]) -> str:
    return f"[{', '.join(map(json_value, values))}]"


def sequence_lines(listing: Listing, form: str) -> Iterator[str]:
    terms, offset = listing.terms, listing.offset
    if form == "text":
        yield ", ".join(map(text, terms))
    elif form == "json":
        yield f'{{"offset": {offset}, "terms": {json_list(terms)}}}' if offset else json_list(terms)
    elif form == "latex":
        yield _latex(listing)
    else:
        # A lone "0 1" could be two terms, so a b-file of one line has a header too.
        if form == "csv" or len(terms) == 1:
            yield "n,a(n)" if form == "csv" else "# n a(n)"
        for n, value in enumerate(terms, offset):
            yield f"{n},{text(value)}" if form == "csv" else f"{n} {text(value).replace(' ', '')}"


def _latex(listing: Listing) -> str:
    if listing.powers is None:
        return ", ".join(map(value_latex, listing.terms))
    parts = []
    for n, value in zip(listing.powers, listing.terms):
        if scalar := to_scalar(value):
            below = call("factorial", n) if listing.egf and n > 1 else ONE
            parts.append(quotient(term(scalar, n), below))
    rest = call("order", power_of(max(listing.powers, default=-1) + 1))
    return show(sum_of([*parts, rest]), as_latex=True)


def triangle_lines(rows: Sequence[Sequence[Coefficient]], form: str) -> Iterator[str]:
    if form == "bfile":
        yield from sequence_lines(Listing([entry for row in rows for entry in row]), form)
    elif form == "json":
        yield "[" + ",\n ".join(map(json_list, rows)) + "]"
    elif form == "latex":
        yield table_latex(rows)
    elif form == "csv":
        yield from (",".join(map(text, row)) for row in rows)
    else:
        cells = [[text(entry) for entry in row] for row in rows]
        widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
        widths = widths if sum(widths) <= _WIDEST_TABLE else [0] * len(widths)
        yield from ("  ".join(map(str.rjust, row, widths)) for row in cells)
