"""Nodes that need no other: given terms, rules, recurrences, and an equation's unknown."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from math import ceil

from flint import fmpq_poly

from fps.engine.node import Node, Quotient, Task, done
from fps.errors import DomainError
from fps.kernels import recurrence
from fps.kernels.block import ONE, ZERO, Block, X, block, from_coefficients
from fps.kernels.exponents import INF, Exponent, gcd
from fps.kernels.ring import Scalar
from fps.settings import check_count, check_size


class Known(Node):
    """A block: a polynomial, or a series known only as far as it goes."""

    __slots__ = ("block",)

    def __init__(self, terms: Block) -> None:
        super().__init__((), terms)
        self.block = terms
        self.cache = terms, INF
        self.order, self.floor, self.whole = terms.order, terms.start, terms.whole
        self.closed = self.polynomial = terms.order == INF
        self.symbolic = type(terms.poly) is not fmpq_poly
        self.sharp = self.closed or bool(terms)
        if terms:
            self.grain = gcd(terms.start, terms.step)
        if self.closed:
            self.degree = max(terms.last, 0) - min(terms.start, 0) if terms else 0

    def compute(self, n: Exponent) -> Task[Block]:
        return done(self.block.cut(n))

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        return self.block, ONE

    def identity(self) -> object:
        if (key := self.notes.get("identity")) is None:
            terms, key = self.block, id(self)
            if self.closed and not self.symbolic and len(terms.poly) <= 16:
                top = terms.poly.numer()
                if top.height_bits() <= 256:
                    key = (terms.start, terms.step, terms.poly.denom(), *top.coeffs())
            self.notes["identity"] = key
        return key


NOTHING, UNITY, VARIABLE = Known(ZERO), Known(ONE), Known(X)

# The (rule, index) pairs being worked out, innermost last.
active_rules: ContextVar[tuple[tuple[Node, int], ...]] = ContextVar("active_rules", default=())


class _Listed(Node):
    """An endless power series of which only the terms are known."""

    __slots__ = ()

    def describe(self) -> None:
        self.closed, self.grain = False, 1

    def settle(self) -> Task[Exponent]:
        return done(0)


class Rule(_Listed):
    """Coefficient n is `args[0](n)`, for n >= 0. Each is asked for once."""

    __slots__ = ()

    def describe(self) -> None:
        super().describe()
        self.notes["values"] = {}

    def value(self, n: int) -> Scalar:
        values: dict[int, Scalar] = self.notes["values"]
        if n not in values:
            rule: Callable[[int], Scalar] = self.args[0]
            active = active_rules.get()
            if (self, n) in active:
                raise DomainError(
                    f"coefficient {n} is defined by itself. A rule may read only earlier terms "
                    "of its own series; for an equation, use fixed_point."
                )
            token = active_rules.set((*active, (self, n)))
            try:
                values[n] = rule(n)
            finally:
                active_rules.reset(token)
        return values[n]

    def compute(self, n: Exponent) -> Task[Block]:
        count = ceil(n)
        check_count(count)
        values = []
        for i in range(count):
            values.append(value := self.value(i))
            if i & 255 == 255 and hasattr(value, "height_bits"):
                check_size(count - i, value.height_bits() - 64)
        return done(from_coefficients(values, count))


class Batch(_Listed):
    """`args[0](count)` lists the first `count` coefficients, and may leave off closing zeros."""

    __slots__ = ()

    def compute(self, n: Exponent) -> Task[Block]:
        return done(from_coefficients(self.args[0](ceil(n)), ceil(n)))


class Recurrent(_Listed):
    """The terms of a linear recurrence; `args` are the weights and the initial terms."""

    __slots__ = ()

    def compute(self, n: Exponent) -> Task[Block]:
        weights, initial = self.args
        count = ceil(n)
        return done(block(recurrence.unroll(weights, initial, count), 0, 1, count))


# The unknowns of the equations whose functions are being called.
open_unknowns: ContextVar[frozenset[Node]] = ContextVar("open_unknowns", default=frozenset())


class Placeholder(Node):
    """An equation's unknown. The solver substitutes approximations for it."""

    __slots__ = ()

    def describe(self) -> None:
        self.closed, self.grain, self.unknowns = False, 1, frozenset([self])

    def settle(self) -> Task[Exponent]:
        raise DomainError(
            "the unknown of an equation has no terms to read yet. "
            "Build the equation from series operations alone."
        )


class Stored(Node):
    """Its child, with the public call that made it: (name, arguments). Pickles keep the call."""

    __slots__ = ()

    def describe(self) -> None:
        self.order = self.children[0].order

    def settle(self) -> Task[Exponent]:
        (child,) = self.children
        self.sharp, self.whole = child.sharp, child.whole
        return done(child.floor)

    def compute(self, n: Exponent) -> Task[Block]:
        terms: Block = yield self.children[0], n
        return terms

    def rebuild(self, change: Callable[[Node], Node]) -> Node:
        return change(self.children[0])
