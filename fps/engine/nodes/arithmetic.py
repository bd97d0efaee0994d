"""Sums, products and powers."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq

from fps.basics.exponents import INF, Exponent, checked
from fps.basics.switch import threshold
from fps.engine import upcalls
from fps.engine.node import Node, Quotient, Task, done
from fps.engine.valuation import valuation
from fps.errors import DomainError
from fps.kernels.block import ONE, ZERO, Block, add, add_all, multiply, unknown
from fps.kernels.powers import no_leading_term, power
from fps.rings import scalar_power

# This many summands are added up once a dense one has as many terms, which bounds the memory held.
_HELD = 32


def collect(parts: list[Block], part: Block) -> None:
    """Append a summand. Dense ones are added up now and then, so that few are held at once."""
    parts.append(part)
    if min(len(parts), len(part.poly)) >= threshold(_HELD, 3) and part.step <= 2:
        parts[:] = [add_all(parts)]


class Sum(Node):
    """A linear combination, with nonzero weights."""

    terms: tuple[Node, ...]
    weights: tuple[fmpq, ...]

    def children_among(self, fields: tuple[Any, ...]) -> tuple[Node, ...]:
        return self.terms

    def describe(self) -> None:
        orders = [child.order for child in self.children if child.order is not None]
        degrees = [child.degree for child in self.children if child.degree is not None]
        if len(orders) == len(self.children):
            self.order = min(orders)
        if len(degrees) == len(self.children):
            self.polynomial = all(child.polynomial for child in self.children)
            self.degree = max(degrees) if self.polynomial else sum(degrees)

    def settle(self) -> Task[Exponent]:
        bound = min(child.valuation_bound for child in self.children)
        lowest = [child for child in self.children if child.valuation_bound == bound]
        cannot_cancel = len(lowest) == 1 and lowest[0].valuation_is_exact
        self.valuation_is_exact = bound == INF or cannot_cancel
        self.whole = all(child.whole for child in self.children)
        return done(bound)

    def compute(self, n: Exponent) -> Task[Block]:
        if self.order is not None:
            n = min(n, self.order)
        parts: list[Block] = []
        pending: list[tuple[fmpq, Sum]] = [(fmpq(1), self)]
        while pending:
            outer, node = pending.pop()
            for weight, child in zip(node.weights, node.terms):
                if child.valuation_bound >= n:
                    parts.append(unknown(child.valuation_bound))
                elif type(child) is Sum and child.uses == 1 and child.cache is None:
                    # A sum built in a loop keeps one block, not one for every step.
                    pending.append((outer * weight, child))
                else:
                    collect(parts, (yield child, n).scale(outer * weight))
        return add_all(parts)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        top, bottom = ZERO, ONE
        for weight, (p, q) in zip(self.weights, parts):
            top = add(multiply(top, q), multiply(p.scale(weight), bottom))
            bottom = bottom if q is ONE else multiply(bottom, q)
        return top, bottom

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        return [(self.terms[0], 1)] if len(self.terms) == 1 else ()

    def rebuild(self, change: Callable[[Node], Node]) -> Node:
        return Sum(tuple(map(change, self.terms)), self.weights)


class Product(Node):
    """The Cauchy product of two series."""

    left: Node
    right: Node

    def describe(self) -> None:
        a, b = self.left, self.right
        if a.degree is not None and b.degree is not None:
            self.degree, self.polynomial = a.degree + b.degree, a.polynomial and b.polynomial

    def settle(self) -> Task[Exponent]:
        a, b = self.left, self.right
        bound = checked(a.valuation_bound + b.valuation_bound)
        self.valuation_is_exact = bound == INF or (a.valuation_is_exact and b.valuation_is_exact)
        self.whole = a.whole and b.whole
        return done(bound)

    def compute(self, n: Exponent) -> Task[Block]:
        a, b = self.left, self.right
        left: Block = yield a, n - b.valuation_bound
        right: Block = yield b, n - left.start
        return multiply(left, right, n)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        (p, q), (r, s) = parts
        return multiply(p, r), multiply(q, s)

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        return [(child, 1) for child in self.children]


class Power(Node):
    """A power whose exponent is not 0. Once settled, `base_bound` is the valuation of the base, or
    for a natural power a bound for it."""

    base: Node
    exponent: Exponent
    method: str
    widened: bool = False

    @property
    def natural(self) -> bool:
        return type(self.exponent) is int and self.exponent > 0

    def describe(self) -> None:
        base, e = self.base, self.exponent
        self.base_bound: Exponent = 0
        self.closed &= self.method == "auto"
        if base.degree is not None and type(e) is int:
            self.degree, self.polynomial = base.degree * abs(e), base.polynomial and e > 0

    def settle(self) -> Task[Exponent]:
        base, e = self.base, self.exponent
        v = base.valuation_bound if self.natural else (yield valuation(base))
        if v == INF:
            if e < 0:
                raise no_leading_term(INF)
        elif e.denominator > 1:
            head: Block = yield base, v + 1
            try:
                self.symbolic |= type(scalar_power(head.lead, e)) is not fmpq
            except DomainError:
                if not self.widened or (other := upcalls.reduced_argument(self, head)) is None:
                    raise
                return (yield from self.hand_over(other))
        bound = checked(v * e)
        self.base_bound = v
        self.valuation_is_exact = base.valuation_is_exact or not self.natural
        self.whole = base.whole and (v == INF or type(bound) is int)
        return bound

    def compute(self, n: Exponent) -> Task[Block]:
        base: Block = yield self.base, n - self.valuation_bound + self.base_bound
        return power(base, self.exponent, n, self.method)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        e = self.exponent
        top, bottom = parts[0] if e > 0 else parts[0][::-1]
        return power(top, max(e, -e), INF), power(bottom, max(e, -e), INF)

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        return [(self.base, self.exponent)]
