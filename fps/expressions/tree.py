"""A formula as a tree. The functions that build one do the obvious simplifications."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq, fmpq_poly, fmpz


@dataclass(frozen=True)
class Symbol:
    name: str


@dataclass(frozen=True)
class Sum:
    terms: tuple[Expression, ...]


@dataclass(frozen=True)
class Product:
    """A number among the factors comes first."""

    factors: tuple[Expression, ...]


@dataclass(frozen=True)
class Power:
    base: Expression
    exponent: Expression


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Residue:
    """1 if the value leaves this remainder. Otherwise it is 0, and annuls the factors beside it."""

    value: Expression
    modulus: int
    remainder: int


@dataclass(frozen=True)
class Fold:
    """`kind` is Sum or Product."""

    kind: str
    index: Symbol
    first: Expression
    last: Expression
    body: Expression


@dataclass(frozen=True)
class Roots:
    """The sum over the roots of an irreducible polynomial. `radicals` is another way to write
    it."""

    index: Symbol
    coefficients: tuple[fmpq, ...]
    body: Expression
    radicals: Expression | None = None


Expression: TypeAlias = fmpq | Symbol | Sum | Product | Power | Call | Residue | Fold | Roots
Like: TypeAlias = Expression | int | fmpz

N, K = Symbol("n"), Symbol("k")


def _lifted(value: Like) -> Expression:
    return fmpq(value) if isinstance(value, int | fmpz) else value


def add(*terms: Like) -> Expression:
    """Like terms are merged, in the place of the first."""
    found: dict[frozenset[Expression], tuple[fmpq, tuple[Expression, ...]]] = {}
    for given in map(_lifted, terms):
        for term in given.terms if isinstance(given, Sum) else [given] * (given != fmpq()):
            rest = term.factors if isinstance(term, Product) else (term,)
            c, rest = (rest[0], rest[1:]) if isinstance(rest[0], fmpq) else (fmpq(1), rest)
            total, rest = found.get(key := frozenset(rest), (fmpq(), rest))
            found[key] = total + c, rest
    kept = [multiply(c, *rest) for c, rest in found.values() if c]
    return Sum(tuple(kept)) if len(kept) > 1 else kept[0] if kept else fmpq()


def multiply(*factors: Like) -> Expression:
    """Numerical powers of one base are merged."""
    number, exponents = fmpq(1), dict[Expression, list[Expression]]()
    for given in map(_lifted, factors):
        for factor in given.factors if isinstance(given, Product) else [given]:
            if isinstance(factor, fmpq):
                number *= factor
            else:
                base, e = (
                    (factor.base, factor.exponent)
                    if isinstance(factor, Power)
                    else (factor, fmpq(1))
                )
                exponents.setdefault(base, []).append(e)
    kept: list[Expression] = []
    for base, found in exponents.items():
        if isinstance(
            merged := power(base, add(*sorted(found, key=lambda e: isinstance(e, fmpq)))), fmpq
        ):
            number *= merged
        else:
            kept.append(merged)
    kept = [number] * (number != 1 or not kept) + kept
    return number if not number else Product(tuple(kept)) if len(kept) > 1 else kept[0]


def power(base: Like, exponent: Like) -> Expression:
    base, e = _lifted(base), _lifted(exponent)
    if e == fmpq(0) or base == fmpq(1):
        return fmpq(1)
    if e == fmpq(1):
        return base
    if isinstance(e, fmpq) and e.q == 1:
        if isinstance(base, fmpq):
            return base ** int(e.p)
        if isinstance(base, Product):
            return multiply(*(power(factor, e) for factor in base.factors))
        if isinstance(base, Power) and isinstance(base.exponent, fmpq):
            return power(base.base, base.exponent * e)
    return Power(base, e)


def call(name: str, *arguments: Like) -> Expression:
    return Call(name, tuple(map(_lifted, arguments)))


def expanded(p: fmpq_poly, letter: Expression = N) -> Expression:
    """By falling powers."""
    return add(*(multiply(p[e], power(letter, e)) for e in reversed(range(len(p)))))


def collected(p: fmpq_poly, letter: Expression = N) -> Expression:
    """A number times a polynomial with coprime integer coefficients."""
    if not p:
        return fmpq()
    scale = fmpq(p.numer().content(), p.denom()) * (1 if p.leading_coefficient() > 0 else -1)
    return multiply(scale, expanded(p / scale, letter))


def factored(p: fmpq_poly, letter: Expression = N) -> Expression:
    scale, factors = p.numer().factor()
    ordered = sorted(
        factors, key=lambda pair: (len(pair[0]), pair[0].coeffs()[::-1] if pair[0][0] else [])
    )
    return multiply(
        fmpq(scale, p.denom()), *(power(expanded(fmpq_poly(q), letter), e) for q, e in ordered)
    )
