"""A generating function in radicals, from its algebraic equation."""

from math import prod

from flint import fmpz, fmpz_poly

from fps.expressions.simplify import call, quotient
from fps.expressions.structure import times
from fps.expressions.tree import Expr, number
from fps.series.core import Series
from fps.series.functions import sqrt
from fps.series.making import polynomial
from fps.series.printing import in_factors, of_polynomial, sum_of
from fps.series.relations import AlgebraicEquation

# Squares are taken out of a radical for primes up to so many bits, since factoring in full is slow.
_SMOOTH_BITS = 16


def _lowest(p: fmpz_poly) -> fmpz:
    return next((c for c in p.coeffs() if c), fmpz())


def _with_root(f: Series, c: fmpz_poly, b: fmpz_poly, a: fmpz_poly) -> Expr:
    """The root f of a*A^2 + b*A + c, with the squares taken out from under the radical."""
    content, factors = (discriminant := b * b - 4 * a * c).factor()
    outside = prod((p ** (e // 2) for p, e in factors), start=fmpz_poly([1]))
    outside *= prod(p ** (e // 2) for p, e in abs(content).factor_smooth(_SMOOTH_BITS))
    inside = discriminant // (outside * outside)
    common = b.gcd(outside).gcd(2 * a)
    common *= 1 if _lowest(2 * a // common) > 0 else -1
    rest, outside, bottom = -b // common, outside // common, 2 * a // common
    # What is left of f is one of the two roots, so its first term settles the sign.
    ratio = (f * polynomial(bottom) - polynomial(rest)) / (
        polynomial(outside) * sqrt(polynomial(inside))
    )
    sign = number(-1 if ratio[0] * int(_lowest(outside)) < 0 else 1)
    factor = of_polynomial(outside * (1 if _lowest(outside) > 0 else -1))
    root = call("sqrt", of_polynomial(inside))
    if not rest and not bottom % inside and _lowest(inside) > 0:
        return quotient(times(sign, factor), times(in_factors(bottom // inside), root))
    terms = [*[of_polynomial(rest)] * bool(rest), times(sign, factor, root)]
    return quotient(sum_of(terms), in_factors(bottom))


def solved(f: Series, equation: AlgebraicEquation) -> Expr | None:
    """The formula in radicals for f, if its equation has degree 1 or 2."""
    match [fmpz_poly(p) for p in equation.coefficients]:
        case [c, b]:
            sign = 1 if _lowest(b) > 0 else -1
            return quotient(of_polynomial(-sign * c), in_factors(sign * b))
        case [c, b, a]:
            return _with_root(f, c, b, a)
    return None
