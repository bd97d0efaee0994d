"""What each kind of node divides by, and so when it may be evaluated on residues."""

from math import ceil
from typing import cast

from flint import fmpq, fmpq_poly

from fps.basics import switch
from fps.basics.exponents import INF, Exponent, ratio
from fps.engine.equations.nodes import Solution
from fps.engine.evaluate import expand
from fps.engine.node import Node, Task
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum, collect
from fps.engine.nodes.leaves import Recurrent, Rule, Stored
from fps.engine.nodes.termwise import (
    Borel,
    Derivative,
    DivisorSum,
    Expect,
    Hadamard,
    Integral,
    Laplace,
    Section,
)
from fps.engine.residues import equations
from fps.engine.residues.reduction import Reduction
from fps.engine.shortcuts import holonomic, inner_graph
from fps.engine.sums.nodes import InfiniteProduct, InfiniteSum
from fps.engine.sums.partial_sums import BinomialSum, HornerSum, Sieved
from fps.kernels import nested_sums, taylor, unrolling
from fps.kernels.block import Block, add, add_all, block, monomial, multiply, unknown
from fps.kernels.nested_sums import HornerLevel
from fps.kernels.powers import power
from fps.rings import scalar_power
from fps.rings.residues import Residues
from fps.rings.ring import NotInvertible
from fps.settings import check_count

# These only add and multiply.
_ANY_MODULUS = (Stored, Expect, Hadamard, Section, DivisorSum, Laplace, InfiniteSum)

# Within an equation only the first terms are exact, so a valuation is sought no further than this.
_EXACT_SPAN = 64


def _require(sound: object) -> None:
    if not sound:
        raise NotInvertible("this step cannot be taken on residues")


def task(reduction: Reduction, node: Node, n: Exponent) -> Task[Block]:
    if node.delegate:
        return cast(Block, (yield node.delegate, n))
    terms = yield from _task(reduction, node, n)
    if node.order is None and type(node) in (Product, Power, Function, Compose):
        return terms.limit((yield from _known_to(node, n)))
    return terms


def _task(reduction: Reduction, node: Node, n: Exponent) -> Task[Block]:
    ring = reduction.ring
    match node:
        case Sum(terms, weights):
            parts: list[Block] = []
            for weight, term in zip(weights, terms):
                ring.integer(weight)
                collect(parts, (yield term, n).scale(weight))
            return add_all(parts)
        case Product(left, right):
            # Terms that a factor's zero residues would hide must still have residues.
            factor: Block = yield left, n - right.valuation_bound
            return multiply(factor, (yield right, n - left.valuation_bound), n)
        case Power():
            return (yield from _power(ring, node, n))
        case Function(argument):
            # A positive bound for the valuation of what the Taylor series is taken at.
            start = 1 if argument.whole else min(_nonconstant(expand(argument, 1)).start, 1)
            ring.require_inverses(ceil(ratio(n, start)) - 1)
        case Compose():
            if switch.enabled() and (fast := (yield from inner_graph.compose(node, n))) is not None:
                return fast
            _check_composition(ring, node)
            if node.outer_terms is None:
                yield node.outer, 1 if node.inner_bound == INF else ratio(n, node.inner_bound)
        case Revert(series):
            _require(node.whole and ring.is_unit(expand(series, 2).lead))
        case Derivative(series):
            _require(series.whole)
        case Integral(series):
            _require(series.whole)
            ring.require_inverses(ceil(max(n, -node.valuation_bound + 1)) - 1)
        case Borel():
            ring.require_inverses(ceil(n) - 1)
        case Sieved(series, copies):
            ring.entries([*copies.weights, *(copies.ratios or ())])
            _require(not copies.ratios or (series.valuation_bound >= 0 and series.whole))
        case InfiniteProduct():
            ring.require_inverses(ceil(n - node.valuation_bound) - 1)
            return (yield from _of_whole_parts(node.compute(n)))
        case HornerSum(levels, reach):
            return nested_sums.total([_level(ring, level) for level in levels], reach)
        case BinomialSum(rows):
            parts = [unknown(n)]
            for c, shift, a, b, stride, e in rows:
                ring.integer(c)
                base = block(ring.lift(fmpq_poly([a, b])), 0, stride)
                collect(parts, power(base, e, n - shift).shift(shift).scale(c))
            return add_all(parts)
        case Solution():
            return equations.solution(reduction, node, ceil(n))
        case equations.Given(terms):
            return terms.cut(n)
        case Rule():
            if switch.enabled() and (fast := (yield from holonomic.of_rule(node, n))) is not None:
                return fast
            check_count(count := ceil(n))
            return block(ring.build([node.value(i) for i in range(count)]), 0, 1, count)
        case Recurrent() if not node.symbolic:
            unrolled = unrolling.unroll_in(ring, node.weights, node.initial, ceil(n))
            return block(unrolled, 0, 1, ceil(n))
        case _ if not node.children and not isinstance(node, _ANY_MODULUS):
            _require(not node.unknowns)
            return reduction.exactly(node, n)
        case _:
            _require(isinstance(node, _ANY_MODULUS))
    return (yield from node.compute(n))


def _nonconstant(terms: Block) -> Block:
    return add(terms, monomial(-terms.coefficient(0)))


def _power(ring: Residues, node: Power, n: Exponent) -> Task[Block]:
    e, v = node.exponent, node.base_bound
    base: Block = yield node.base, n - node.valuation_bound + v
    if node.natural:
        return power(base, e, n)
    lead = expand(node.base, v + 1).lead
    _require(ring.is_unit(lead) and ring.is_unit(fmpq(e.denominator)))
    if lead == 1 or e.denominator == 1:
        return power(base, e, n)
    return power(base.scale(1 / lead), e, n).scale(scalar_power(lead, e))


def _check_composition(ring: Residues, node: Compose) -> None:
    """Only a power series with whole exponents takes no root or inverse of the inner one."""
    outer, v = node.outer, node.inner_bound
    _require(outer.whole)
    if node.outer_terms is not None:
        ring.lift(node.outer_terms.poly)
    if outer.valuation_bound < 0 or v <= 0:
        _require(v != INF and ring.is_unit(expand(node.inner, v + 1).lead))


def _of_whole_parts(work: Task[Block]) -> Task[Block]:
    """Run a task, but refuse it if it reads a node that may have fractional exponents."""
    answer = None
    while True:
        try:
            request = work.send(answer)
        except StopIteration as stop:
            result: Block = stop.value
            return result
        answer = yield request
        _require(not isinstance(request, tuple) or request[0].whole)


def _level(ring: Residues, level: HornerLevel) -> HornerLevel:
    _require(all(ring.is_unit(factor.lead) for factor in (*level.below, *level.bottom)))
    sides = [[Block(ring.lift(f.poly), 0, f.step, INF) for f in side] for side in level[:4]]
    return HornerLevel(sides[0], sides[1], sides[2], sides[3], level.valuation)


def _known_to(node: Node, n: Exponent) -> Task[Exponent]:
    """Where a truncated node's exact terms end, if that is below x^n.

    The order of a product goes by the valuations of its factors, which residues may overstate.
    """

    def exact(child: Node, end: Exponent, constant: bool = True) -> Task[tuple[Exponent, Exponent]]:
        """The child's order, and its valuation with or without the constant term."""
        terms: Block = yield child, end
        start = terms.start if constant else _nonconstant(terms).start
        if start > child.valuation_bound:
            reach = child.valuation_bound + _EXACT_SPAN if child.unknowns else end
            head = expand(child, min(start, reach))
            head = head if constant else _nonconstant(head)
            start = min(head.start, start) if head else start
        return terms.order, start

    match node:
        case Product(left, right):
            a, v = yield from exact(left, n - right.valuation_bound)
            b, w = yield from exact(right, n - v)
            return min(a + w, b + v)
        case Power(base, e) if node.natural:
            order, v = yield from exact(base, n - node.valuation_bound + node.base_bound)
            return order + (e - 1) * v
        case Function(argument, name) if name in taylor.EVEN:
            order, v = yield from exact(argument, n)
            return order + v
        case Compose(outer, inner):
            _require(node.outer_terms is None or inner.order == INF)
            if (first := max(inner.valuation_bound, node.inner_bound)) <= 0 or first == INF:
                return INF
            b, w = yield from exact(inner, n + (1 - min(outer.valuation_bound, 1)) * first)
            a, v = yield from exact(outer, ceil(ratio(n, min(w, n + 1))) + 1, constant=False)
            return min(a * w, b + (v - 1) * w) if w != INF and v != INF else a * w if a else 0
    return INF
