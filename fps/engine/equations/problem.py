"""A system of equations, and its residuals at an approximation."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

from fps.basics.exponents import INF, Exponent, power_text, whole
from fps.engine.equations.linearisation import Tangent, is_twisted
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.leaves import Known, Placeholder
from fps.engine.substitution import Substitution
from fps.engine.sums.nodes import InfiniteFold
from fps.errors import InternalDomainError
from fps.kernels.block import Block, add, monomial, unknown
from fps.rings import ring_of
from fps.rings.ring import Poly, Scalar

# For each unknown, the terms proved so far. All end at the same whole order.
State: TypeAlias = tuple[Block, ...]

# An iterate whose constant term has more bits than this is taken to diverge.
_RUNAWAY_BITS = 4096


def length(state: Sequence[Block]) -> int:
    return whole(state[0].order)


def extended(state: State, values: Sequence[Scalar]) -> State:
    """The state with one more coefficient for each unknown."""
    m = length(state)
    return tuple(
        add(add(terms.exact(), monomial(value, m)), unknown(m + 1))
        for terms, value in zip(state, values)
    )


class Contradiction(InternalDomainError):
    """No solution begins with these terms."""


class Linearisation:
    """The residuals' tangents, in placeholders for the direction of each unknown.

    `probes` leave unknown what does not scale with the direction, as a substitution does not.
    """

    def __init__(
        self, unknowns: Sequence[Node], residuals: Sequence[Node], pointwise: bool
    ) -> None:
        self.directions: list[Node] = [Placeholder() for _ in unknowns]
        self.tangent = Tangent(dict(zip(unknowns, self.directions)), pointwise)
        self.graphs = self.probes = [self.tangent(residual) for residual in residuals]
        # A sum may hide such a part in any of its terms.
        parts = (node for residual in residuals for node in walk(residual) if node.unknowns)
        if not pointwise and any(
            is_twisted(node) or isinstance(node, InfiniteFold) for node in parts
        ):
            blurring = Tangent(dict(zip(unknowns, self.directions)), pointwise, blur=True)
            self.probes = [blurring(residual) for residual in residuals]


class Problem:
    def __init__(
        self,
        unknowns: Sequence[Node],
        residuals: Sequence[Node],
        initial: Sequence[Sequence[Scalar]],
    ) -> None:
        self.unknowns, self.residuals, self.initial = unknowns, residuals, initial
        # Whether the implicit function theorem is known to apply.
        self.regular = False
        # Set once a candidate has been dropped without a proof that it is no solution: the reason.
        self.doubt = ""
        self.truncated = any(residual.order != INF for residual in residuals)

    @cached_property
    def pointwise(self) -> Linearisation:
        return Linearisation(self.unknowns, self.residuals, pointwise=True)

    @cached_property
    def general(self) -> Linearisation:
        return Linearisation(self.unknowns, self.residuals, pointwise=False)

    def at(self, state: Sequence[Block]) -> Substitution:
        return Substitution({u: Known(terms) for u, terms in zip(self.unknowns, state)})

    def check(self, state: State) -> None:
        """Every coefficient of the residuals that these terms determine must vanish."""
        for terms, given in zip(state, self.initial):
            for n, value in enumerate(given[: whole(terms.order)]):
                if terms.coefficient(n) != value:
                    raise Contradiction(f"it forces another coefficient of {power_text(n)}")
        wide = self.at(state)
        for residual in self.residuals:
            if terms := to_the_end(wide(residual), state[0].order + 1):
                raise unbalanced(terms.start)


def runs_away(constant: Poly) -> bool:
    """Whether an iterate's constant term has grown too large to be about to settle."""
    return ring_of(constant).height(constant) > _RUNAWAY_BITS


def unbalanced(exponent: Exponent) -> Contradiction:
    return Contradiction(f"its two sides differ at {power_text(exponent)}")


def to_the_end(node: Node, n: Exponent) -> Block:
    """All that is known of a truncated node, whose order is expected to be about n."""
    # Ask for a little more than n, then for much more, until the end shows.
    for extra in (2, 16, 64 + max(n, -n)):
        terms = expand(node, n + extra)
        if terms.order < n + extra or terms.order == INF:
            break
    return terms
