"""Sums over divisors for many n, by sieves in the manner of Eratosthenes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat
from math import isqrt
from operator import add, mul

from fps.basics.budget import spend
from fps.basics.divisors import divisors
from fps.basics.switch import threshold
from fps.engine.compiled.arithmetic import WORD, Function, Native, bits_of
from fps.engine.compiled.linear_forms import factors_of
from fps.expressions.structure import times
from fps.expressions.tree import DivisorFold, Expr, Index, Mul, inverted
from fps.settings import check_size

# The lists of the divisors of so many numbers take about 50 MB.
_MOST_LISTS = 2**18
# Sieving a number costs about a fifth of factoring it, so it pays if a fifth of them are asked for.
_NUMBERS_PER_USE = 5


def with_cofactor(fold: DivisorFold) -> tuple[Expr, Index]:
    """The body, with an index of its own in place of n/d, and that index."""
    assert isinstance(d := fold.symbol, Index)
    cofactor, wanted = Index(f"{d.name}'", d.depth), [*factors_of(fold.number), inverted(d)]

    def replaced(u: Expr) -> Expr:
        if d not in u.free or not u.parts:
            return u
        if isinstance(u := u.map(replaced), Mul):
            rest = list(factors_of(u))
            if all(rest.count(factor) >= wanted.count(factor) for factor in wanted):
                for factor in wanted:
                    rest.remove(factor)
                return times(*rest, cofactor)
        return u

    return replaced(fold.body), cofactor


class DivisorLists:
    """The divisors of a number in ascending order, from a sieve once that pays."""

    def __init__(self) -> None:
        self._lists: list[list[int]] = []
        self._factored = 0

    def __call__(self, n: Native) -> list[int]:
        if type(n) is not int or n < 1 or n.bit_length() > WORD:
            raise ArithmeticError
        if n >= len(self._lists):
            self._factored += 1
            if not threshold(64, 4) <= n <= _NUMBERS_PER_USE * (self._factored + len(self._lists)):
                return divisors(n)
            if (stop := 2 * n) > _MOST_LISTS:
                return divisors(n)
            spend(stop)
            lists: list[list[int]] = [[] for _ in range(stop)]
            for d in range(1, stop):
                for each in lists[d::d]:
                    each.append(d)
            self._lists = lists
        return self._lists[n]


def _column(f: Function, last: int) -> list[Native]:
    check_size(last, bits_of(f(last)) // 2)
    spend(last)
    return [0, *map(f, range(1, last + 1))]


def dirichlet_product(f: Function, g: Function, last: int) -> list[Native]:
    """At each n up to `last`, the sum of f(d)*g(n/d), by Dirichlet's hyperbola method.

    Of d and n/d one is at most sqrt(n), so that takes about 2*sqrt(last) operations on slices.
    """
    columns, sums = (_column(f, last), _column(g, last)), [0] * (last + 1)
    spend(last * last.bit_length() // 8)
    for d in range(1, isqrt(last) + 1):
        for (short, long), least in ((columns, d), (columns[::-1], d + 1)):
            if c := short[d]:
                terms: Sequence[Native] = long[least : last // d + 1]
                scaled = terms if c == 1 else map(mul, terms, repeat(c))
                sums[d * least :: d] = map(add, sums[d * least :: d], scaled)
    return sums
