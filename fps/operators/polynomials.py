"""Small operations on polynomials in one letter."""

from collections.abc import Iterable, Sequence
from math import prod
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import spend_on_bits
from fps.basics.generic import taylor_shift
from fps.kernels.rational_functions import RationalFunction
from fps.rings.parameters.poly import bits_of, primitive_parts

ZERO, ONE = fmpz_poly(), fmpz_poly([1])


def bits_in(polynomials: Iterable[Any]) -> int:
    """Their size, with some bits for the upkeep of each term. It measures the work on them."""
    return sum(
        len(p) * (p.height_bits() + 32)
        if type(p) is fmpz_poly
        else len(p.top) * (bits_of(p.top) + 200)
        for p in polynomials
    )


def common_factor(polynomials: Iterable[fmpz_poly]) -> fmpz_poly:
    common = ZERO
    for p in sorted(filter(None, polynomials), key=len):
        spend_on_bits(300 + 2 * bits_in([p]))
        if (common := common.gcd(p)).is_one():
            break
    return common


def coprime(polynomials: Sequence[Any]) -> list[Any]:
    """In the same proportion, without a common factor. They are `fmpz_poly` or have parameters."""
    if not all(type(p) is fmpz_poly for p in polynomials):
        return primitive_parts(polynomials)
    common = common_factor(polynomials)
    return (
        list(polynomials) if not common or common.is_one() else [p // common for p in polynomials]
    )


def past_roots(p: fmpz_poly, least: int) -> int:
    """The first integer, from `least` on, that is above every integer root."""
    # By Descartes's rule of signs, which spares most of the factoring.
    if (q := taylor_shift(p, least))[0] and len({c > 0 for c in q.coeffs() if c}) == 1:
        return least
    spend_on_bits(5000 + 30 * bits_in([p]))
    return max([least, *(int(root) + 1 for root, _ in p.roots())])


def rising(base: fmpq_poly, count: int) -> fmpq_poly:
    return prod((base + i for i in range(count)), start=fmpq_poly([1]))


def above_and_below(powers: Iterable[tuple[fmpq_poly, int]]) -> list[fmpq_poly]:
    """The numerator and the denominator of a product of polynomials to these powers."""
    sides = [fmpq_poly([1])] * 2
    for p, e in powers:
        sides[e < 0] *= p ** abs(e)
    return sides


def parts(value: RationalFunction) -> tuple[fmpq_poly, fmpq_poly]:
    """The numerator and denominator of a function without parameters."""
    assert isinstance(value.top, fmpq_poly) and isinstance(value.bottom, fmpq_poly)
    return value.top, value.bottom


def shifted_function(
    value: RationalFunction, shift: int | fmpq, stride: int | fmpq = 1
) -> RationalFunction:
    """value(stride*n + shift)."""
    return RationalFunction(*(taylor_shift(p, shift, stride) for p in parts(value)))


def constant(value: int | fmpq) -> RationalFunction:
    return RationalFunction(fmpq_poly([value]))
