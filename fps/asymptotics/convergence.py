"""Whether a series converges on a closed disc, from its form and never from its first terms."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from math import prod

from flint import arb, fmpq

from fps.asymptotics import envelopes, formal_solutions, majorants
from fps.asymptotics.ball_numbers import num, roots
from fps.asymptotics.candidates import Census
from fps.asymptotics.circuit import Circuit, Gate
from fps.asymptotics.contour import largest
from fps.basics.budget import NotApplicable, require
from fps.basics.exponents import INF
from fps.basics.generic import taylor_shift
from fps.engine.equations.nodes import Solution
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known, Pentagonal, Recurrent, Rule, Stored
from fps.engine.nodes.termwise import Derivative, DivisorSum, Integral
from fps.engine.relations import d_finite
from fps.engine.relations.annihilator import QUICK
from fps.engine.relations.rewrite import rewritten
from fps.engine.sums.nodes import InfiniteFold
from fps.errors import FPSError
from fps.kernels import taylor

# A geometric bound may hold only from a later term on. So many terms may be looked at singly first.
_SINGLE_TERMS = (0, 4, 16, 64)
# The terms of a rule are bounded from one of these indices on.
_TAILS = (16, 256, 10**4)
# An equation may use its own solution only within this part of the radius, to avoid circularity.
_WELL_INSIDE = 0.999


class Convergence:
    """A test of convergence on a disc, in which False proves nothing.

    An equation such as T(x) = x + T(x)^2 + T(x^2) needs its solution only on a smaller disc, so
    `assumed` has the radius below which each such system is taken to converge.
    """

    def __init__(self, assumed: Mapping[Node, arb] = {}) -> None:
        self.assumed = assumed

    def __call__(self, node: Node, radius: arb, first: int = 0) -> bool:
        """Of an infinite sum or product, the terms before number `first` are left out."""
        with suppress(NotApplicable, FPSError):
            return self._converges(node, radius, first)
        return False

    def _converges(self, node: Node, radius: arb, first: int) -> bool:
        while isinstance(node, Stored):
            node = node.series
        if isinstance(node, Rule | Recurrent) and any(
            envelopes.tail_bound(node, k, radius) is not None for k in _TAILS
        ):
            return True
        match node := node if first else rewritten(node):
            case Known():
                return node.order == INF
            case Sum() | Product() | Derivative() | Integral():
                return all(self(child, radius) for child in node.children)
            case Power(base) if node.natural:
                return self(base, radius)
            case Function(argument, name) if name in taylor.ENTIRE:
                return self(argument, radius)
            case Pentagonal() | DivisorSum():
                return radius < 1 and all(self(child, radius) for child in node.children)
            case Rule(bound=bound) if bound:
                return bool(radius < 1)
            case InfiniteFold():
                return self._of_terms(node, radius, first)
            case Solution(system) if system in self.assumed:
                return bool(radius < self.assumed[system] * _WELL_INSIDE)
            case Power() | Function() | Compose() | Revert() | Solution():
                own: dict[Node, arb] = {node.system: radius} if isinstance(node, Solution) else {}
                census = Census(Circuit(node))
                census.complete(radius)
                if any(abs(each.point.ball) < radius for each in census.candidates()):
                    return False
                return Convergence({**self.assumed, **own}).of_truncations(census, radius)
        require((recurrence := d_finite.recurrence(node, QUICK)).is_rational)
        growths = formal_solutions.growths(
            [taylor_shift(weight, recurrence.order) for weight in recurrence.weights[::-1]]
        )
        return all(
            s < 0 or (s == 0 and all(abs(z.ball) * radius < 1 for z in roots(p)))
            for s, p, _ in growths
        )

    def _of_terms(self, node: InfiniteFold, radius: arb, first: int) -> bool:
        family = node.family
        if (stop := getattr(family.source, "size", None)) is None:
            starts = (first + more for more in _SINGLE_TERMS)
            bound = partial(majorants.tail_bound, family, node.product)
            stop = next((k for k in starts if bound(k, radius, self) is not None), None)
        return stop is not None and all(self(family.term(k), radius) for k in range(first, stop))

    def of_truncations(self, census: Census, radius: arb) -> bool:
        """Whether each part that a circuit takes by its first terms converges where it is used."""
        for gate in list(census.circuit.gates):
            if gate.truncation and not gate.exponent:
                if (reach := _monomial_at(gate.inputs[0], radius)) is None:
                    contour, orders = census.contour(gate.inputs[0], num(0), radius)
                    require(all(order > 0 for _, order in orders))
                    reach = largest(census.circuit, gate.inputs[0], contour)
                if not self(gate.truncation.whole, reach, gate.truncation.first):
                    return False
        return True


def _monomial_at(gate: Gate, radius: arb) -> arb | None:
    """The gate's modulus on the circle, if it is c*x^k."""
    if gate.kind in ("x", "constant"):
        return radius if gate.kind == "x" else abs(gate.constant.ball)
    if gate.kind == "product" or (gate.kind == "power" and gate.exponent > 0):
        sizes = [size for part in gate.inputs if (size := _monomial_at(part, radius)) is not None]
        if len(sizes) == len(gate.inputs):
            return prod(sizes, start=arb(1)) ** arb(gate.exponent or fmpq(1))
    return None
