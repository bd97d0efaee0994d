"""Sums, products and powers."""

from collections.abc import Sequence

from flint import fmpq

from fps.engine.node import Node, Quotient, Task, done
from fps.engine.valuation import valuation
from fps.kernels.block import ONE, ZERO, Block, add, add_all, multiply, unknown
from fps.kernels.exponents import INF, Exponent, checked
from fps.kernels.parametric import scalar_power
from fps.kernels.powers import no_leading_term, power
from fps.kernels.switch import threshold


def collect(parts: list[Block], part: Block) -> None:
    """Append a summand. Dense ones are added up now and then, so that few are held at once."""
    parts.append(part)
    if min(len(parts), len(part.poly)) >= threshold(32, 3) and part.step <= 2:
        parts[:] = [add_all(parts)]


class Sum(Node):
    """A linear combination; `args` are the nonzero rational weights."""

    __slots__ = ()

    def describe(self) -> None:
        orders = [child.order for child in self.children if child.order is not None]
        degrees = [child.degree for child in self.children if child.degree is not None]
        if len(orders) == len(self.children):
            self.order = min(orders)
        if len(degrees) == len(self.children):
            self.polynomial = all(child.polynomial for child in self.children)
            self.degree = max(degrees) if self.polynomial else sum(degrees)

    def settle(self) -> Task[Exponent]:
        floor = min(child.floor for child in self.children)
        lowest = [child for child in self.children if child.floor == floor]
        self.sharp = floor == INF or (len(lowest) == 1 and lowest[0].sharp)
        self.whole = all(child.whole for child in self.children)
        return done(floor)

    def compute(self, n: Exponent) -> Task[Block]:
        if self.order is not None:
            n = min(n, self.order)
        parts: list[Block] = []
        pending: list[tuple[fmpq, Node]] = [(fmpq(1), self)]
        while pending:
            outer, node = pending.pop()
            for weight, child in zip(node.args, node.children):
                if child.floor >= n:
                    parts.append(unknown(child.floor))
                elif type(child) is Sum and child.uses == 1 and child.cache is None:
                    # A sum built in a loop keeps one block, not one for every step.
                    pending.append((outer * weight, child))
                else:
                    collect(parts, (yield child, n).scale(outer * weight))
        return add_all(parts)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        top, bottom = ZERO, ONE
        for weight, (p, q) in zip(self.args, parts):
            top = add(multiply(top, q), multiply(p.scale(weight), bottom))
            bottom = bottom if q is ONE else multiply(bottom, q)
        return top, bottom

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        return [(self.children[0], 1)] if len(self.children) == 1 else ()


class Product(Node):
    """The Cauchy product of two series."""

    __slots__ = ()

    def describe(self) -> None:
        a, b = self.children
        if a.degree is not None and b.degree is not None:
            self.degree, self.polynomial = a.degree + b.degree, a.polynomial and b.polynomial

    def settle(self) -> Task[Exponent]:
        a, b = self.children
        floor = checked(a.floor + b.floor)
        self.sharp, self.whole = floor == INF or (a.sharp and b.sharp), a.whole and b.whole
        return done(floor)

    def compute(self, n: Exponent) -> Task[Block]:
        a, b = self.children
        left: Block = yield a, n - b.floor
        right: Block = yield b, n - left.start
        return multiply(left, right, n)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        (p, q), (r, s) = parts
        return multiply(p, r), multiply(q, s)

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        return [(child, 1) for child in self.children]


class Power(Node):
    """`args` are a nonzero rational exponent and the name of a method."""

    __slots__ = ()

    @property
    def natural(self) -> bool:
        return type(self.args[0]) is int and self.args[0] > 0

    def describe(self) -> None:
        (base,), (e, method) = self.children, self.args
        self.closed &= method == "auto"
        if base.degree is not None and type(e) is int:
            self.degree, self.polynomial = base.degree * abs(e), base.polynomial and e > 0

    def settle(self) -> Task[Exponent]:
        (base,), e = self.children, self.args[0]
        v = base.floor if self.natural else (yield valuation(base))
        if v == INF:
            if e < 0:
                raise no_leading_term(INF)
        elif e.denominator > 1:
            scalar_power((yield base, v + 1).lead, e)
        floor = checked(v * e)
        self.notes["base floor"] = v
        self.sharp = base.sharp or not self.natural
        self.whole = base.whole and (v == INF or type(floor) is int)
        return floor

    def compute(self, n: Exponent) -> Task[Block]:
        base: Block = yield self.children[0], n - self.floor + self.notes["base floor"]
        return power(base, self.args[0], n, self.args[1])

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        e = self.args[0]
        top, bottom = parts[0] if e > 0 else parts[0][::-1]
        return power(top, abs(e), INF), power(bottom, abs(e), INF)

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        return [(self.children[0], self.args[0])]
