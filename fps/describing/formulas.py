"""A generating function as a formula, from its equation or its recurrence."""

from math import prod

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.basics.generic import taylor_shift
from fps.basics.numbers import to_rational
from fps.expressions.simplify import call, quotient
from fps.expressions.structure import times
from fps.expressions.tree import ONE, Add, Expr, Hyper, Pow, negated, number
from fps.series.core import Series
from fps.series.functions import sqrt
from fps.series.making import polynomial
from fps.series.printing import in_factors, of_polynomial, sum_of, term
from fps.series.relations import AlgebraicEquation, Recurrence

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


def hypergeometric(f: Series, recurrence: Recurrence) -> Expr | None:
    """f as c*x^s times a hypergeometric series, if from its first term on a(n)/a(n-1) is a
    quotient of products of linear factors."""
    if (
        len(recurrence.coefficients) != 2
        or not isinstance(s := f.valuation(), int)
        or not 0 <= s >= recurrence.start - 1
    ):
        return None
    # In k = n - s - 1, term k + 1 is term k times above/below.
    below, above = (taylor_shift(fmpq_poly(p), s + 1) for p in recurrence.coefficients)
    lists = [sorted(-root for root, e in p.roots() for _ in range(e)) for p in (above, below)]
    upper, lower = lists
    if [len(upper), len(lower)] != [above.degree(), below.degree()] or any(
        r.q == 1 and r <= 0 for r in lower
    ):
        return None
    if 1 in lower:
        lower.remove(fmpq(1))
    else:
        upper.append(fmpq(1))
    scale = -above.leading_coefficient() / below.leading_coefficient()
    front, z = term(to_rational(f[s]), s), term(scale, 1)
    if lower or len(upper) > 1:
        return times(front, Hyper(tuple(map(number, upper)), tuple(map(number, lower)), z))
    if upper:
        return times(front, Pow(Add((ONE, negated(z))), number(-upper[0])))
    return times(front, call("exp", z))
