"""Polynomials over the rationals, parameters and constants, as formulas to be read."""

from flint import fmpq, fmpz

from fps.expressions.printer import PreparedSum, text
from fps.expressions.simplify import add, collected, expanded, factored, multiply, power, terms_of
from fps.expressions.tree import Add, Expr, Mul, Pow, number
from fps.operators.polynomials import FieldValue, Polynomial, over_the_field
from fps.rings.parameters.poly import ParamPoly, check_degree
from fps.rings.parameters.ring import own

# Only primes of up to this many bits are taken out of a radicand, so that none is hard to factor.
_SMOOTH_BITS = 16


def square_part(value: fmpq) -> tuple[fmpq, fmpz]:
    """s and d with value = s^2 d, where the integer d has no small square factor."""
    scale, rest = fmpq(1, value.q), value.p * value.q
    for p, e in abs(rest).factor_smooth(_SMOOTH_BITS):
        p, e = (p.isqrt(), 2 * e) if p.is_square() else (p, e)
        scale, rest = scale * p ** (int(e) // 2), rest // p ** (int(e) // 2 * 2)
    return scale, rest


def shortest(*forms: Expr) -> Expr:
    return min(forms, key=lambda form: len(text(form)))


def _tidied(u: Expr) -> Expr:
    match u := u.expand() if isinstance(u, PreparedSum) else u:
        case Add(terms):
            return add(*sorted(map(_tidied, terms), key=_place))
        case Mul(factors):
            return multiply(*map(_tidied, factors))
        case Pow(base, exponent):
            return power(_tidied(base), exponent)
    return u.map(_tidied) if u.parts else u


def is_subtracted(term: Expr) -> bool:
    return text(term).startswith("-")


def _place(term: Expr) -> tuple[bool, bool, bool, str]:
    """A sum is written as in p^2 + 4*q + 1 + sqrt(p) - r."""
    written = text(term).lstrip("-0123456789*")
    return is_subtracted(term), "(" in written, not written, written


def _by_powers(p: ParamPoly, letter: Expr, falling: bool) -> Expr:
    coefficients = [*enumerate(p.by_powers())][:: -1 if falling else 1]
    return add(
        *(
            multiply(term, power(letter, e))
            for e, c in coefficients
            for term in sorted(
                terms_of(_tidied(c.expression())), key=lambda u: not falling and bool(u.free)
            )
        )
    )


def in_factors(p: Polynomial, letter: Expr, falling: bool = True) -> Expr:
    """A product of irreducible factors. Atoms such as sqrt(2) count as letters."""
    if not isinstance(p := over_the_field(p), ParamPoly) and falling:
        return factored(p, letter)
    p, parts = own(p), list[Expr]()
    for side, sign in ((p.top, 1), (p.bottom, -1)):
        check_degree(side)
        content, factors = side.factor()
        factors.sort(key=lambda pair: (pair[0].degrees()[0], len(pair[0]), str(pair[0])))
        parts.append(power(content, sign))
        for factor, e in factors:
            written = _by_powers(ParamPoly(factor), letter, falling)
            if is_subtracted(written):
                written = _by_powers(ParamPoly(-factor), letter, falling)
                parts.append(power(-1, int(e)))
            parts.append(power(written, sign * int(e)))
    return multiply(*parts)


def polynomial(p: Polynomial, letter: Expr) -> Expr:
    """In factors, unless it is shorter without."""
    if not isinstance(p := over_the_field(p), ParamPoly):
        return shortest(factored(p, letter), collected(p, letter), expanded(p, letter))
    whole = [_by_powers(p, letter, True)] if p.bottom.is_one() else []
    return shortest(in_factors(p, letter), *whole)


def scalar(value: FieldValue) -> Expr:
    if isinstance(value, fmpq):
        return number(value)
    return shortest(in_factors(value, number(0)), _tidied(value.expression()))
