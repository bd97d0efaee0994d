"""The q-Pochhammer symbol as the product that it is, so that a sum can see its factors."""

from collections.abc import Mapping, Set
from math import inf, prod

from fps.notation.names.tree import (
    Add,
    Builtin,
    Expression,
    Index,
    Invert,
    Letter,
    Multiply,
    Negate,
    Number,
    Power,
    RangeFold,
    Symbol,
    number,
)
from fps.notation.source import Source


def _least(tree: Expression, firsts: Mapping[Symbol, int]) -> float:
    """A lower bound, from its form."""
    match tree:
        case Number():
            return min(int(tree.value), 10**9)
        case Negate(operand=Number(value=value)) if value < 10**9:
            return -int(value)
        case Letter():
            return firsts.get(tree.symbol, -inf)
        case Add():
            return sum(_least(term, firsts) for term in tree.terms)
        case Multiply() if min(bounds := [_least(f, firsts) for f in tree.factors]) >= 0:
            return min(prod(bounds), 10**9)
    return -inf


def product(
    source: Source, call: Builtin, firsts: Mapping[Symbol, int], taken: Set[str]
) -> Expression:
    """`firsts` says where some indices start, and `taken` holds the letters in use."""
    at, (a, q, *count) = call.at, call.arguments * (2 if len(call.arguments) == 1 else 1)
    if call.primes or not (free := [c for c in "jklmrsuvwh" if c not in taken]):
        raise source.error(at, "write this q-Pochhammer symbol as a product")
    index, zero, minus_one = Index(free[0]), number(0, at), Negate(number(1, at), at=at)
    term = Multiply((a, Power(q, Letter(index, at=at), at=at)), at=at)
    factor = Add((number(1, at), Negate(term, at=at)), at=at)
    if not count:
        return RangeFold(factor, index, True, zero, None, at=at)
    plain = _least(n := count[0], firsts) >= 0
    last = Add((n if plain else Builtin("max", (n, zero), at=at), minus_one), at=at)
    above = RangeFold(factor, index, True, zero, last, at=at)
    if plain:
        return above
    below = RangeFold(factor, index, True, Builtin("min", (n, zero), at=at), minus_one, at=at)
    return Multiply((above, Invert(below, at=at)), at=at)
