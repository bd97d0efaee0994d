"""Constructors that tidy a formula which is meant to be read.

They merge like terms and like factors, so that n/n is 1 although it had no value at 0. They are for
results, and never for a user's formula.
"""

from __future__ import annotations

from typing import TypeAlias

from flint import fmpq, fmpq_poly, fmpz

from fps.expressions.tree import ONE, ZERO, Add, Call, Expr, Mul, N, Pow, Rational, inverted, number

ExprLike: TypeAlias = Expr | int | fmpz | fmpq


def to_expr(value: ExprLike) -> Expr:
    return value if isinstance(value, Expr) else number(value)


def terms_of(u: Expr) -> tuple[Expr, ...]:
    return u.terms if isinstance(u, Add) else () if u == ZERO else (u,)


def factors_of(u: Expr) -> tuple[Expr, ...]:
    return u.factors if isinstance(u, Mul) else (u,)


def as_power(u: Expr) -> tuple[Expr, Expr]:
    return (u.base, u.exponent) if isinstance(u, Pow) else (u, ONE)


def add(*terms: ExprLike) -> Expr:
    """Like terms are merged, in the place of the first."""
    merged: dict[frozenset[Expr], tuple[fmpq, tuple[Expr, ...]]] = {}
    for term in (term for given in terms for term in terms_of(to_expr(given))):
        rest = factors_of(term)
        c, rest = (rest[0].value, rest[1:]) if isinstance(rest[0], Rational) else (fmpq(1), rest)
        total, rest = merged.get(key := frozenset(rest), (fmpq(), rest))
        merged[key] = total + c, rest
    kept = [multiply(c, *rest) for c, rest in merged.values() if c]
    return Add(tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def multiply(*factors: ExprLike) -> Expr:
    """Powers of one base are merged, and the numerical factor comes first."""
    c, exponents = fmpq(1), dict[Expr, list[Expr]]()
    for factor in (factor for given in factors for factor in factors_of(to_expr(given))):
        if isinstance(factor, Rational):
            c *= factor.value
        else:
            base, e = as_power(factor)
            exponents.setdefault(base, []).append(e)
    kept: list[Expr] = []
    for base, each in exponents.items():
        each.sort(key=lambda e: isinstance(e, Rational))
        if isinstance(merged := power(base, add(*each) if each[1:] else each[0]), Rational):
            c *= merged.value
        else:
            kept.append(merged)
    if c != 1 or not kept:
        kept.insert(0, number(c))
    return ZERO if not c else Mul(tuple(kept)) if len(kept) > 1 else kept[0]


def power(base: ExprLike, exponent: ExprLike) -> Expr:
    match base := to_expr(base), e := to_expr(exponent):
        case (_, Rational(0)) | (Rational(1), _):
            return ONE
        case _, Rational(1):
            return base
        case Rational(c), Rational(fmpq(q=1) as count):
            return number(c ** int(count.p))
        case Mul(factors), Rational(fmpq(q=1)):
            return multiply(*(power(factor, e) for factor in factors))
        case Pow(inner, Rational(first)), Rational(fmpq(q=1) as count):
            return power(inner, first * count)
    return Pow(base, e)


def call(name: str, *arguments: ExprLike) -> Expr:
    return Call(name, tuple(map(to_expr, arguments)))


def quotient(top: Expr, bottom: Expr) -> Expr:
    """As it stands, with nothing cancelled."""
    return top if bottom == ONE else Mul((top, inverted(bottom)))


def congruent(u: Expr, modulus: int, residue: int) -> Expr:
    """[u mod modulus = residue]."""
    return call("=", call("mod", u, modulus), residue)


def expanded(p: fmpq_poly, letter: Expr = N) -> Expr:
    """By falling powers."""
    return add(*(multiply(p[e], power(letter, e)) for e in reversed(range(len(p))) if p[e]))


def collected(p: fmpq_poly, letter: Expr = N) -> Expr:
    """A number times a polynomial with coprime integer coefficients."""
    if not p:
        return ZERO
    scale = fmpq(p.numer().content(), p.denom()) * (1 if p.leading_coefficient() > 0 else -1)
    return multiply(scale, expanded(p / scale, letter))


def factored(p: fmpq_poly, letter: Expr = N) -> Expr:
    scale, factors = p.numer().factor()
    factors.sort(key=lambda pair: (len(pair[0]), pair[0].coeffs()[::-1] if pair[0][0] else []))
    return multiply(
        fmpq(scale, p.denom()), *(power(expanded(fmpq_poly(q), letter), e) for q, e in factors)
    )
