"""Polynomials in one letter, over the rationals or over parameters and constants.

A `ParamPoly` imitates FLINT's polynomials, so that one algorithm serves both. The functions here
do what the two cannot be asked in the same words. With parameters, every statement is for generic
values: n + r has no integer root, and r is not 0.
"""

from collections.abc import Iterable, Sequence
from math import prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from fps import rings
from fps.basics.budget import spend, spend_on_bits
from fps.basics.generic import horner, taylor_shift
from fps.basics.numbers import primitive
from fps.kernels.rational_functions import RationalFunction
from fps.rings.parameters.poly import ParamPoly, bits_of, primitive_parts

# An `fmpz_poly`, an `fmpq_poly` or a `ParamPoly`, and an `fmpq` or a `ParamPoly` that is free of x.
Polynomial: TypeAlias = Any
FieldValue: TypeAlias = Any

ZERO, ONE = fmpz_poly(), fmpz_poly([1])


def simplest(value: FieldValue) -> FieldValue:
    """As an `fmpq` if it is rational."""
    return value.simplest() if isinstance(value, ParamPoly) else fmpq(value)


def from_values(coefficients: Iterable[FieldValue]) -> Polynomial:
    return rings.build([*map(simplest, coefficients)])


def over_the_field(p: Polynomial) -> Polynomial:
    """As an `fmpq_poly` if it has no parameters."""
    if not isinstance(p, ParamPoly):
        return fmpq_poly(p)
    return p if p.parameters() else from_values(p.coeffs())


def are_rational(values: Iterable[Polynomial | FieldValue]) -> bool:
    return not any(isinstance(value, ParamPoly) for value in values)


def integer_value(value: FieldValue) -> int | None:
    """The integer that it is, if it is one."""
    if isinstance(value := simplest(value), ParamPoly):
        return next(iter(from_values([-value, 1]).integer_roots()), None)
    return int(value.p) if value.q == 1 else None


def rational_part(value: FieldValue) -> fmpq:
    """A linear map onto the rationals that keeps them. It picks a value in each class modulo 1."""
    if not isinstance(value, ParamPoly):
        return fmpq(value)
    whole = value.top // value.bottom
    return fmpq(whole[(0,) * whole.context().nvars()])


def in_order(value: FieldValue) -> tuple[fmpq, str]:
    """A key for sorting, which keeps the order of the rationals."""
    return rational_part(value), str(value) if isinstance(value, ParamPoly) else ""


def bits_in(polynomials: Iterable[Polynomial]) -> int:
    """Their size, with some bits for the upkeep of each term. It measures the work on them."""
    return sum(
        len(p.top) * (bits_of(p.top) + 200)
        if isinstance(p, ParamPoly)
        else len(p) * ((p if type(p) is fmpz_poly else p.numer()).height_bits() + 32)
        for p in polynomials
    )


def _common_factor(polynomials: Iterable[fmpz_poly]) -> fmpz_poly:
    common = ZERO
    for p in sorted(filter(None, polynomials), key=len):
        spend_on_bits(300 + 2 * bits_in([p]))
        if (common := common.gcd(p)).is_one():
            break
    return common


def coprime(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """In the same proportion, without denominators or a common factor.

    Each that has no parameters is then an `fmpz_poly`.
    """
    if not all(type(p) is fmpz_poly for p in polynomials):
        if not are_rational(polynomials):
            parts = map(over_the_field, primitive_parts(polynomials))
            return [p if isinstance(p, ParamPoly) else p.numer() for p in parts]
        if any(polynomials):
            polynomials = primitive([*map(fmpq_poly, polynomials)])
    common = _common_factor(polynomials)
    return (
        list(polynomials) if not common or common.is_one() else [p // common for p in polynomials]
    )


def least_common_multiple(p: Polynomial, q: Polynomial) -> Polynomial:
    return p * coprime([p, q])[1]


def is_negative(p: Polynomial) -> bool:
    """Whether its first term is, as it is written."""
    return bool((p.top if isinstance(p, ParamPoly) else p).leading_coefficient() < 0)


def integer_roots(p: Polynomial) -> list[int]:
    if isinstance(p, ParamPoly):
        return p.integer_roots()
    spend_on_bits(5000 + 30 * bits_in([p]))
    return [int(root) for root, _ in (p if type(p) is fmpz_poly else p.numer()).roots()]


def past_roots(p: Polynomial, least: int) -> int:
    """The first integer, from `least` on, that is above every integer root."""
    if not isinstance(p, ParamPoly):
        # By Descartes's rule of signs, which spares most of the factoring.
        if (q := taylor_shift(p, least))[0] and len({c > 0 for c in q.coeffs() if c}) == 1:
            return least
    return max([least, *(root + 1 for root in integer_roots(p))])


def monic_factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """Those that are irreducible, with their exponents."""
    factors = p.factors() if isinstance(p, ParamPoly) else fmpq_poly(p).factor()[1]
    return [(over_the_field(q / q.leading_coefficient()), e) for q, e in factors]


def roots(p: Polynomial) -> list[tuple[FieldValue, int]]:
    """Those of its linear factors, with their multiplicities."""
    return [(-q[0], e) for q, e in monic_factors(p) if len(q) == 2]


def value_at(p: Polynomial, point: Polynomial) -> Polynomial:
    """At a point or a polynomial, either of which may hold parameters."""
    return horner(p.coeffs(), point, 0 * point) if isinstance(point, ParamPoly) else p(point)


def row_reduced(rows: Sequence[Sequence[FieldValue]]) -> list[list[FieldValue]]:
    """The nonzero rows of the reduced row echelon form."""
    if rows and all(map(are_rational, rows)):
        matrix, rank = fmpq_mat([*map(list, rows)]).rref()
        return list(matrix.tolist()[:rank])
    done: dict[int, list[FieldValue]] = {}
    for row in ([*map(simplest, row)] for row in rows):
        spend(len(row) * (1 + len(done)))
        for j, other in done.items():
            row = [a - row[j] * b for a, b in zip(row, other)] if row[j] else row
        if any(row):
            place = pivot(row)
            row = [simplest(entry / row[place]) for entry in row]
            for j, other in done.items():
                done[j] = [simplest(a - other[place] * b) for a, b in zip(other, row)]
            done[place] = row
    return [done[j] for j in sorted(done)]


def pivot(row: Sequence[FieldValue]) -> int:
    return next(j for j, entry in enumerate(row) if entry)


def null_space(rows: Sequence[Sequence[FieldValue]]) -> list[list[FieldValue]]:
    """A basis of the vectors that are orthogonal to these rows, of which there is at least one."""
    reduced, places = {pivot(row): row for row in row_reduced(rows)}, range(len(rows[0]))
    return [
        [-reduced[i][j] if i in reduced else fmpq(int(i == j)) for i in places]
        for j in places
        if j not in reduced
    ]


def rising(base: Polynomial, count: int) -> Polynomial:
    return prod((base + i for i in range(count)), start=fmpq_poly([1]))


def above_and_below(powers: Iterable[tuple[Polynomial, int]]) -> list[Polynomial]:
    """The numerator and the denominator of a product of polynomials to these powers."""
    sides = [fmpq_poly([1])] * 2
    for p, e in powers:
        sides[e < 0] *= p ** abs(e)
    return sides


def parts(value: RationalFunction) -> tuple[Polynomial, Polynomial]:
    return value.top, value.bottom


def shifted_function(
    value: RationalFunction, shift: int | fmpq, stride: int | fmpq = 1
) -> RationalFunction:
    """value(stride*n + shift)."""
    return RationalFunction(*(taylor_shift(p, shift, stride) for p in parts(value)))


def constant(value: int | fmpz | FieldValue) -> RationalFunction:
    return RationalFunction(from_values([value]))
