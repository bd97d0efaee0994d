"""Sums and products of infinitely many series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from typing import Protocol

from fps.basics.exponents import INF, Exponent, power_text
from fps.engine.node import Node, Task
from fps.engine.nodes.arithmetic import Product, collect
from fps.engine.nodes.leaves import UNITY, open_unknowns
from fps.engine.substitution import Substitution
from fps.errors import Obstacle
from fps.kernels import composition
from fps.kernels.block import ONE, Block, add, add_all, multiply, unknown
from fps.settings import check_count

# What has been put in place of the unknowns of any equation that a family is part of.
View = Callable[[Node], Node]


class Source(Protocol):
    """Terms number 0, 1, 2, ... For a product, "valuation" means that of the term minus 1."""

    def term(self, number: int) -> Node: ...

    def count(self, n: Exponent, view: View) -> int:
        """A number from which on every term has valuation at least n."""

    def promise(self, number: int) -> tuple[int, Exponent] | None:
        """A term's index and the valuation claimed for it, unless `count` rests on a proof."""


# An unproved bound is also tested on terms that it rules out: at least the first so many, and a
# few past the last one used.
_ALWAYS_TESTED, _TESTED_BEYOND = 32, 4


class Family:
    """The terms of a source, with whatever changes were made to each since."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.unknowns = self._traced = open_unknowns.get()
        self.view: View = lambda node: node
        self.tested = True
        self._make: Callable[[int], Node] = self._from_source
        self._kept: dict[int, Node] = {}
        sample = [self.term(0), self.term(1)]
        self.symbolic = any(term.symbolic for term in sample)
        self.truncated = any(term.order != INF for term in sample)

    def _from_source(self, number: int) -> Node:
        token = open_unknowns.set(self._traced)
        try:
            return self.source.term(number)
        finally:
            open_unknowns.reset(token)

    def term(self, number: int) -> Node:
        # Terms in an unknown are templates that hold no coefficients, and are used many times.
        if not self.unknowns:
            return self._make(number)
        if number not in self._kept:
            self._kept[number] = self._make(number)
        return self._kept[number]

    def count(self, n: Exponent) -> int:
        count = self.source.count(n, self.view)
        check_count(count, "this sum or product")
        return count

    def mapped(self, change: Callable[[Node], Node]) -> Family:
        """Each term changed in a way that keeps the bound, as differentiation does."""
        family = copy(self)
        family._make, family._kept = lambda number: change(self.term(number)), {}
        family.tested = False
        return family

    def substituted(self, change: View) -> Family:
        """Each term with something in place of its unknowns."""
        family = self.mapped(change)
        wider = change.wider if isinstance(change, Substitution) and change.wider else change
        family.view, family.tested = lambda node: wider(self.view(node)), self.tested
        images = [image(node) for node in self.unknowns for image in (change, wider)]
        family.unknowns = frozenset().union(*(node.unknowns for node in images))
        family.symbolic |= any(node.symbolic for node in images)
        family.truncated |= any(node.order != INF for node in images)
        return family


class Infinite(Node):
    __slots__ = ("family",)
    __match_args__ = ("family",)

    def __init__(self, family: Family) -> None:
        self.family = family
        super().__init__()

    def describe(self) -> None:
        family = self.family
        self.unknowns, self.symbolic = family.unknowns, family.symbolic
        self.closed, self.whole, self.heavy, self.grain = False, False, True, 1
        if family.truncated:
            self.order = None

    def rebuild(self, change: View) -> Node:
        return type(self)(self.family.substituted(change))

    def excess(self, terms: Block) -> Block:
        """The part of a term that the bound is about."""
        return terms

    def read(self, first: int, n: Exponent, change: Callable[[Block], Block]) -> Task[Block]:
        """The sum, below x^n, of `change` of the terms from number `first` on."""
        family = self.family
        count, parts = family.count(n), [unknown(n)]
        for number in range(first, count):
            # The term before stays alive until this one is built, so they share what they can.
            term = family.term(number)
            terms = self.excess((yield term, n))
            self._test(number, terms)
            collect(parts, change(terms))
        if family.tested and family.source.promise(0) is not None:
            for number in range(count, max(count + _TESTED_BEYOND, _ALWAYS_TESTED)):
                try:
                    term = family.term(number)
                except Exception:
                    break  # No term is owed that the bound rules out.
                terms = self.excess((yield term, n))
                self._test(number, terms)
                if term.grain > 10**6:
                    break
        return add_all(parts)

    def _test(self, number: int, terms: Block) -> None:
        promise = self.family.source.promise(number)
        if promise is not None and terms and terms.start < promise[1]:
            index, bound = promise
            what = "term" if type(self) is InfiniteSum else "factor, less 1,"
            raise Obstacle(
                f"the {what} at index {index} starts at {power_text(terms.start)}, but the bound "
                f"promised {power_text(bound)}. If the valuations do tend to infinity, state a "
                "bound with valuation=; if not, there is no formal limit.",
                terms.lead,
            )


class InfiniteSum(Infinite):
    __slots__ = ()

    def settle(self) -> Task[Exponent]:
        return (yield from self.read(0, 1, lambda terms: terms)).start

    def compute(self, n: Exponent) -> Task[Block]:
        return self.read(0, n, lambda terms: terms)


class InfiniteProduct(Infinite):
    """The factors that start with 1 are multiplied by adding logarithms. For (1 - x^k)^a(k),
    whose logarithm has only n/k terms, that is the Euler transform."""

    __slots__ = ("first", "head")

    # Once settled: the product of the factors before number `first`, which may not start with 1.
    head: Node
    first: int

    def excess(self, terms: Block) -> Block:
        return add(terms, -ONE)

    def settle(self) -> Task[Exponent]:
        family = self.family
        first = family.count(1)
        head = balanced_product([family.term(number) for number in range(first)])
        yield head, -INF
        yield from self.read(first, 1, lambda terms: terms)
        self.head, self.first, self.sharp = head, first, head.sharp and self.order == INF
        return head.floor

    def compute(self, n: Exponent) -> Task[Block]:
        head, first = self.head, self.first
        rest = n - head.floor
        logarithm = yield from self.read(first, rest, lambda u: _checked("log", u, rest))
        return multiply((yield head, n), _checked("exp", logarithm, rest), n)


def _checked(name: str, terms: Block, n: Exponent) -> Block:
    """A factor whose constant term is unknown makes the whole product unknown."""
    return composition.elementary(name, terms, n) if terms.start > 0 else unknown(terms.start)


def balanced_product(factors: Sequence[Node]) -> Node:
    while len(factors) > 1:
        pairs = [Product(factors[i], factors[i + 1]) for i in range(0, len(factors) - 1, 2)]
        factors = [*pairs, factors[-1]] if len(factors) % 2 else pairs
    return factors[0] if factors else UNITY
