"""What every node has, and how it talks to the evaluator."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, Self, TypeAlias, TypeVar, cast

from fps.basics.budget import spend
from fps.basics.exponents import INF, Exponent, gcd
from fps.basics.record import Record
from fps.kernels.block import Block

T = TypeVar("T")

# A computation that never calls another directly, so that Python's stack stays flat. It yields
# (node, n) to be sent that node's terms below x^n, or another task to be sent its result. A block
# of order less than n means that the node is truncated there.
Task: TypeAlias = Generator[object, Any, T]

# An exact numerator and denominator.
Quotient: TypeAlias = tuple[Block, Block]

_NONE: frozenset[Node] = frozenset()

# `size` and `degree` stop growing here, since shared nodes can double them at every level.
_HUGE = 10**30


class Node(Record):
    """One operation. A subclass annotates its fields, nodes first. Those are its `children`.

    Known from the start, without reading a coefficient:
      order       where the terms end: INF if nowhere, None if that takes evaluation to find
      unknowns    the placeholders of equations that it may depend on
      symbolic    whether its coefficients may hold parameters
      closed      whether it is a formula in x alone, which shortcuts may take apart
      degree      for a rational function a bound on the degree, otherwise None
      polynomial  whether it looks like a polynomial; `rational_form` has the last word
      heavy       whether a composition or an equation makes its terms expensive
      size        the number of operations in it, counted as a tree
      stride      the likely gap between exponents; it steers searches and never a result

    Set by `settle`, which also refuses what is outside the operation's domain:
      settled             whether that has been done
      valuation_bound     a lower bound for the exponent of the first nonzero term
      valuation_is_exact  whether that bound is the valuation
      delegate            another graph with the same terms, if those are to be taken from it
      whole               whether all exponents are surely integers

    `cache` and the memos only ever gain true facts, each in a single assignment. So an interruption
    leaves a node valid, and threads need no lock.
    """

    # Whether equations define it, so that its terms take Newton's iteration.
    implicit = False

    def __init__(self, *fields: Any) -> None:
        spend(10)
        super().__init__(*fields)
        self.children: tuple[Node, ...] = self.children_among(fields)
        self.order: Exponent | None = INF
        self.unknowns: frozenset[Node] = _NONE
        self.degree: Exponent | None = None
        self.delegate: Node | None = None
        self.symbolic = self.heavy = self.polynomial = False
        self.valuation_is_exact = self.settled = False
        self.closed = self.whole = True
        self.size, self.uses = 1, 0
        self.stride: Exponent = 0
        self.valuation_bound = -INF
        # The longest answer so far, and the n up to which it serves.
        self.cache: tuple[Block, Exponent] | None = None
        self._memos: dict[object, object] = {}
        for child in self.children:
            child.uses += 1
            if child.order != INF:
                self.order = None
            if child.unknowns:
                self.unknowns |= child.unknowns
            self.symbolic |= child.symbolic
            self.heavy |= child.heavy
            self.closed &= child.closed
            self.size = min(self.size + child.size, _HUGE)
            self.stride = gcd(self.stride, child.stride)
        self.describe()
        if self.degree is not None and self.degree > _HUGE:
            self.degree = _HUGE

    def __repr__(self) -> str:
        """Without the fields, since a graph written out as a tree may be of exponential size."""
        return object.__repr__(self)

    def children_among(self, fields: tuple[Any, ...]) -> tuple[Node, ...]:
        return tuple([field for field in fields if isinstance(field, Node)])

    def describe(self) -> None:
        """Correct the facts that differ from what the children pass on."""

    def data(self) -> tuple[Any, ...]:
        """The fields after those that are its children."""
        return tuple([getattr(self, name) for name in self._names[len(self.children) :]])

    def memo(self, function: Callable[[Self], T]) -> T:
        """function(self), worked out once."""
        if function not in self._memos:
            self._memos[function] = function(self)
        return cast(T, self._memos[function])

    def knows(self, function: Callable[[Self], object]) -> bool:
        return function in self._memos

    def operands(self) -> Sequence[Node]:
        """The nodes to settle before this one."""
        return self.children

    def settle(self) -> Task[Exponent]:
        """Check the domain, set the other facts of settling, and return the valuation bound."""
        raise NotImplementedError

    def hand_over(self, delegate: Node) -> Task[Exponent]:
        """Settle by making another graph with the same terms the delegate."""
        yield delegate, -INF
        self.delegate = delegate
        self.valuation_is_exact, self.whole = delegate.valuation_is_exact, delegate.whole
        self.symbolic |= delegate.symbolic
        return delegate.valuation_bound

    def compute(self, n: Exponent) -> Task[Block]:
        """The terms below x^n, for n above the valuation bound, unless there is a delegate."""
        raise NotImplementedError

    def quotient(self, parts: Sequence[Quotient]) -> Quotient | None:
        """Its numerator and denominator, given the children's. Asked only if `degree` is set."""
        raise NotImplementedError

    def factors(self) -> Sequence[tuple[Node, Exponent]]:
        """(base, exponent) pairs whose product this is, up to a constant; empty if it is none."""
        return ()

    def defining_equation(self) -> tuple[Node, Node] | None:
        """For the solution of one equation, its residual and the placeholder in that."""
        return None

    def rebuild(self, change: Callable[[Node], Node]) -> Node:
        """The same operation on changed children."""
        return type(self)(*map(change, self.children), *self.data())

    def identity(self) -> object:
        """What tells this node from others when equal subexpressions are merged."""
        return id(self)


def done(value: T) -> Task[T]:
    """A task with nothing to ask."""
    return value
    yield


def walk(root: Node, enter: Callable[[Node], bool] = lambda node: True) -> Iterator[Node]:
    """Each node once, after its children. `enter` says whether to visit a node's children."""
    seen = {root}
    stack = [(root, iter(root.children if enter(root) else ()))]
    while stack:
        node, rest = stack[-1]
        for child in rest:
            if child not in seen:
                seen.add(child)
                stack.append((child, iter(child.children if enter(child) else ())))
                break
        else:
            stack.pop()
            yield node
