"""Polynomials in the two indices n and k, whose coefficients may hold parameters.

Each is a `ParamPoly` with n in the place of x, and with k among its parameters.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from fps.basics.budget import require, spend
from fps.operators.polynomials import FieldValue, Polynomial, over_the_field, simplest
from fps.rings.parameters.poly import ParamPoly

# No parameter of a user's can have this name.
_NAME = "_k"
K = ParamPoly.parameter(_NAME)
_RATIONAL = K.top.context()
N, UNIT = ParamPoly(_RATIONAL.gen(0)), ParamPoly(_RATIONAL.constant(1))


class Degrees(NamedTuple):
    in_n: int
    in_k: int


def _place_of_k(p: ParamPoly) -> int:
    return int(p.top.context().variable_to_index(_NAME))


def degrees(p: ParamPoly) -> Degrees:
    each = p.top.degrees()
    return Degrees(max(int(each[0]), 0), max(int(each[_place_of_k(p)]), 0))


def total_degree(p: ParamPoly) -> int:
    k = _place_of_k(p)
    return int(max((exponents[0] + exponents[k] for exponents in p.top.monoms()), default=0))


def substituted(p: ParamPoly, n: ParamPoly, k: ParamPoly) -> ParamPoly:
    """With rational polynomials in place of the indices."""
    images = list((ctx := p.top.context()).gens())
    images[0], images[_place_of_k(p)] = (ParamPoly.lift(u, ctx).top for u in (n, k))
    return ParamPoly(p.top.compose(*images), p.bottom)


def shifted(p: ParamPoly, dn: int, dk: int) -> ParamPoly:
    images = list(p.top.context().gens())
    images[0] += dn
    images[_place_of_k(p)] += dk
    return ParamPoly(p.top.compose(*images), p.bottom)


def by_k(p: ParamPoly) -> list[Polynomial]:
    """The polynomials in n that multiply 1, k, k^2, ... There is at least one."""
    if p.top.context() is not _RATIONAL:
        return [*map(over_the_field, p.by_powers(_NAME))] or [fmpq_poly()]
    rows = [fmpq_poly() for _ in range(degrees(p).in_k + 1)]
    for (j, i), c in zip(p.top.monoms(), p.top.coeffs()):
        rows[i][j] = c
    return rows


def coefficient(p: ParamPoly, of_n: int, of_k: int) -> FieldValue:
    """That of n^of_n k^of_k."""
    if p.top.context() is _RATIONAL:
        return p.top[of_n, of_k]
    return simplest(rows[of_k][of_n]) if of_k < len(rows := by_k(p)) else fmpq()


def rational(p: ParamPoly) -> fmpq_mpoly:
    """In FLINT's letters for n and k. It gives up if there are parameters."""
    require(p.parameters() <= {_NAME})
    return ParamPoly.lift(p, _RATIONAL).top


def in_k(p: Polynomial) -> ParamPoly:
    """A polynomial in one letter, with k for that."""
    return substituted(UNIT * p, K, K)


def common_factor(p: ParamPoly, q: ParamPoly) -> ParamPoly:
    p, q = p.paired(q)
    return ParamPoly(p.top.gcd(q.top))


def factors(p: ParamPoly) -> list[tuple[ParamPoly, int]]:
    """The irreducible factors that hold an index, with their exponents."""
    spend(20 + 3 * len(p.top))
    found = ((ParamPoly(factor), int(e)) for factor, e in p.top.factor()[1])
    return [(factor, e) for factor, e in found if any(degrees(factor))]
