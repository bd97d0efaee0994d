"""The powers of x among the factors of a sum's term."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from fps.basics.numbers import to_rational
from fps.engine.nodes.leaves import Known
from fps.engine.sums.graph_exprs import Graph, fixed
from fps.expressions.structure import is_whole, power_factors, times
from fps.expressions.tree import ONE, ZERO, Add, Expr, Mul, Pow, Symbol, number


class Monomial(NamedTuple):
    """coefficient * x^exponent. The coefficient is free of x, and the exponent is a number."""

    coefficient: Expr
    exponent: Expr


def monomial(term: Expr) -> Monomial | None:
    match term:
        case _ if term.numeric:
            return Monomial(term, ZERO)
        case Graph(Known(terms, closed=True)) if terms and not terms.step:
            lead = terms.lead if isinstance(terms.lead, fmpq) else Known(terms.shift(-terms.start))
            return Monomial(fixed(lead), number(to_rational(terms.start)))
        case Mul():
            parts = [part for factor in term.factors if (part := monomial(factor))]
            if len(parts) == len(term.factors):
                return product_of(parts)
        case Pow(base, e) if e.numeric and (inner := monomial(base)):
            if inner.coefficient == ONE or is_whole(e):
                coefficient = ONE if inner.coefficient == ONE else Pow(inner.coefficient, e)
                exponent = ZERO if inner.exponent == ZERO else times(inner.exponent, e)
                return Monomial(coefficient, exponent)
    return None


def product_of(monomials: list[Monomial]) -> Monomial:
    exponents = tuple(part.exponent for part in monomials if part.exponent != ZERO)
    total = Add(exponents) if len(exponents) > 1 else exponents[0] if exponents else ZERO
    return Monomial(times(*(part.coefficient for part in monomials)), total)


class Factorisation(NamedTuple):
    """A term's factors: a monomial, those free of the index, and the others."""

    monomial: Monomial
    fixed: Expr
    rest: list[tuple[Expr, Expr]]


def split(term: Expr, index: Symbol) -> Factorisation:
    monomials, constants, rest = [], [], []
    for base, exponent in power_factors(term):
        factor = base if exponent == ONE else Pow(base, exponent)
        if single := monomial(factor):
            monomials.append(single)
        elif index not in factor.free:
            constants.append(factor)
        else:
            rest.append((base, exponent))
    return Factorisation(product_of(monomials), times(*constants), rest)
