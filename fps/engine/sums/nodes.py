"""Sums and products of infinitely many series.

Only finitely many terms reach below x^n. A `TermSource` says how many, and may offer nodes that
stand for many of them at once. The others are built and added, or multiplied, one by one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from typing import TYPE_CHECKING, NamedTuple, Protocol

from fps.basics import switch
from fps.basics.exponents import INF, Exponent, power_text
from fps.engine.node import Node, Task
from fps.engine.nodes.arithmetic import Product, collect
from fps.engine.nodes.leaves import UNITY, open_unknowns, traced_in
from fps.engine.substitution import Substitution
from fps.errors import Obstacle, unrequested, users_code
from fps.kernels import composition
from fps.kernels.block import ONE, Block, add, add_all, multiply, unknown
from fps.settings import check_count, limits

if TYPE_CHECKING:
    from fps.engine.sums.graph_exprs import GeneralTerm

# What has been put in place of the unknowns of any equation that a family is part of.
View = Callable[[Node], Node]


class Request(NamedTuple):
    """The sum or product of the terms with these numbers is wanted, below x^n.

    `template` gives a term as it was written, with any unknowns still in it.
    """

    numbers: range
    n: Exponent
    product: bool
    view: View
    template: Callable[[int], Node]


class TermSource(Protocol):
    """Terms number 0, 1, 2, ... For a product, "valuation" means that of the term minus 1."""

    def term(self, number: int) -> Node: ...

    def count(self, n: Exponent, view: View) -> int:
        """A number from which on every term has valuation at least n."""

    def promise(self, number: int) -> tuple[int, Exponent] | None:
        """A term's index and the valuation claimed for it, unless `count` rests on a proof."""

    def parts(self, request: Request) -> Iterable[Node | int]:
        """Nodes that stand for many terms at once, and the numbers of the terms that are left."""

    def unknowns(self, traced: frozenset[Node]) -> frozenset[Node]:
        """The unknowns that the terms may hold. `traced` are those of the enclosing equations."""

    def whole(self, view: View) -> bool:
        """Whether every term surely has whole exponents."""

    def general_term(self) -> GeneralTerm | None:
        """The symbolic form of endlessly many terms, if there is one."""


def first_that(holds: Callable[[int], bool], guess: int = 0) -> int | None:
    """A number at which a test holds, by exponential search from the guess, or None past
    `limits.terms`. It is the least such number if the test is monotone."""
    low, high = (-1, 0) if guess == 0 or holds(guess - 1) else (guess - 1, guess)
    while not holds(high):
        if high > limits.terms:
            return None
        low, high = high, high + 2 * (high - low)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


# An unproved bound is also tested on terms that it rules out: at least the first so many, and a
# few past the last one used.
_ALWAYS_TESTED, _TESTED_BEYOND = 32, 4
# The test ends at a term with a wider stride than this, as a guard against towers of exponents.
_WIDEST_STRIDE = 10**6
# With at most this many terms, no scheme is tried.
_FEW_TERMS = 4
# This many single factors are multiplied as they are, which costs less than an exponential.
_MULTIPLIED = 12


class Family:
    """The terms of a source, with whatever changes were made to each since."""

    def __init__(self, source: TermSource) -> None:
        self.source = source
        self.unknowns = self._traced = source.unknowns(open_unknowns.get())
        self.view: View = lambda node: node
        self.change = self._unchanged = self.view
        self.tested = True
        self._templates: dict[int, Node] = {}
        sample = [self.term(0), self.term(1)]
        self.symbolic = any(term.symbolic for term in sample)
        self.truncated = any(term.order != INF for term in sample)

    def _template(self, number: int) -> Node:
        if not self._traced:
            return users_code(self.source.term, number)
        # Terms in an unknown hold no coefficients, and are used many times.
        if number not in self._templates:
            term = traced_in(self._traced, lambda: users_code(self.source.term, number))
            self._templates[number] = term
        return self._templates[number]

    def term(self, number: int) -> Node:
        return self.change(self._template(number))

    def count(self, n: Exponent) -> int:
        count = traced_in(self._traced, lambda: users_code(self.source.count, n, self.view))
        check_count(count, "this sum or product")
        return count

    def parts(
        self, numbers: range, n: Exponent, product: bool
    ) -> Iterator[tuple[Node, int | None]]:
        """Nodes with the sum or product of these terms, and the number of each that is one term."""
        parts: Iterable[Node | int] = numbers
        if len(numbers) > switch.threshold(_FEW_TERMS, 1) and switch.enabled():
            request = Request(numbers, n, product, self.view, self._template)
            parts = traced_in(self._traced, lambda: self.source.parts(request))
        for part in parts:
            yield (self.term(part), part) if isinstance(part, int) else (self.change(part), None)

    def general_term(self) -> GeneralTerm | None:
        return self.source.general_term() if self.change is self._unchanged else None

    def mapped(self, change: View) -> Family:
        """Each term changed in a way that keeps the bound, as differentiation does. The change must
        be additive, or for a product multiplicative, since it may be applied to many at once."""
        family = copy(self)
        family.change, family.tested = lambda node: change(self.change(node)), False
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


class InfiniteFold(Node):
    """`product` says whether the family's terms were written as factors."""

    family: Family
    product: bool

    def describe(self) -> None:
        self.unknowns, self.symbolic = self.family.unknowns, self.family.symbolic
        self.closed, self.whole, self.heavy, self.stride = False, False, True, 1
        if self.family.truncated:
            self.order = None

    def rebuild(self, change: View) -> Node:
        return type(self)(self.family.substituted(change), self.product)

    def read(self, first: int, n: Exponent, take: Callable[[Block, bool], None]) -> Task[None]:
        """Pass on the parts from term `first` on, below x^n, and whether each is one term."""
        family = self.family
        count = family.count(n)
        # The part before stays alive until the next is built, so they share what they can.
        for part, number in family.parts(range(first, count), n, self.product):
            terms: Block = yield part, n
            if number is not None:
                self._test(number, terms)
            take(terms, number is not None)
        if family.tested and family.source.promise(0) is not None:
            for number in range(count, max(count + _TESTED_BEYOND, _ALWAYS_TESTED)):
                term = None
                with unrequested():
                    term = family.term(number)
                if term is None:
                    break  # A term that the bound rules out need not be defined.
                self._test(number, (yield term, n))
                if term.stride > _WIDEST_STRIDE:
                    break

    def _test(self, number: int, terms: Block) -> None:
        if (promise := self.family.source.promise(number)) is None:
            return
        factor = type(self) is InfiniteProduct
        if (terms := add(terms, -ONE) if factor else terms) and terms.start < promise[1]:
            index, bound = promise
            raise Obstacle(
                f"the {'factor, less 1,' if factor else 'term'} at index {index} starts at "
                f"{power_text(terms.start)}, but the bound promised {power_text(bound)}. If the "
                "valuations do tend to infinity, state a bound with valuation=; if not, there is "
                "no formal limit.",
                terms.lead,
            )


class InfiniteSum(InfiniteFold):
    def settle(self) -> Task[Exponent]:
        terms: Block = yield from self.compute(1)
        self.whole = self.family.source.whole(self.family.view)
        return terms.start

    def compute(self, n: Exponent) -> Task[Block]:
        parts = [unknown(n)]
        yield from self.read(0, n, lambda terms, _: collect(parts, terms))
        return add_all(parts)


class InfiniteProduct(InfiniteFold):
    """Single factors that start with 1 are multiplied by adding logarithmic derivatives."""

    def settle(self) -> Task[Exponent]:
        """`head` is the product of the factors before `first`, which may not start with 1."""
        first = self.family.count(1)
        head = balanced_product([self.family.term(number) for number in range(first)])
        yield head, -INF
        yield from self.read(first, 1, lambda *_: None)
        self.head, self.first = head, first
        self.valuation_is_exact = head.valuation_is_exact and self.order == INF
        self.whole = self.family.source.whole(self.family.view)
        return head.valuation_bound

    def compute(self, n: Exponent) -> Task[Block]:
        rest = n - self.head.valuation_bound
        log_derivatives, kept = [unknown(rest)], list[Block]()

        def take(terms: Block, single: bool) -> None:
            if single and len(kept) >= switch.threshold(_MULTIPLIED, 1):
                collect(log_derivatives, composition.logarithmic_derivative(terms, rest))
            else:
                kept.append(terms)

        yield from self.read(self.first, rest, take)
        result = composition.exp_of_integral(add_all(log_derivatives), rest)
        for factor in kept:
            result = multiply(result, factor, rest)
        return multiply((yield self.head, n), result, n)


def balanced_product(factors: Sequence[Node]) -> Node:
    while len(factors) > 1:
        pairs = [Product(factors[i], factors[i + 1]) for i in range(0, len(factors) - 1, 2)]
        factors = [*pairs, factors[-1]] if len(factors) % 2 else pairs
    return factors[0] if factors else UNITY
