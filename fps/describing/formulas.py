"""A generating function as a formula, from its equation or its recurrence."""

from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.basics.exponents import power_text
from fps.basics.numbers import to_number, to_rational
from fps.series.core import Series
from fps.series.functions import sqrt
from fps.series.making import polynomial
from fps.series.printing import as_latex, factored_text, joined, quotient_text, term, terms_text
from fps.series.relations import AlgebraicEquation, Recurrence


class Formula(NamedTuple):
    text: str
    latex: str


def _plain(p: fmpz_poly) -> str:
    return terms_text(fmpq_poly(p).coeffs())


def _lowest(p: fmpz_poly) -> fmpz:
    return next((c for c in p.coeffs() if c), fmpz())


def _quotient(above: str, bottom: fmpz_poly, *more: str) -> Formula:
    return Formula(*quotient_text(above, [*factored_text(bottom), *more]))


def _with_root(f: Series, c: fmpz_poly, b: fmpz_poly, a: fmpz_poly) -> Formula:
    """The root f of a*A^2 + b*A + c, with the squares taken out from under the radical."""
    content, factors = (discriminant := b * b - 4 * a * c).factor()
    outside = prod((p ** (e // 2) for p, e in factors), start=fmpz_poly([1]))
    outside *= prod(p ** (e // 2) for p, e in abs(content).factor_smooth(16))
    inside = discriminant // (outside * outside)
    common = b.gcd(outside).gcd(2 * a)
    common *= 1 if _lowest(2 * a // common) > 0 else -1
    rest, outside, bottom = -b // common, outside // common, 2 * a // common
    # What is left of f is one of the two roots, so its first term settles the sign.
    ratio = (f * polynomial(bottom) - polynomial(rest)) / (
        polynomial(outside) * sqrt(polynomial(inside))
    )
    sign = "-" * (ratio[0] * int(_lowest(outside)) < 0)
    factor = _plain(outside * (1 if _lowest(outside) > 0 else -1))
    factor = "" if factor == "1" else f"({factor})*" if " " in factor else f"{factor}*"
    root = f"sqrt({_plain(inside)})"
    if not rest and not bottom % inside and _lowest(inside) > 0:
        return _quotient(sign + (factor[:-1] or "1"), bottom // inside, root)
    return _quotient(joined([_plain(rest)] * bool(rest) + [f"{sign}{factor}{root}"]), bottom)


def solved(f: Series, equation: AlgebraicEquation) -> Formula | None:
    """If its degree is 1 or 2."""
    match [fmpz_poly(p) for p in equation.coefficients]:
        case [c, b]:
            sign = 1 if _lowest(b) > 0 else -1
            return _quotient(_plain(-sign * c), sign * b)
        case [c, b, a]:
            return _with_root(f, c, b, a)
    return None


def hypergeometric(f: Series, recurrence: Recurrence) -> Formula | None:
    """If f starts at x^s, and a(n)/a(n-1) is from there on a product of linear factors."""
    if (
        len(recurrence.coefficients) != 2
        or not isinstance(s := f.valuation(), int)
        or not 0 <= s >= recurrence.start - 1
    ):
        return None
    # In k = n - s - 1, term k + 1 is term k times above/below.
    below, above = (fmpq_poly(p)(fmpq_poly([s + 1, 1])) for p in recurrence.coefficients)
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
    tops, bottoms = (", ".join(str(to_number(r)) for r in side) for side in lists)
    front = term(to_rational(f[s]), power_text(s) if s else "")
    front = "" if front == "1" else f"{front}*"
    if len(upper) < 2 and not lower:
        text = f"exp({term(scale, 'x')})"
        if upper:
            text = f"({joined(['1', term(-scale, 'x')])})^({-upper[0]})"
        return Formula(front + text, as_latex(front + text))
    shape = f"{{}}_{{{len(upper)}}}F_{{{len(lower)}}}"
    return Formula(
        f"{front}hypergeom([{tops}], [{bottoms}], {term(scale, 'x')})",
        f"{as_latex(front)}{shape}({tops}; {bottoms}; {term(scale, 'x', latex=True)})",
    )
