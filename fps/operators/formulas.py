"""Polynomials over the rationals, parameters and constants, as formulas to be read."""

from flint import fmpq

from fps.expressions.printer import PreparedSum, text
from fps.expressions.simplify import add, collected, expanded, factored, multiply, power, terms_of
from fps.expressions.tree import Add, Expr, Mul, Pow, number
from fps.operators.polynomials import FieldValue, Polynomial, over_the_field
from fps.rings.parameters.poly import ParamPoly, check_degree
from fps.rings.parameters.ring import own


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


def _is_subtracted(term: Expr) -> bool:
    return text(term).startswith("-")


def _place(term: Expr) -> tuple[bool, bool, bool, str]:
    """A sum is written as in p^2 + 4*q + 1 + sqrt(p) - r."""
    written = text(term).lstrip("-0123456789*")
    return _is_subtracted(term), "(" in written, not written, written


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
            if _is_subtracted(written):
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
