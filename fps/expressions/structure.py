"""What the form of an `Expr` shows: that it is a polynomial or an integer, and its factors.

Unlike `simplify`, the constructors here never change where a formula is defined.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

from flint import fmpq, fmpq_poly

from fps.expressions.compiler import UNBOUND, Bindings
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import (
    ONE,
    Add,
    Call,
    Expr,
    Index,
    Mul,
    Pow,
    Rational,
    Rewritten,
    Symbol,
    number,
)
from fps.settings import check_number

# Beyond these, expanding a polynomial could take longer than evaluating it as it is written.
_LONGEST_POLYNOMIAL, _HIGHEST_POWER = 100, 32
_UNIT = fmpq_poly([1])


def polynomial(u: Expr, letter: Symbol | None, at: Bindings = UNBOUND) -> fmpq_poly | None:
    """As a polynomial in the letter, if it is one by its form. Other symbols need values."""
    match u:
        case Rational(value):
            return fmpq_poly([value])
        case Symbol() if u == letter or u in at:
            return fmpq_poly([0, 1] if u == letter else [at[u]])
        case Add() | Mul():
            parts = [p for part in u.parts if (p := polynomial(part, letter, at)) is not None]
            if len(parts) == len(u.parts) and sum(map(len, parts)) < _LONGEST_POLYNOMIAL:
                return sum(parts, fmpq_poly()) if isinstance(u, Add) else prod(parts, start=_UNIT)
        case Pow(base, Rational(fmpq(q=1) as e)) if abs(e) <= _HIGHEST_POWER:
            if (p := polynomial(base, letter, at)) is not None and len(p) < _HIGHEST_POWER:
                check_number(abs(int(e)) * (p.numer().height_bits() + p.denom().bit_length()))
                return p ** int(e) if e >= 0 else _UNIT * p[0] ** e.p if len(p) == 1 else None
    return None


def affine(u: Expr, letter: Symbol | None) -> fmpq_poly | None:
    """The same, if its degree is at most 1."""
    return p if (p := polynomial(u, letter)) is not None and len(p) <= 2 else None


def is_whole(u: Expr) -> bool:
    """Whether its value is surely an integer."""
    match u:
        case Call(name) if BUILTINS[name].whole:
            return u.numeric
        case Add() | Mul() | Call("binomial" | "abs" | "min" | "max" | "mod"):
            if all(map(is_whole, u.parts)):
                return True
        case Pow(Rational(-1), e) if is_whole(e):
            return True
        case Pow(base, Rational(fmpq(q=1) as e)) if e >= 0 and is_whole(base):
            return True
    # A polynomial of degree d that is whole at d + 1 consecutive integers is so at all of them.
    p = polynomial(u, next((each for each in u.free if isinstance(each, Index)), None))
    return p is not None and all(p(k).q == 1 for k in range(len(p)))


def times(*factors: Expr) -> Expr:
    """Their product, without any factor 1."""
    match factors := tuple(factor for factor in factors if factor != ONE):
        case () | (_,):
            return factors[0] if factors else ONE
        case (Rational(a), Rational(b)):
            return number(a * b)
    return Mul(factors)


def raised(base: Expr, exponent: Expr) -> Expr:
    """base^exponent. A whole power of a series is taken into its factors, or into a whole power."""
    if exponent == ONE:
        return base
    if not base.numeric and is_whole(exponent):
        match base:
            case Mul(factors):
                return Mul(tuple(raised(factor, exponent) for factor in factors))
            case Pow(inner, first) if is_whole(first):
                return Pow(inner, times(first, exponent))
    return Pow(base, exponent)


def power_factors(u: Expr) -> Iterator[tuple[Expr, Expr]]:
    """(base, exponent) pairs whose product it is."""
    match u:
        case Mul(factors) | Rewritten(Mul(factors)):
            for factor in factors:
                yield from power_factors(factor)
        case Pow(base, exponent):
            yield base, exponent
        case _:
            yield u, ONE


def substituted(u: Expr, values: Mapping[Any, Expr]) -> Expr:
    """With each part that is among the keys replaced. No binder may bind a symbol of those."""
    if u in values:
        return values[u]
    return u.map(lambda part: substituted(part, values)) if u.parts else u
