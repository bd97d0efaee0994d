"""Products of (1 - x^n)^e(n) with periodic exponents, as eta quotients.

If e(n) depends only on the gcd of n and the period, but for a few small n, the product is a short
rational function times powers of (1 - x^d)(1 - x^2d)... for divisors d of the period. Each of those
is sparse, by Euler's pentagonal number theorem.
"""

from collections import Counter
from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.divisors import divisors
from fps.basics.numbers import to_number
from fps.engine import build
from fps.engine.node import Node, Quotient
from fps.engine.nodes.leaves import UNITY, VARIABLE, Known, Pentagonal
from fps.engine.rational_form import rational_form

# Beyond these, the sieve is as good.
_LONGEST_PERIOD, _MOST_FACTORS = 5000, 12
# A guard against expanding and factoring a long rational function.
_HIGHEST_DEGREE = 200


class FactorProgression(NamedTuple):
    """(1 - x^n)^exponent for n = first, first + step, ..."""

    first: int
    step: int
    exponent: fmpq


def _short_form(node: Node) -> Quotient | None:
    if node.symbolic or node.degree is None or node.degree > _HIGHEST_DEGREE:
        return None
    return rational_form(node)


def cyclotomic_exponents(node: Node) -> dict[int, int] | None:
    """The e(d) of a short product of (1 - x^d)^e(d), if the node is one."""
    if (form := _short_form(node)) is None or not form[0] or form[0].start or form[0].lead != 1:
        return None
    exponents: Counter[int] = Counter()
    for side, sign in zip(form, (1, -1)):
        if not side.whole or not isinstance(p := side.spread(0, 1), fmpq_poly):
            return None
        for factor, multiplicity in p.numer().factor()[1]:
            if not (order := factor.is_cyclotomic()):
                return None
            exponents[order] += sign * multiplicity
    # 1 - x^d is the product of the cyclotomic polynomials whose orders divide d.
    for d in range(max(exponents, default=0), 0, -1):
        for smaller in divisors(d)[:-1] if exponents[d] else ():
            exponents[smaller] -= exponents[d]
    return {d: e for d, e in exponents.items() if e}


def eta_quotient(progressions: Sequence[FactorProgression]) -> Node | None:
    period = lcm(*(progression.step for progression in progressions))
    if period > _LONGEST_PERIOD or any(p.first > _LONGEST_PERIOD for p in progressions):
        return None
    left = [fmpq()] * period
    missing: dict[int, fmpq] = {}
    for first, step, exponent in progressions:
        for i in range(first % step, period, step):
            left[i] += exponent
        for n in range(first - step, 0, -step):
            missing[n] = missing.get(n, fmpq()) - exponent
    factors = [(build.add(UNITY, build.power(VARIABLE, n), -1), e) for n, e in missing.items() if e]
    for d in divisors(period):
        if e := left[d % period]:
            factors.append((build.compose(build.make(Pentagonal), build.power(VARIABLE, d)), e))
            left[::d] = [value - e for value in left[::d]]
    if any(left) or len(factors) > _MOST_FACTORS:
        return None
    result: Node = UNITY
    for node, e in factors:
        result = build.multiply(result, build.power(node, to_number(e)))
    return result


def euler_transform(node: Node) -> Node | None:
    """The product of (1 - x^n)^-a(n), for a short rational function with periodic a(n)."""
    form = _short_form(node) if node.closed else None
    if form is None or form[0].start < 1 or not form[0] or not form[0].whole:
        return None
    if not (exponents := cyclotomic_exponents(Known(form[1]))):
        return None
    period = lcm(*exponents)
    if period > _LONGEST_PERIOD:
        return None
    top, bottom = (part.spread(0, 1) for part in form)
    assert isinstance(top, fmpq_poly) and isinstance(bottom, fmpq_poly)
    once, rest = divmod(top - top.left_shift(period), bottom)
    if rest:
        return None
    return eta_quotient(
        [FactorProgression(n, period, -c) for n, c in enumerate(once.coeffs()) if c]
    )
