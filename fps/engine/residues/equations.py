"""Solutions of equations, on residues.

The exact solver supplies the first terms. Its steps then go on with residues, while each pivot is
still found exactly and must be a unit. So every later term is an integral combination of those
before it, and the steps take the image of that.
"""

from functools import partial

from fps.basics.exponents import Exponent
from fps.basics.switch import threshold
from fps.engine.equations import newton
from fps.engine.equations.nodes import Solution, System
from fps.engine.equations.problem import Contradiction, State, length
from fps.engine.node import Node, Task, done
from fps.engine.nodes.leaves import Known
from fps.engine.residues.reduction import Reduction, reduced
from fps.errors import Divergent, PrecisionError
from fps.kernels.block import Block, unknown
from fps.rings import RATIONALS, ring_of
from fps.rings.ring import NotInvertible
from fps.settings import check_count

# So many terms come from the exact solver.
_EXACT_TERMS = 32


class Given(Node):
    """Residues in place of an unknown, or of a change in it. Exactly, it is only `head`, the terms
    that the exact solver gave, which keeps valuations and pivots true."""

    terms: Block
    head: Block

    def describe(self) -> None:
        self.closed, self.stride, self.order, self.unknowns = False, 1, None, frozenset([self])

    def settle(self) -> Task[Exponent]:
        self.valuation_is_exact = bool(self.head)
        return done(self.head.start)

    def compute(self, n: Exponent) -> Task[Block]:
        return done(self.head)


class _ModularStep(newton.NewtonStep):
    def __init__(self, reduction: Reduction, system: System, state: State, pointwise: bool) -> None:
        self.reduction, self.heads = reduction, _heads(system)
        super().__init__(system.problem, state, pointwise)

    def stand_in(self, terms: Block, number: int) -> Node:
        return Given(terms, self.heads[number])

    def direction(self, terms: Block) -> Node:
        exact = ring_of(terms.poly) is RATIONALS
        return Known(terms) if exact else Given(terms, unknown(terms.start))

    def terms(self, node: Node, n: Exponent) -> Block:
        return self.reduction.terms(node, n).limit(n)

    def check_pivot(self, pivot: Block) -> None:
        if ring_of(pivot.poly) is RATIONALS and not self.reduction.ring.is_unit(pivot.lead):
            raise NotInvertible("a pivot is no unit")


def _heads(system: System) -> State:
    count = max(threshold(_EXACT_TERMS, 6), *map(len, system.initial))
    if length(state := system.state(count)) < count:
        raise NotInvertible("the solution is truncated")
    return tuple(terms.limit(count) for terms in state)


def solution(reduction: Reduction, node: Solution, count: int) -> Block:
    system, ring = node.system, reduction.ring
    problem = system.problem
    if node.unknowns or len(problem.residuals) > len(problem.unknowns):
        raise NotInvertible("this system needs the exact solver")
    check_count(count)
    state = reduction.states.get(system) or tuple(reduced(terms, ring) for terms in _heads(system))
    pointwise = True
    try:
        while (m := length(state)) < count:
            linearise = partial(_ModularStep, reduction, system, state)
            goal = newton.next_goal(m, count)
            better, pointwise = newton.best_step(linearise, goal, pointwise, strict=True)
            if better is None or length(better) <= m:
                raise NotInvertible("this term needs the exact solver")
            state = reduction.states[system] = tuple(reduced(terms, ring) for terms in better)
    except (Contradiction, PrecisionError, Divergent) as error:
        raise NotInvertible(str(error)) from None
    return state[node.number]
