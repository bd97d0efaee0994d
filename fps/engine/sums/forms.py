"""What the form of a term shows: polynomials in the index, factors, and powers of x."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.engine.nodes.leaves import Known
from fps.engine.sums.terms import (
    CONDITIONS,
    Add,
    Arithmetic,
    Fixed,
    Hinted,
    Index,
    Indices,
    Multiply,
    Power,
    Term,
    number,
)

ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)

_WHOLE_FUNCTIONS = frozenset(
    """floor ceiling round factorial doublefactorial prime fibonacci lucas pell catalan bell
    numbpart tau phi mu lambda omega bigomega gcd lcm stirling1 stirling2
    numerator denominator primepi gpf rad""".split()
)


def polynomial(term: Term, index: Index, around: Indices) -> fmpq_poly | None:
    """The term as a polynomial in the index, if it is one by its form."""
    match term:
        case Fixed(fmpq() as value):
            return fmpq_poly([value])
        case Index() if term == index or term in around:
            return fmpq_poly([0, 1] if term == index else [around[term]])
        case Add() | Multiply():
            parts = [p for part in term.parts if (p := polynomial(part, index, around)) is not None]
            if len(parts) == len(term.parts) and sum(map(len, parts)) < 100:
                return (
                    sum(parts, fmpq_poly()) if isinstance(term, Add) else prod(parts, start=_UNIT)
                )
        case Power(base, Fixed(fmpq(q=1) as e)) if abs(e) <= 32:
            if (p := polynomial(base, index, around)) is not None and len(p) < 32:
                return p ** int(e) if e >= 0 else _UNIT * p[0] ** e.p if len(p) == 1 else None
    return None


_UNIT = fmpq_poly([1])


def is_whole(term: Term) -> bool:
    """Whether its value is surely an integer."""
    match term:
        case Arithmetic(name) if name in _WHOLE_FUNCTIONS or name in CONDITIONS:
            return term.numeric
        case Add() | Multiply() | Arithmetic("binomial" | "abs" | "min" | "max" | "mod"):
            if all(map(is_whole, term.parts)):
                return True
        case Power(base, e) if base == MINUS_ONE and is_whole(e):
            return True
        case Power(base, Fixed(fmpq(q=1) as e)) if e >= 0 and is_whole(base):
            return True
    index = next(iter(term.indices), Index(None))
    p = polynomial(term, index, {})
    return p is not None and all(p(k).q == 1 for k in range(len(p)))


def power(base: Term, exponent: Term) -> Term:
    """base^exponent, with a whole exponent taken into a product or a whole power."""
    if exponent == ONE:
        return base
    if not base.numeric and is_whole(exponent):
        match base:
            case Multiply(factors):
                return Multiply(tuple(power(factor, exponent) for factor in factors))
            case Power(inner, first) if is_whole(first):
                return Power(inner, times(first, exponent))
    return Power(base, exponent)


def times(*terms: Term) -> Term:
    terms = tuple(term for term in terms if term != ONE)
    match terms:
        case () | (_,):
            return terms[0] if terms else ONE
        case (Fixed(fmpq() as a), Fixed(fmpq() as b)):
            return number(a * b)
    return Multiply(terms)


def factors(term: Term) -> Iterator[tuple[Term, Term]]:
    """(base, exponent) pairs whose product it is."""
    match term:
        case Multiply():
            for factor in term.factors:
                yield from factors(factor)
        case Hinted(Multiply() as product):
            yield from factors(product)
        case Power():
            yield term.base, term.exponent
        case _:
            yield term, ONE


class Monomial(NamedTuple):
    """coefficient * x^exponent. The coefficient is free of x, and the exponent is a number."""

    coefficient: Term
    exponent: Term


def monomial(term: Term) -> Monomial | None:
    match term:
        case _ if term.numeric:
            return Monomial(term, ZERO)
        case Fixed(Known(terms, closed=True)) if terms and not terms.step:
            lead = terms.lead if isinstance(terms.lead, fmpq) else Known(terms.shift(-terms.start))
            return Monomial(
                Fixed(lead), number(fmpq(terms.start.numerator, terms.start.denominator))
            )
        case Multiply():
            parts = [part for factor in term.factors if (part := monomial(factor))]
            if len(parts) == len(term.factors):
                return product_of(parts)
        case Power(base, e) if e.numeric and (inner := monomial(base)):
            if inner.coefficient == ONE or is_whole(e):
                coefficient = ONE if inner.coefficient == ONE else Power(inner.coefficient, e)
                return Monomial(
                    coefficient, ZERO if inner.exponent == ZERO else times(inner.exponent, e)
                )
    return None


def product_of(monomials: list[Monomial]) -> Monomial:
    exponents = tuple(part.exponent for part in monomials if part.exponent != ZERO)
    total = Add(exponents) if len(exponents) > 1 else exponents[0] if exponents else ZERO
    return Monomial(times(*(part.coefficient for part in monomials)), total)


class Split(NamedTuple):
    """A term's factors: a monomial, those free of the index, and the others."""

    monomial: Monomial
    fixed: Term
    rest: list[tuple[Term, Term]]


def split(term: Term, index: Index) -> Split:
    monomials, fixed, rest = [], [], []
    for base, exponent in factors(term):
        factor = base if exponent == ONE else Power(base, exponent)
        if found := monomial(factor):
            monomials.append(found)
        elif index not in factor.indices:
            fixed.append(factor)
        else:
            rest.append((base, exponent))
    return Split(product_of(monomials), times(*fixed), rest)
