"""The q-Pochhammer symbol as the product that it is, so that a sum can see its factors."""

from collections.abc import Mapping, Set
from math import inf, prod

from fps.expressions.tree import (
    Add,
    Call,
    Expr,
    Index,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Symbol,
    inverted,
    negated,
    number,
)
from fps.notation.source import Source

# Bounds are cut off here, so that they stay within the range of a float.
LARGEST_BOUND = 10**9


def _lower_bound(tree: Expr, firsts: Mapping[Symbol, int]) -> float:
    """A number that it is never below, as far as its form and the first indices show."""
    match tree:
        case Rational(value):
            return min(int(value.p), LARGEST_BOUND)
        case Mul((Rational(-1), Rational(value))) if value < LARGEST_BOUND:
            return -int(value.p)
        case Symbol():
            return firsts.get(tree, -inf)
        case Add():
            return sum(_lower_bound(term, firsts) for term in tree.terms)
        case Mul() if min(bounds := [_lower_bound(f, firsts) for f in tree.factors]) >= 0:
            return min(prod(bounds), LARGEST_BOUND)
    return -inf


def product(source: Source, call: Call, firsts: Mapping[Symbol, int], taken: Set[str]) -> Expr:
    """`firsts` says where some indices start, and `taken` holds the letters in use."""
    at, (a, q, *count) = call.at, call.arguments * (2 if len(call.arguments) == 1 else 1)
    if call.primes or not (free := [c for c in "jklmrsuvwh" if c not in taken]):
        raise source.error(at, "write this q-Pochhammer symbol as a product")
    index, zero, minus_one = Index(free[0]), number(0, at), negated(number(1, at), at=at)
    term = Mul((a, Pow(q, index.replace(at=at), at=at)), at=at)
    factor = Add((number(1, at), negated(term, at=at)), at=at)
    if not count:
        return RangeFold(factor, index, True, zero, None, at=at)
    plain = _lower_bound(n := count[0], firsts) >= 0
    last = Add((n if plain else Call("max", (n, zero), at=at), minus_one), at=at)
    above = RangeFold(factor, index, True, zero, last, at=at)
    if plain:
        return above
    below = RangeFold(factor, index, True, Call("min", (n, zero), at=at), minus_one, at=at)
    return Mul((above, inverted(below, at=at)), at=at)
