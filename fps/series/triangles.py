"""A series with a parameter, as the rows of a triangle."""

from fractions import Fraction

from fps.basics import switch
from fps.basics.exponents import INF
from fps.basics.numbers import Number, brief, factorial, factorial_bits
from fps.engine.evaluate import run, settle
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Function
from fps.engine.shortcuts import row_recurrences
from fps.engine.triangles import riordan_forms
from fps.engine.triangles.riordan import banded_rows as banded_rows
from fps.engine.triangles.riordan import production as production
from fps.errors import DomainError, FPSError, LimitError
from fps.rings import RATIONALS, ring_of
from fps.rings.ring import Scalar
from fps.series import extraction
from fps.settings import check_count, check_size

# From this many rows on, a Riordan form is sought. The second number is for tests.
_RIORDAN_ROWS = 16, 4


def rows(node: Node, count: int, egf: bool, name: str | None) -> list[list[Number | Scalar]]:
    """Each coefficient, listed by the powers of the named parameter or of the only one."""
    check_count(count * (count + 1) // 2 if node.symbolic else count, "this triangle")
    if (direct := _direct(node, count, egf, name)) is not None:
        return direct
    values = extraction.values(node, 0, count, egf)
    scalars = [c for c in values if not isinstance(c, int | Fraction)]
    names = {name for c in scalars for name in ring_of(c).parameters(c)}
    if name is None and len(names) > 1:
        raise DomainError(f"say which parameter the rows run over: {', '.join(sorted(names))}")
    name, result = name or min(names, default=""), list[list[Number | Scalar]]()
    for n, c in enumerate(values):
        if isinstance(c, int | Fraction):
            result.append([c])
        elif (entries := ring_of(c).by_powers(c, name)) is None:
            raise DomainError(f"row {n} is {brief(c)}, which is not a polynomial in {name}")
        else:
            result.append(entries)
    return result


def check_triangle(count: int, exponential: bool = True) -> None:
    """Refuse a triangle that would be too large, supposing factorial or geometric growth."""
    bits = factorial_bits(count) // 4 if exponential else count // 4
    check_size(count * (count + 1) // 2, bits, "this triangle")


def _direct(
    node: Node, count: int, egf: bool, name: str | None
) -> list[list[Number | Scalar]] | None:
    """The rows from a Riordan form or a recurrence, without a polynomial in two letters."""
    only = row_recurrences.only_parameter(node)
    if only is None or name not in (None, only) or node.order != INF or not switch.enabled():
        return None
    settle(node)
    many = count >= switch.threshold(*_RIORDAN_ROWS)
    if node.degree is None and many and node.valuation_bound >= 0:
        try:
            check_triangle(count, egf or any(type(part) is Function for part in walk(node)))
            rows = riordan_forms.rows(node, only, count, egf)
        except LimitError:
            raise
        except FPSError:
            rows = None
        if rows is not None:
            return list(map(_trimmed, rows))
    if egf:
        check_triangle(count)
    if (unrolled := run(row_recurrences.rows(node, count))) is None:
        return None
    scaled = (row * factorial(n) if egf else row for n, row in enumerate(unrolled[1]))
    return [RATIONALS.values(row, 0, len(row)) or [0] for row in scaled]


def _trimmed(row: list[Number | Scalar]) -> list[Number | Scalar]:
    while row and not row[-1]:
        row.pop()
    return row or [0]


def row_recurrence(node: Node, name: str) -> row_recurrences.RowRecurrence | None:
    """For a rational or D-finite series whose only parameter has this name."""
    settle(node)
    return (
        row_recurrences.recurrence(node) if row_recurrences.only_parameter(node) == name else None
    )
