"""The solution of a system, as nodes of the graph."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

from fps.basics.exponents import Exponent
from fps.basics.forecast import Size, forecast
from fps.engine.equations import search
from fps.engine.equations.problem import Contradiction, Problem, State, length
from fps.engine.node import Node, Task, done, walk
from fps.engine.substitution import Substitution
from fps.errors import DomainError
from fps.kernels.block import Block
from fps.rings import ring_of
from fps.rings.ring import Scalar


class System(Node):
    """Equations, not a series. With `iterate`, the solution meant is the one iteration reaches."""

    residuals: Sequence[Node]
    placeholders: Sequence[Node]
    initial: Sequence[Sequence[Scalar]]
    iterate: bool

    def children_among(self, fields: tuple[Any, ...]) -> tuple[Node, ...]:
        return tuple(self.residuals)

    def describe(self) -> None:
        self.unknowns -= frozenset(self.placeholders)
        self.closed, self.heavy, self.stride = False, True, 1

    def rebuild(self, change: Callable[[Node], Node]) -> Node:
        residuals = [change(residual) for residual in self.residuals]
        return System(residuals, self.placeholders, self.initial, self.iterate)

    def operands(self) -> Sequence[Node]:
        """The parts free of the unknowns, whose faults are not the equation's."""
        parts = (n for child in self.children for n in walk(child, lambda n: bool(n.unknowns)))
        return [node for node in parts if not node.unknowns]

    def settle(self) -> Task[Exponent]:
        self.problem = Problem(self.placeholders, self.residuals, self.initial)
        self._state = search.begin(self.problem, self.iterate)
        return done(0)

    def state(self, count: int) -> State:
        """At least `count` terms of each unknown, unless the solution is truncated."""

        def sample(stage: int) -> Size:
            polynomials = [terms.limit(stage).poly for terms in self._follow(stage)]
            return max(ring_of(p).size(p) for p in polynomials)

        if length(self._state) < count:
            # The shorter runs are on the way, and cost nothing extra.
            forecast(sample, count, letters=1 + self.symbolic)
        return self._follow(count)

    def _follow(self, count: int) -> State:
        if length(state := self._state) >= count:
            return state
        try:
            state = search.follow(self.problem, state, count)
        except Contradiction as error:
            if self.problem.doubt:
                raise search.unable(self.problem, error) from None
            raise DomainError(
                f"the equation has no solution that goes on from these first terms: {error}"
            ) from None
        if state[0].order > self._state[0].order:
            self._state = state
        return state


class Solution(Node):
    """One unknown of a system."""

    system: System
    number: int
    implicit = True

    def defining_equation(self) -> tuple[Node, Node] | None:
        system = self.system
        return (system.residuals[0], system.placeholders[0]) if len(system.residuals) == 1 else None

    def _terms(self, count: int) -> Block:
        return self.system.state(count)[self.number]

    def settle(self) -> Task[Exponent]:
        terms = self._terms(0)
        self.valuation_is_exact = bool(terms)
        return done(terms.start)

    def compute(self, n: Exponent) -> Task[Block]:
        return done(self._terms(ceil(n)))


def solved(system: System) -> tuple[list[Solution], list[Node]]:
    """The unknowns as series, and the residuals at those, which are zero."""
    unknowns = [Solution(system, i) for i in range(len(system.placeholders))]
    change = Substitution(dict(zip(system.placeholders, unknowns)))
    return unknowns, [change(residual) for residual in system.residuals]
