"""Identities in several integers among sequences that have constant coefficients.

For fixed n, a polynomial in F(m + n), F(m), 2^m and m obeys a recurrence in m with constant
coefficients, whose order has a bound that is free of n. So that many values of m are all that need
proof. See Zeilberger, "The C-finite ansatz" (2013).
"""

from collections.abc import Mapping
from math import comb, prod
from typing import NamedTuple

from flint import fmpq

from fps.expressions.functions import BUILTINS
from fps.expressions.structure import is_whole, polynomial
from fps.expressions.tree import Add, Call, Expr, Index, Mul, Pow, Rational


class CaseSplit(NamedTuple):
    """Each index takes its first so many values from 0 on. If `suffices`, the others follow."""

    counts: Mapping[Index, int]
    suffices: bool

    def verify(self) -> None:
        """It has no certificate."""


def _is_linear(u: Expr) -> bool:
    """Whether it is of degree 1 in all the indices together, with whole coefficients."""
    match u:
        case Add(terms):
            return all(map(_is_linear, terms))
        case Mul(factors):
            return sum(bool(f.free) for f in factors) <= 1 and all(map(_is_linear, factors))
    return isinstance(u, Index) or (polynomial(u, None) is not None and is_whole(u))


def order_in(u: Expr, index: Index) -> int | None:
    """A bound on the order of a recurrence with constant coefficients that holds for all values."""
    match u:
        case _ if index not in u.free:
            return 1
        case _ if (p := polynomial(u, index)) is not None:
            return max(len(p), 1)
        case Add() | Mul():
            orders = [*filter(None, (order_in(part, index) for part in u.parts))]
            total = sum(orders) if isinstance(u, Add) else prod(orders)
            return total if len(orders) == len(u.parts) else None
        case Pow(base, Rational(fmpq(q=1) as e)) if e > 0:
            return (order := order_in(base, index)) and comb(order + int(e.p) - 1, order - 1)
        case Pow(base, e) if _is_linear(e) and polynomial(base, None):
            return 1
        case Call(name, (place,)) if _is_linear(place) and BUILTINS[name].least == (None,):
            if (given := BUILTINS[name].recurrence) and all(len(w) <= 1 for w in given.weights):
                return len(given.weights) - 1
    return None
