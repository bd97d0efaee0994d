"""Polynomials in x and one parameter, as lists of polynomials in one of the two."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from fps.basics.numbers import rational_poly
from fps.rings.parameters.poly import ParamPoly, context
from fps.rings.ring import Poly

# The table is dense, so these are a guard against sparse polynomials of high degree.
_MOST_ROWS, _LONGEST_ROW = 10**4, 10**5


def _table(p: Poly, name: str, outer: int, highest: int) -> list[fmpq_poly] | None:
    p = ParamPoly.parameter(name).paired(p)[1]
    if not p.parameters() <= {name} or not p.bottom.is_one():
        return None
    places = 0, p.top.context().variable_to_index(name)
    i, j = places[outer], places[1 - outer]
    if (degrees := p.top.degrees())[i] > highest or degrees[j] > _LONGEST_ROW:
        return None
    table = [[fmpq()] * (int(degrees[j]) + 1) for _ in range(int(degrees[i]) + 1)]
    for exponents, c in zip(p.top.monoms(), p.top.coeffs()):
        table[exponents[i]][exponents[j]] = c
    return list(map(rational_poly, table))


def to_rows(p: Poly, name: str) -> list[fmpq_poly] | None:
    """The coefficients of the powers of x, if they are short polynomials in this parameter."""
    return _table(p, name, 0, _MOST_ROWS)


def by_parameter(p: Poly, name: str, highest: int) -> list[fmpq_poly] | None:
    """The coefficients of the powers of the parameter, if it has no higher ones and no other."""
    return _table(p, name, 1, highest)


def from_rows(rows: Sequence[fmpq_poly], name: str) -> Poly:
    terms: dict[tuple[int, ...], fmpq] = {
        (n, k): c for n, row in enumerate(rows) for k, c in enumerate(row.coeffs()) if c
    }
    return ParamPoly(context([name]).from_dict(terms))


def without_denominators(polynomials: Sequence[Poly]) -> list[Poly]:
    """In the same proportion, with no parameter below the line."""
    scaled = list(polynomials)
    for i in range(len(scaled)):
        if isinstance(p := scaled[i], ParamPoly) and not p.bottom.is_one():
            scaled = [ParamPoly(p.bottom) * q for q in scaled]
    return scaled
