"""Small operations on polynomials in one letter."""

from collections.abc import Iterable, Sequence
from math import prod

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.kernels.linear import RationalFunction

ZERO, ONE = fmpz_poly(), fmpz_poly([1])


def bits_in(polynomials: Iterable[fmpz_poly]) -> int:
    """Their size, which measures the work of multiplying them."""
    return sum(len(p) * (p.height_bits() + 32) for p in polynomials)


def moved(p: fmpz_poly, shift: int, stride: int = 1) -> fmpz_poly:
    """p(stride*n + shift)."""
    spend(3 + bits_in([p]) * len(p) // 20_000)
    return p(fmpz_poly([shift, stride]))


def common_factor(polynomials: Iterable[fmpz_poly]) -> fmpz_poly:
    common = ZERO
    for p in sorted(filter(None, polynomials), key=len):
        spend_on_bits(300 + 2 * bits_in([p]))
        if (common := common.gcd(p)).is_one():
            break
    return common


def coprime(polynomials: Sequence[fmpz_poly]) -> list[fmpz_poly]:
    common = common_factor(polynomials)
    return (
        list(polynomials) if not common or common.is_one() else [p // common for p in polynomials]
    )


def past_roots(p: fmpz_poly, least: int) -> int:
    """The first integer, from `least` on, that is above every integer root."""
    # By Descartes's rule of signs, which spares most of the factoring.
    if (q := moved(p, least))[0] and len({c > 0 for c in q.coeffs() if c}) == 1:
        return least
    spend_on_bits(5000 + 30 * bits_in([p]))
    return max([least, *(int(root) + 1 for root, _ in p.roots())])


def rising(base: fmpq_poly, count: int) -> fmpq_poly:
    return prod((base + i for i in range(count)), start=fmpq_poly([1]))


def parts(value: RationalFunction) -> tuple[fmpq_poly, fmpq_poly]:
    """The numerator and denominator of a function without parameters."""
    assert isinstance(value.top, fmpq_poly) and isinstance(value.bottom, fmpq_poly)
    return value.top, value.bottom


def translated(
    value: RationalFunction, shift: int | fmpq, stride: int | fmpq = 1
) -> RationalFunction:
    """value(stride*n + shift)."""
    top, bottom = (p(fmpq_poly([shift, stride])) for p in parts(value))
    return RationalFunction(top, bottom)


def constant(value: int | fmpq) -> RationalFunction:
    return RationalFunction(fmpq_poly([value]))
