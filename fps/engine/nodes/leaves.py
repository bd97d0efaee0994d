"""Nodes that need no other: given terms, rules, recurrences, and an equation's unknown."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from math import ceil, isqrt
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.exponents import INF, Exponent, gcd
from fps.basics.forecast import Forecast, Size
from fps.engine.node import Node, Quotient, T, Task, done
from fps.errors import DomainError, users_code
from fps.kernels import unrolling
from fps.kernels.block import ONE, ZERO, Block, X, block, from_coefficients
from fps.rings.ring import Scalar
from fps.settings import check_count

if TYPE_CHECKING:
    from fps.expressions.tree import Expr, Index
    from fps.operators.ore import RecurrenceOperator

# A polynomial is told from others by its value only up to this size, so that keys stay short.
_KEY_TERMS, _KEY_BITS = 16, 256

# A rule's growth is sampled at each power of two from this index on; earlier terms say little.
_FIRST_SAMPLE = 64


class Known(Node):
    """A block: a polynomial, or a series known only as far as it goes."""

    block: Block

    def describe(self) -> None:
        terms, self.settled = self.block, True
        self.cache = terms, INF
        self.order, self.valuation_bound, self.whole = terms.order, terms.start, terms.whole
        self.closed = self.polynomial = terms.order == INF
        self.symbolic = type(terms.poly) is not fmpq_poly
        self.valuation_is_exact = self.closed or bool(terms)
        if terms:
            self.stride = gcd(terms.start, terms.step)
        if self.closed:
            self.degree = max(terms.last, 0) - min(terms.start, 0) if terms else 0

    def compute(self, n: Exponent) -> Task[Block]:
        return done(self.block.cut(n))

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        return self.block, ONE

    def identity(self) -> object:
        return self.memo(_by_value)


def _by_value(node: Known) -> object:
    terms = node.block
    if node.closed and isinstance(p := terms.poly, fmpq_poly) and len(p) <= _KEY_TERMS:
        if (top := p.numer()).height_bits() <= _KEY_BITS:
            return (terms.start, terms.step, p.denom(), *top.coeffs())
    return id(node)


NOTHING, UNITY, VARIABLE = Known(ZERO), Known(ONE), Known(X)

# The (rule, index) pairs being worked out, innermost last.
active_rules: ContextVar[tuple[tuple[Node, int], ...]] = ContextVar("active_rules", default=())


class SymbolicRule(NamedTuple):
    """The rule from index `start` on, where `letter` is that of the term plus `shift`.

    It is a formula for the term or, if `solved` is not set, an expression that is 0.
    """

    term: "Expr"
    letter: "Index"
    shift: int
    start: int
    solved: bool


class WrittenRule(NamedTuple):
    """Coefficient n is term `first` + n of the sequence that has this name and this rule.

    No term after index `given` is given by itself.
    """

    rule: SymbolicRule
    name: str
    first: int
    given: int


class _Listed(Node):
    """An endless power series of which only the terms are known."""

    def describe(self) -> None:
        self.closed, self.stride = False, 1

    def settle(self) -> Task[Exponent]:
        return done(0)


class Rule(_Listed):
    """Coefficient n is function(n), for n >= 0. Each is asked for once.

    `recurrence`, if given, derives their recurrence or raises `NotApplicable`. `first_terms`, if
    given, lists so many rational terms at once, or gives None if it has no quicker way to them.
    `equation`, if given, takes this node to the solution of an equation that has the same terms.
    """

    function: Callable[[int], Scalar]
    recurrence: "Callable[[], RecurrenceOperator] | None" = None
    first_terms: Callable[[int], list[Any] | None] | None = None
    equation: Callable[[Node], Node] | None = None
    written: WrittenRule | None = None
    # If it is not 0, no coefficient is larger than this in size.
    bound: int = 0

    def describe(self) -> None:
        super().describe()
        self._values: dict[int, Scalar] = {}

    def value(self, n: int) -> Scalar:
        values = self._values
        if n not in values:
            spend(5)
            active = active_rules.get()
            if (self, n) in active:
                raise DomainError(
                    f"coefficient {n} is defined by itself. A rule may read only earlier terms "
                    "of its own series; for an equation, use fixed_point."
                )
            token = active_rules.set((*active, (self, n)))
            try:
                values[n] = users_code(self.function, n)
            finally:
                active_rules.reset(token)
            if type(value := values[n]) is fmpq:
                spend_on_bits(value.height_bits() // 8)
        return values[n]

    def compute(self, n: Exponent) -> Task[Block]:
        count = ceil(n)
        check_count(count)
        if self.first_terms and (listed := self.first_terms(count)) is not None:
            if fmpq in set(map(type, listed)):
                return done(from_coefficients(list(map(fmpq, listed)), count))
            return done(block(fmpq_poly(fmpz_poly(listed)), 0, 1, count))
        values, growth = [], Forecast(count)
        for i in range(count):
            values.append(value := self.value(i))
            if i >= _FIRST_SAMPLE and i.bit_count() == 1 and isinstance(value, fmpq):
                growth.add(i, Size(i, value.height_bits()))
        return done(from_coefficients(values, count))


class Batch(_Listed):
    """first_terms(count) lists `count` coefficients, and may leave off trailing zeros.

    `recurrence` is as for a `Rule`.
    """

    first_terms: Callable[[int], Sequence[Scalar]]
    recurrence: "Callable[[], RecurrenceOperator] | None" = None

    def compute(self, n: Exponent) -> Task[Block]:
        return done(from_coefficients(users_code(self.first_terms, ceil(n)), ceil(n)))


class Recurrent(_Listed):
    """The terms of a linear recurrence, whose weights and initial terms may hold parameters."""

    weights: Sequence[Any]
    initial: Sequence[Any]
    written: WrittenRule | None = None

    def describe(self) -> None:
        super().describe()
        self.symbolic = any(hasattr(value, "ring") for value in (*self.weights, *self.initial))

    def data(self) -> tuple[Any, ...]:
        """The rule only says more of the same terms, and a pickle does without it."""
        return self.weights, self.initial

    def compute(self, n: Exponent) -> Task[Block]:
        count = ceil(n)
        if self.symbolic:
            return done(
                from_coefficients(unrolling.in_a_field(self.weights, self.initial, count), count)
            )
        return done(block(unrolling.unroll(self.weights, self.initial, count), 0, 1, count))


class Pentagonal(_Listed):
    """(1 - x)(1 - x^2)(1 - x^3)..., by Euler's pentagonal number theorem."""

    bound = 1

    def settle(self) -> Task[Exponent]:
        self.valuation_is_exact = True
        return done(0)

    def compute(self, n: Exponent) -> Task[Block]:
        check_count(count := ceil(n))
        p, reach = fmpz_poly(), isqrt(count) + 1
        for k in sorted(range(-reach, reach), key=abs, reverse=True):
            if (e := k * (3 * k - 1) // 2) < count:
                p[e] = -1 if k % 2 else 1
        return done(block(fmpq_poly(p), 0, 1, count))


# The unknowns of the equations whose functions are being called.
open_unknowns: ContextVar[frozenset[Node]] = ContextVar("open_unknowns", default=frozenset())


class Placeholder(Node):
    """An equation's unknown. The solver substitutes approximations for it."""

    def describe(self) -> None:
        self.closed, self.stride, self.unknowns = False, 1, frozenset([self])

    def settle(self) -> Task[Exponent]:
        raise DomainError(
            "the unknown of an equation has no terms to read yet. "
            "Build the equation from series operations alone."
        )


class Stored(Node):
    """A series, with the public call that made it. Pickles keep the call."""

    series: Node
    name: str
    arguments: tuple[object, ...]

    def describe(self) -> None:
        self.order = self.series.order

    def settle(self) -> Task[Exponent]:
        child = self.series
        self.valuation_is_exact, self.whole = child.valuation_is_exact, child.whole
        return done(child.valuation_bound)

    def compute(self, n: Exponent) -> Task[Block]:
        terms: Block = yield self.series, n
        return terms

    def rebuild(self, change: Callable[[Node], Node]) -> Node:
        return change(self.series)


def traced_in(unknowns: frozenset[Node], work: Callable[[], T]) -> T:
    """The result of some work, done while these are the open unknowns."""
    token = open_unknowns.set(unknowns)
    try:
        return work()
    finally:
        open_unknowns.reset(token)
