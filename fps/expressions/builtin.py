"""What fps knows of one built-in function. The table of them is in `functions`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import repeat
from math import log2
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.numbers import to_rational, whole_number
from fps.settings import check_number, check_size


class LinearRecurrence:
    """p0(n) f(n) + p1(n) f(n-1) + ... = 0 after the initial terms f(0), f(1), ...

    Each p is an integer, or a list of coefficients by ascending powers of n.
    """

    def __init__(self, weights: Sequence[int | list[int]], initial: Sequence[int]) -> None:
        self.weights = [fmpz_poly(p) for p in weights]
        self.start, self._terms = len(initial), [fmpq(term) for term in initial]

    def term(self, n: int) -> fmpq:
        lead, *rest = self.weights
        if n >= self.start and all(len(p) <= 1 for p in self.weights):
            return self._by_companion_matrix(n)
        if n >= len(terms := self._terms):
            check_size(n, n * n.bit_length() // 2, "the terms up to this one")
            # Doubling makes reading them one by one linear, and a new list keeps threads safe.
            terms = list(terms)
            for m in range(len(terms), max(n + 1, min(2 * len(terms), n + 1000))):
                spend_on_bits(len(rest) * (terms[-1].height_bits() + 500))
                terms.append(
                    -sum((p(m) * terms[-j] for j, p in enumerate(rest, 1)), fmpq()) / lead(m)
                )
            self._terms = terms
        return terms[n]

    def _by_companion_matrix(self, n: int) -> fmpq:
        lead, *rest = (p[0] for p in self.weights)
        order = len(rest)
        # No step multiplies the terms by more than the sum of the weights' sizes.
        bits = min(n, 10**300) * log2(int(abs(lead) + sum(map(abs, rest))))
        check_number(bits, "this term")
        spend_on_bits(order**2 * bits)
        shifts = [[int(i == j) for j in range(order)] for i in range(order - 1)]
        step = fmpq_mat([[fmpq(-c, lead) for c in rest], *shifts]) ** (n - self.start + 1)
        return sum((step[0, j] * self._terms[self.start - 1 - j] for j in range(order)), fmpq())


class Bounds(NamedTuple):
    """What is known of f(n) in all of its domain. These prove where an infinite sum may stop.

    excess    a c with f(n) >= n + c for n >= 0, for an f that never falls after n = 1
    at_least  gives a number that f is never below from this n on
    at_most   the coefficients (a, b) of a bound a + b*n
    nonzero   whether f is never 0
    """

    excess: int | None = None
    at_least: Callable[[int], int] | None = None
    at_most: tuple[int, int] | None = None
    nonzero: bool = False


class Builtin(NamedTuple):
    """One function. Only `name` is required.

    spellings   its other names in text, without capitals or underscores; None if no word reads it
    arity       the numbers of arguments that it takes
    least       for a function of integers, the least value of each argument, or None for any
    exact       its value at integers, or without `least` at rationals
    whole       whether that value is always an integer
    recurrence  gives a function of one index its derived recurrences and laws
    bounds      its growth, as far as sums need it
    ball        its value at an `arb` or `acb`
    of_series   whether it takes a series. The function of this name in `fps` or `fps.special` does
    ramified    whether its series may have fractional powers
    text        how it is written, if not by its name
    latex       its head, or a template with #1 and #2 for the arguments
    meaning     what it is taken for, where the literature has several functions of that name
    called      a pattern for the words in "where F is the Fibonacci numbers"
    letters     the short name that such a remark may give it, as F is there
    """

    name: str
    spellings: str | None = ""
    arity: tuple[int, ...] = (1,)
    least: tuple[int | None, ...] | None = None
    exact: Callable[..., Any] | None = None
    whole: bool = False
    recurrence: LinearRecurrence | None = None
    bounds: Bounds = Bounds()
    ball: Callable[..., Any] | None = None
    of_series: bool = False
    ramified: bool = False
    text: str = ""
    latex: str = ""
    meaning: str = ""
    called: str = ""
    letters: str = ""

    def at(self, *values: object) -> fmpq:
        """The exact value. A DomainError outside the domain."""
        assert self.exact
        spend(5)
        if self.least is None:
            return fmpq(self.exact(*map(to_rational, values)))
        what = self.name.removeprefix("divisor")
        return to_rational(self.exact(*map(whole_number, values, repeat(what), self.least)))
