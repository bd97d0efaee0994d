"""The solution of a system, as nodes of the graph."""

from collections.abc import Sequence
from math import ceil

from fps.engine.equations import search
from fps.engine.equations.problem import Contradiction, Problem, State
from fps.engine.node import Node, Task, done, walk
from fps.errors import DomainError
from fps.kernels.block import Block
from fps.kernels.exponents import Exponent
from fps.kernels.parametric import ring_of
from fps.kernels.switch import threshold
from fps.settings import check_count, check_size


class System(Node):
    """Not a series itself. Its children are the residuals, and `args` are the unknowns, the
    initial terms, and whether the solution meant is the one that iteration reaches."""

    __slots__ = ()

    def describe(self) -> None:
        self.unknowns -= frozenset(self.args[0])
        self.closed, self.heavy, self.grain = False, True, 1

    def operands(self) -> Sequence[Node]:
        """The parts free of the unknowns, whose faults are not the equation's."""
        parts = (n for child in self.children for n in walk(child, lambda n: bool(n.unknowns)))
        return [node for node in parts if not node.unknowns]

    def settle(self) -> Task[Exponent]:
        unknowns, initial, iterate = self.args
        problem = self.notes["problem"] = Problem(unknowns, self.children, initial)
        self.notes["state"] = search.begin(problem, iterate)
        return done(0)

    def state(self, count: int) -> State:
        state: State = self.notes["state"]
        if state[0].order < count:
            check_count(count)
            # Shorter runs first show how fast the terms grow, and cost nothing extra.
            for stage in (
                count >> shift for shift in range(count.bit_length() - threshold(7, 3), 0, -4)
            ):
                if count > threshold(4096) and state[0].order < stage:
                    state = self._follow(state, stage)
                    bits = max(ring_of(b.poly).height(b.poly) for b in state)
                    check_size(count, bits * count // stage if bits > stage // 4 else bits)
            state = self._follow(state, count)
        return state

    def _follow(self, state: State, count: int) -> State:
        try:
            state = search.follow(self.notes["problem"], state, count)
        except Contradiction as error:
            if self.notes["problem"].doubt:
                raise search.unable(self.notes["problem"], error) from None
            raise DomainError(
                f"the equation has no solution that goes on from these first terms: {error}"
            ) from None
        if state[0].order > self.notes["state"][0].order:
            self.notes["state"] = state
        return state


class Solution(Node):
    """The unknown of the child system whose number is in `args`."""

    __slots__ = ()
    implicit = True

    def _terms(self, count: int) -> Block:
        system = self.children[0]
        assert isinstance(system, System)
        terms: Block = system.state(count)[self.args[0]]
        return terms

    def settle(self) -> Task[Exponent]:
        terms = self._terms(0)
        self.sharp = bool(terms)
        return done(terms.start)

    def compute(self, n: Exponent) -> Task[Block]:
        return done(self._terms(ceil(n)))
