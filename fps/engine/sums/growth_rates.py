"""Bounds on the integer functions, for arguments that are only known to lie in a range."""

from collections.abc import Hashable

from flint import fmpq

from fps.basics.exponents import INF
from fps.basics.numbers import to_rational
from fps.engine.sums.valuation_bounds import (
    BoundedScalar,
    between,
    least,
    nonnegative,
    opaque,
    positive,
    rational,
)
from fps.expressions.builtin import Builtin

# Where f never falls, one value bounds all later ones. This late one is still quick to work out.
_LATEST_SAMPLE = 200
# Such a constant bound replaces the linear one where it is this many times the argument.
_FAR_ABOVE = 4
# Up to this k, binomial(n, k) is written out as a polynomial in n, whose degree stays small.
_HIGHEST_EXPANDED = 12


def of_call(function: Builtin, arguments: list[BoundedScalar], key: Hashable) -> BoundedScalar:
    name, (excess, at_least, at_most, nonzero) = function.name, function.bounds
    n = arguments[-1]
    first = least(n.low)
    if len(arguments) == 2 and name in ("binomial", "min", "max", "gcd", "lcm"):
        return _of_pair(name, arguments[0], n, key)
    if len(arguments) > 1 and name != "divisorsigma":
        return opaque(key)
    if name in ("floor", "ceiling"):
        low, high = (-1, 0) if name == "floor" else (0, 1)
        if name == "floor" and first >= 0 and n.high is not None and positive(1 - n.high):
            return rational(0)
        if name == "floor" and first >= 0 and not nonnegative(n.low - 1):
            return between(key, 0, n.high)
        return opaque(key, n.plus(rational(low)).low, n.plus(rational(high)).high)
    if name == "abs":
        flipped = n.negated()
        return n if nonnegative(n.low) else flipped if nonnegative(flipped.low) else between(key, 0)
    if name == "divisorsigma":
        plain = least(arguments[0].low) >= 1
        return between(key, n.low if plain and first >= 1 else 0)._replace(nonzero=True)
    if excess is not None and first >= 0:
        early = function.at(min(int(first), _LATEST_SAMPLE)) if first >= 2 else None
        if early is not None and early > _FAR_ABOVE * to_rational(first):
            return between(key, early)
        return opaque(key, n.low + excess, nonzero=nonzero)
    lowest = int(max(first, (function.least or [0])[0] or 0))
    ceiling = None
    if at_most and (n.high is not None or not at_most[1]):
        ceiling = at_most[0] + (at_most[1] * n.high if at_most[1] else 0)
    return between(key, at_least and at_least(lowest), ceiling)


def _of_pair(name: str, a: BoundedScalar, b: BoundedScalar, key: Hashable) -> BoundedScalar:
    gap = a.plus(b.negated())
    if name in ("min", "max"):
        if nonnegative(gap.low) or nonnegative(gap.negated().low):
            return a if nonnegative(gap.low) == (name == "max") else b
        lowest = (min if name == "min" else max)(least(a.low), least(b.low))
        return opaque(key) if lowest == -INF else between(key, to_rational(lowest))
    if name != "binomial":
        return between(key, a.low if name == "lcm" and a.nonzero and b.nonzero else 0)
    if not b.atoms and b.factor.q == 1 and 0 <= b.factor <= _HIGHEST_EXPANDED:
        result = rational(1)
        for i in range(int(b.factor.p)):
            result = result.times(a.plus(rational(-i))).times(rational(fmpq(1, i + 1)))
        return result
    if not a.atoms and a.factor.q == 1 and a.factor >= 0 and positive(gap.negated().low):
        return rational(0)
    if least(b.low) >= 1 and least(gap.low) >= 1:
        return opaque(key, a.low)
    return opaque(key)
