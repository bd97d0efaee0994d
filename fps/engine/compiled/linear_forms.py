"""The linear forms in the indices, such as k and n - k, through which a formula depends on them.

A factor of a summand that depends on one form is a sequence, whose terms are worked out once for
all n. A summand that is a product of two such sequences is a convolution.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import gcd, lcm
from typing import TypeAlias

from flint import fmpq

from fps.expressions.structure import times
from fps.expressions.tree import (
    ONE,
    ZERO,
    Add,
    Dependencies,
    Expr,
    Index,
    Mul,
    Pow,
    Rational,
    number,
)

# The coefficient of each index, and under None the constant term.
Affine: TypeAlias = dict[Index | None, fmpq]
# A linear form with coprime integer coefficients, of which the first is positive.
Form: TypeAlias = tuple[tuple[Index, int], ...]

# The argument of a formula that has been written as a function of its one form. No text has it.
PLACE = Index("#")


def affine(u: Expr) -> Affine | None:
    """Its coefficients, if it is a polynomial of degree at most 1 in the indices."""
    match u:
        case Rational(value):
            return {None: value}
        case Index():
            return {u: fmpq(1)}
        case Pow(Rational(value), Rational(fmpq(p=-1, q=1))) if value:
            return {None: 1 / value}
        case Add() | Mul():
            total: Affine = {None: fmpq(int(isinstance(u, Mul)))}
            for part in u.parts:
                if (other := affine(part)) is None:
                    return None
                if isinstance(u, Add):
                    total |= {key: total.get(key, fmpq()) + c for key, c in other.items()}
                elif other.keys() == {None}:
                    total = {key: c * other[None] for key, c in total.items()}
                elif total.keys() == {None}:
                    total = {key: c * total[None] for key, c in other.items()}
                else:
                    return None
            return total
    return None


def slope(u: Expr, k: Index) -> fmpq | None:
    """The number c, if it is c*k plus something that is free of k."""
    if k not in u.free or u == k:
        return fmpq(int(u == k))
    if isinstance(u, Add):
        slopes = [c for part in u.terms if (c := slope(part, k)) is not None]
        return sum(slopes, fmpq()) if len(slopes) == len(u.terms) else None
    if isinstance(u, Mul):
        moving = [part for part in u.factors if k in part.free]
        scale = affine(Mul(tuple(part for part in u.factors if k not in part.free)))
        if len(moving) == 1 and scale and scale.keys() == {None}:
            return None if (c := slope(moving[0], k)) is None else c * scale[None]
    return None


def forms(u: Expr, among: Dependencies | None = None) -> set[Form]:
    """Those of its largest affine parts, leaving out the indices that it binds."""
    among = u.free if among is None else among
    if u.free.isdisjoint(among):
        return set()
    if (coefficients := affine(u)) is None:
        return {form for part in u.parts for form in forms(part, among)}
    pairs = [(key, c) for key, c in coefficients.items() if key and key in among and c]
    pairs.sort(key=lambda pair: (pair[0].depth, pair[0].name))
    if not pairs:
        return set()
    unit = fmpq(gcd(*(int(c.p) for _, c in pairs)), lcm(*(int(c.q) for _, c in pairs)))
    return {tuple((key, int((c / (unit if pairs[0][1] > 0 else -unit)).p)) for key, c in pairs)}


def only_form(u: Expr) -> Form | None:
    its_forms = forms(u)
    is_single = len(its_forms) == 1 and all(isinstance(each, Index) for each in u.free)
    return its_forms.pop() if is_single else None


def substituted(u: Expr, values: Mapping[Index, Expr]) -> Expr:
    if u.free.isdisjoint(values):
        return u
    return values[u] if isinstance(u, Index) else u.map(lambda part: substituted(part, values))


def in_its_form(u: Expr, form: Form) -> Expr:
    """A formula that depends on this form alone, with `PLACE` for the form's value."""
    index, c = min(form, key=lambda pair: abs(pair[1]))
    return substituted(u, dict.fromkeys(u.free, ZERO) | {index: times(number(fmpq(1, c)), PLACE)})


def factors_of(u: Expr) -> Iterator[Expr]:
    """Inner products are opened, unless one has a condition, which guards only its own factors."""
    for factor in u.factors if isinstance(u, Mul) else [u]:
        match factor:
            case Mul() if not factor.conditions:
                yield from factors_of(factor)
            case Pow(Mul() as base, Rational(fmpq(q=1)) as e) if not base.conditions:
                for part in factors_of(base):
                    if isinstance(part, Rational) and part.value and e.value == -1:
                        yield number(1 / part.value)
                    else:
                        yield Pow(part, e)
            case _ if factor != ONE:
                yield factor


def base_and_power(factor: Expr) -> tuple[Expr, int]:
    """A factor as a power with a fixed whole exponent, which may be 1."""
    match factor:
        case Pow(base, Rational(fmpq(q=1) as e)) if e:
            inner, first = base_and_power(base)
            # The inverse of an inverse is undefined where the base is 0.
            return (inner, first * int(e.p)) if first > 0 or e > 0 else (base, int(e.p))
    return factor, 1
