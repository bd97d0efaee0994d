"""The hypergeometric factor of a summand, each value from the one before.

A product of binomials, factorials and powers c^k changes from k to k + 1 by a quotient of linear
factors. So a step is a product and a division by short numbers. See Petkovšek, Wilf and Zeilberger,
"A = B" (1996), chapter 3.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, count, repeat
from operator import mul
from typing import NamedTuple

from flint import fmpq, fmpz

from fps.basics.switch import threshold
from fps.engine.compiled.arithmetic import (
    LONG,
    WORD,
    Function,
    Native,
    allow,
    bits_of,
    native,
    power,
)
from fps.engine.compiled.linear_forms import base_and_power, slope
from fps.engine.compiled.source import Shared, Writer
from fps.expressions.structure import times
from fps.expressions.tree import Add, Call, Expr, Index, Pow, Symbol, negated

# A factorial whose argument moves faster, or that has a higher power, is worked out anew.
_MOST_FACTORS = 32
# Setting the steps up takes as long as working out so many values directly.
_FEWEST_STEPS = 4


class FactorialPower(NamedTuple):
    """argument!^power. Unless it is `natural`, it is part of a binomial, and may have any
    argument."""

    argument: Expr
    power: int
    natural: bool


def factorials(factor: Expr) -> list[FactorialPower] | None:
    """Those whose product is a power of a binomial or factorial, wherever all of them exist."""
    base, e = base_and_power(factor)
    match base:
        case Call("factorial", (u,)):
            return [FactorialPower(u, e, True)]
        case Call("binomial", (u, v)):
            rest = Add((u, negated(v)))
            return [
                FactorialPower(u, e, False),
                FactorialPower(v, -e, True),
                FactorialPower(rest, -e, False),
            ]
    return None


def _whole_slope(u: Expr, k: Index) -> int | None:
    c = slope(u, k)
    return int(c.p) if c is not None and c.q == 1 and abs(c) <= _MOST_FACTORS else None


def is_hypergeometric(factor: Expr, k: Index) -> bool:
    if parts := factorials(factor):
        is_short = abs(parts[0].power) <= _MOST_FACTORS
        return is_short and all(_whole_slope(part.argument, k) is not None for part in parts)
    return (
        isinstance(factor, Pow)
        and k not in factor.base.free
        and _whole_slope(factor.exponent, k) is not None
    )


class Steps:
    """The values of a product of hypergeometric factors, as k runs up.

    For lower indices v >= 0, the ratio of two binomials is an identity of polynomials in the upper
    one. So a step is right wherever the natural arguments are not negative and none of its factors
    is 0. Everywhere else the product is worked out directly.
    """

    def __init__(
        self, context: Shared, factors: Sequence[Expr], k: Index, outer: Sequence[Symbol]
    ) -> None:
        self.direct = context.function(times(*factors), [k, *outer])
        parts = [part for factor in factors for part in factorials(factor) or ()]
        powers = [f for f in factors if isinstance(f, Pow) and not factorials(f)]
        self.factorials = [(_whole_slope(p.argument, k) or 0, p.power, p.natural) for p in parts]
        self.slopes = [_whole_slope(factor.exponent, k) or 0 for factor in powers]
        source = Writer(context)
        lists = ([part.argument for part in parts], [factor.base for factor in powers])
        arguments, bases = (", ".join(map(source.integer, each)) for each in lists)
        self.operands: Function = source.define(
            source.variables([k, *outer]), [f"return [{arguments}], [{bases}]"]
        )

    def __call__(self, first: int, last: int, *outer: Native) -> Iterator[Native]:
        if last - first < threshold(_FEWEST_STEPS, 1):
            yield from (self.direct(k, *outer) for k in range(first, last + 1))
            return
        while first <= last:
            length, terms = self._stretch(first, last - first, outer)
            yield from terms
            first += length

    def _stretch(self, k: int, most: int, outer: Sequence[Native]) -> tuple[int, Iterable[Native]]:
        """The values from k on, for at most so many steps and up to any that has a factor 0, and
        how many they are."""
        term, (arguments, bases) = self.direct(k, *outer), self.operands(k, *outer)
        steps = most if all(bases) else 0
        for z, (c, _, natural) in zip(arguments, self.factorials):
            if natural and z < 0:
                return 1, [term]
            # The factors of a step are the numbers from z + 1 to z + c, or from z down to z + c +
            # 1.
            if type(z) is not fmpq and c and (z < 0) == (c > 0):
                steps = min(steps, int((-z - 1) // c if c > 0 else z // -c))
        if not term or not steps:
            return steps + 1, repeat(term, steps + 1)
        constant, bits = [1, 1], 0
        for base, c in zip(bases, self.slopes):
            top, bottom = (base.p, base.q) if type(base) is fmpq else (base, 1)
            constant[c < 0] *= power(top, abs(c))
            constant[c >= 0] *= power(bottom, abs(c))
            bits += abs(c) * bits_of(base)
        sides: list[Iterator[Native]] = [repeat(native(c), steps) for c in constant]
        for z, (c, e, _) in zip(arguments, self.factorials):
            bits += abs(c * e) * (bits_of(z) + steps.bit_length())
            for j in range(1, c + 1) if c > 0 else range(c + 1, 1):
                linear = count(z + j, c)
                raised = linear if abs(e) == 1 else map(pow, linear, repeat(abs(e)))
                sides[c * e < 0] = map(mul, sides[c * e < 0], raised)
        allow(largest := bits_of(term) + bits * steps)
        if type(term) is int and (largest > 8 * LONG or term.bit_length() > WORD):
            term = fmpz(term)
        if constant[1] == 1 and all(c * e >= 0 for c, e, _ in self.factorials):
            return steps + 1, accumulate(sides[0], mul, initial=term)
        return steps + 1, _stepped(term, *sides)


def _stepped(term: Native, tops: Iterable[Native], bottoms: Iterable[Native]) -> Iterator[Native]:
    yield term
    for p, q in zip(tops, bottoms):
        if type(term) is fmpq or type(p) is fmpq or type(q) is fmpq:
            term = native(term * (fmpq(p) / q))
        else:
            whole, rest = divmod(term * p, q)
            term = term * fmpq(p, q) if rest else whole
        yield term
