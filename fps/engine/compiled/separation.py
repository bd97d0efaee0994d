"""Seeing a sum over k as a convolution: its summand as h(n)*f(u)*g(v), for linear forms u and v.

A binomial coefficient is taken apart into its factorials, which makes a binomial convolution the
product of two exponential generating functions.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, inf, lcm
from typing import NamedTuple

from flint import fmpq

from fps.engine.compiled.linear_forms import (
    PLACE,
    Form,
    affine,
    base_and_power,
    factors_of,
    forms,
    in_its_form,
    only_form,
)
from fps.engine.compiled.term_ratios import FactorialPower, factorials
from fps.expressions.structure import times
from fps.expressions.tree import Add, Call, Expr, Index, Pow, RangeFold, Rational, is_truth, number

# With larger coefficients in its forms or limits, most of each product would go unused.
_LARGEST_SLOPE = 16
# The factorials in binomial(n + c, k) are far longer than it is, if c is more than this.
_LARGEST_OFFSET = 500
# A weight is multiplied out into at most so many convolutions.
_MOST_SUMMANDS = 8


class Bound(NamedTuple):
    """A limit of k, as by_n*n + offset. It need not be whole."""

    by_n: fmpq
    offset: fmpq


class Side(NamedTuple):
    """A sequence in u = by_n*n + by_k*k, which is `values` over some factorials.

    Each of the `divisors` is (slope, offset, e, natural), for (slope*u + offset)!^e. Where that
    argument is negative the term is 0, or undefined if it has to be natural.
    """

    by_n: int
    by_k: int
    weight: int
    values: Expr
    divisors: list[tuple[int, int, int, bool]]

    def form(self, n: Index, k: Index) -> Form:
        return tuple((index, c) for index, c in ((n, self.by_n), (k, self.by_k)) if c)


class Separated(NamedTuple):
    """The sum of weight*u over both sides is lines_per_n*n, whatever k is."""

    scale: Expr
    sides: tuple[Side, Side]
    lines_per_n: int
    first: Bound
    last: Bound


def _bound(limit: Expr | None, n: Index, is_first: bool) -> Bound | None:
    rounding = limit.name if isinstance(limit, Call) and limit.name in ("floor", "ceiling") else ""
    if limit is None or (line := affine(limit.parts[0] if rounding else limit)) is None:
        return None
    by_n, offset = line.get(n, fmpq()), line.get(None, fmpq())
    common = lcm(int(by_n.q), int(offset.q))
    if abs(by_n) > _LARGEST_SLOPE or (common > 1 and not rounding):
        return None
    # An integer k is at least floor(t) if it is more than t - 1, and t is a multiple of 1/common.
    if rounding == ("floor" if is_first else "ceiling"):
        offset += fmpq(common - 1, -common if is_first else common)
    return Bound(by_n, offset)


def _whole_affine(u: Expr, most: float = inf) -> bool:
    return (line := affine(u)) is not None and all(
        c.q == 1 and abs(int(c.p)) <= most for c in line.values()
    )


def _is_geometric(factor: Expr) -> bool:
    match factor:
        case Pow(Rational(value), exponent):
            return bool(value) and _whole_affine(exponent)
    return False


def _parts(factors: Sequence[Expr]) -> tuple[list[Expr], list[tuple[FactorialPower, bool]]]:
    """The factors but for factorials in the denominator, and those, with whether each must
    exist."""
    others, divisors = [], []
    for factor in factors:
        parts = factorials(factor)
        is_binomial = parts is not None and len(parts) > 1
        if (
            not parts
            or not all(_whole_affine(part.argument, _LARGEST_OFFSET) for part in parts)
            or is_binomial
            and only_form(factor)
        ):
            others.append(factor)
        else:
            for part in parts:
                if part.power > 0 or not only_form(part.argument):
                    others.append(Pow(Call("factorial", (part.argument,)), number(part.power)))
                else:
                    divisors.append((part, part is parts[0]))
    return others, divisors


def separated(fold: RangeFold, n: Index) -> Separated | None:
    """For a sum whose only free index is n."""
    assert isinstance(k := fold.symbol, Index)
    first, last = _bound(fold.first, n, True), _bound(fold.last, n, False)
    if first is None or last is None or last.by_n <= first.by_n:
        return None
    others, divisors = _parts(list(factors_of(fold.body)))
    powers = [factor for factor in others if _is_geometric(factor)]
    others = [factor for factor in others if not _is_geometric(factor)]
    operands = [*others, *(part.argument for part, _ in divisors)]
    if any(len(forms(u)) > 1 for u in operands):
        return None

    def slopes(u: Expr) -> tuple[int, int]:
        """Of n and of k in its form, with the sign that makes the second positive."""
        form = dict(only_form(u) or ())
        sign = -1 if form.get(k, 0) < 0 else 1
        return sign * form.get(n, 0), sign * form.get(k, 0)

    needed = {pair for pair in map(slopes, operands) if pair[1]}
    spare = [pair for pair in ((0, 1), (-1, 1)) if pair not in needed]
    if len(needed) > 2 or any(abs(c) > _LARGEST_SLOPE for pair in needed for c in pair):
        return None
    (c, d), (a, b) = sorted([*needed, *spare][:2], key=lambda pair: fmpq(*pair))
    if gcd(b, d) > 1:
        return None
    # Now u = a*n + b*k and v = -c*n - d*k, and d*u + b*v is a positive multiple of n.
    for factor in powers:
        line, (by_n, by_k) = affine(factor.parts[1]) or {}, (a, b) if b == 1 else (c, d)
        if slopes(factor) in ((a, b), (c, d)) or k not in factor.free:
            others.append(factor)
        elif by_k != 1:
            return None
        else:
            along = times(number(line[k]), Add((times(number(by_n), n), k)))
            rest = number(line.get(n, fmpq()) - line[k] * by_n), number(line.get(None, fmpq()))
            others += [Pow(factor.parts[0], e) for e in (along, Add((times(rest[0], n), rest[1])))]
    sides = []
    for pair, sign, weight in (((a, b), 1, d), ((c, d), -1, b)):
        side = Side(sign * pair[0], sign * pair[1], weight, PLACE, [])
        form = side.form(n, k)
        for part, natural in divisors:
            if slopes(part.argument) == pair:
                line = affine(in_its_form(part.argument, form)) or {}
                offset = int(line.get(None, fmpq()).p)
                side.divisors.append((int(line[PLACE].p), offset, -part.power, natural))
        values = times(*(factor for factor in others if slopes(factor) == pair))
        sides.append(side._replace(values=in_its_form(values, form)))
    outside = [factor for factor in others if not slopes(factor)[1]] + [
        Pow(Call("factorial", (part.argument,)), number(part.power))
        for part, _ in divisors
        if not slopes(part.argument)[1]
    ]
    scale = in_its_form(times(*outside), ((n, 1),))
    return Separated(scale, (sides[0], sides[1]), a * d - b * c, first, last)


def multiplied_out(fold: RangeFold) -> list[RangeFold]:
    """Sums that add up to this one, without the factors such as n + 2*k + 1 that join n and k."""
    summands: list[list[Expr]] = [[]]
    for factor in factors_of(fold.body):
        base, e = base_and_power(factor)
        if isinstance(base, Add) and 0 < e < _MOST_SUMMANDS and len(base.free) > 1:
            if any(map(is_truth, base.terms)):
                return [fold]  # As a factor, it would hide that others are undefined.
            fixed = tuple(term for term in base.terms if fold.symbol not in term.free)
            terms = [term for term in base.terms if term not in fixed] + [Add(fixed)] * bool(fixed)
            for _ in range(e):
                summands = [[*others, term] for others in summands for term in terms]
                if len(summands) > _MOST_SUMMANDS:
                    return [fold]
        else:
            summands = [[*others, factor] for others in summands]
    return [fold.replace(body=times(*factors)) for factors in summands]
