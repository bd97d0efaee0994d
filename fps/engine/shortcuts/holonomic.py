"""Holonomic (D-finite) series, expanded by unrolling their recurrence.

A linear differential equation with polynomial coefficients is a linear recurrence for the terms, so
each term costs a fixed number of operations. See Stanley, "Differentiably finite power series"
(1980).
"""

from functools import reduce
from math import ceil, gcd
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.basics.exponents import INF, Exponent, slots, whole
from fps.basics.numbers import factorial, factorial_bits
from fps.basics.switch import threshold
from fps.engine import upcalls
from fps.engine.node import Node, Task, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Batch, Known, Rule
from fps.engine.sums.nodes import InfiniteSum
from fps.kernels import unrolling
from fps.kernels.block import Block, block
from fps.settings import check_size

# Deriving the equation takes a few milliseconds, which shorter expansions do not repay.
_LEAST_TERMS = 380

# From so many terms on, a search that fails costs next to nothing beside the expansion.
_ALWAYS_SEARCH = 3000

# Unrolling is chosen only if it yields this many terms for each weight, and for each initial term.
_TERMS_PER_WEIGHT, _TERMS_PER_INITIAL = 12, 4

# No equation is sought for a larger graph, nor for a product or power of a polynomial this short.
_LARGEST_SIZE, _SHORT_FACTOR = 80, 200

# The elementary functions that satisfy no linear differential equation.
_NOT_D_FINITE = ("tan", "tanh", "sec", "sech", "lambertw")


class StridedRecurrence(NamedTuple):
    """A recurrence for coefficients start, start + step, ..., valid after the first `given`."""

    weights: list[fmpz_poly]
    start: int
    step: int
    given: int


def _is_unpromising(node: Node, n: int) -> bool:
    """Whether its form makes a short recurrence most unlikely. That proves nothing."""

    def is_wild(inner: Node) -> bool:
        return any(
            (type(part) is Function and not part.name.startswith(("log", "arc")))
            or (type(part) is Known and _TERMS_PER_WEIGHT * len(part.block.poly) > n)
            for part in walk(inner)
        )

    for part in walk(node):
        match part:
            case Function(inner, name) if inner.unknowns or name in _NOT_D_FINITE or is_wild(inner):
                return True
            case Compose(outer, inner) if not outer.polynomial and is_wild(inner):
                return True
            case Revert(inner) if is_wild(inner):
                return True
    return False


def _plan(node: Node, n: int) -> StridedRecurrence | None:
    if node.order != INF or node.symbolic or node.delegate or not node.whole:
        return None
    if node.size > _LARGEST_SIZE or (n < threshold(_ALWAYS_SEARCH, 0) and _is_unpromising(node, n)):
        return None
    if node.valuation_bound == INF or (recurrence := upcalls.recurrence(node, n)) is None:
        return None
    start = ceil(node.valuation_bound)
    return StridedRecurrence(recurrence.weights, start, 1, max(recurrence.regular - start, 1))


def prepared(node: Node, n: int) -> Task[tuple[StridedRecurrence, list[fmpq]] | None]:
    """The plan on the coarsest grid that fits, with its initial terms."""
    plan = _plan(node, n)
    if plan is None or threshold(_TERMS_PER_INITIAL, 1) * plan.given >= n - plan.start:
        return None
    end = plan.start + plan.given
    head: Block = yield from node.compute(end)
    if type((head := head.limit(end)).poly) is not fmpq_poly:
        return None
    start = whole(head.start) if head else plan.start
    step = whole(head.step)
    for lag, weight in enumerate(plan.weights):
        step = gcd(step, lag) if weight else step
    step = step or 1
    index = fmpz_poly([start, step])
    weights = [weight(index) for weight in plan.weights[::step]]
    values = (head.coefficient(start + i * step) for i in range(slots(end - start, step)))
    initial = [value for value in values if isinstance(value, fmpq)]
    return StridedRecurrence(weights, start, step, len(initial)), initial


def _is_short(node: Node, n: Exponent) -> bool:
    return n - node.valuation_bound < threshold(_LEAST_TERMS, 4) * max(node.stride, 1)


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    if _is_short(node, n) or _is_direct(node):
        return None
    if (unrollable := (yield from prepared(node, ceil(n)))) is None:
        return None
    plan, initial = unrollable
    count = slots(n - plan.start, plan.step)
    if threshold(_TERMS_PER_WEIGHT) * sum(map(bool, plan.weights)) > count:
        return None
    return block(unrolling.unroll(plan.weights, initial, count), plan.start, plan.step, n)


def egf_terms(node: Node, count: int) -> Task[tuple[fmpq, list[fmpz]] | None]:
    """From the recurrence for n! a(n), whose terms need no common denominator of (count - 1)!."""
    if node.valuation_bound < 0 or _is_short(node, count) or not node.closed:
        return None
    if (unrollable := (yield from prepared(node, count))) is None:
        return None
    weights, start, step, _ = unrollable[0]
    if threshold(_TERMS_PER_WEIGHT) * len(weights) * step > count - start:
        return None
    check_size(length := slots(count - start, step), factorial_bits(count) // 2)
    plan, initial = for_egf_terms(*unrollable)
    p = unrolling.unroll(plan.weights, initial, length)
    terms = [fmpz()] * count
    terms[start : start + len(p) * step : step] = p.numer().coeffs()
    return fmpq(1, p.denom()), terms


def for_egf_terms(
    plan: StridedRecurrence, initial: list[fmpq]
) -> tuple[StridedRecurrence, list[fmpq]]:
    """The plan for n! times coefficient n, without the factors that all weights then share."""
    (weights, start, step, _), falling, scaled = plan, fmpz_poly([1]), []
    for lag, weight in enumerate(weights):
        scaled.append(weight * falling)
        for i in range(lag * step, (lag + 1) * step):
            falling *= fmpz_poly([start - i, step])
    common = reduce(fmpz_poly.gcd, scaled)
    initial = [value * factorial(start + i * step) for i, value in enumerate(initial)]
    return plan._replace(weights=[weight // common for weight in scaled]), initial


def _is_direct(node: Node) -> bool:
    """Whether the generic path is as fast, being linear in the answer, or was asked for by name."""
    if type(node) is Power and node.method != "auto":
        return True
    if node.implicit or type(node) is InfiniteSum:
        return False
    if type(node) is Compose and node.degree is None:
        return type(node.inner) is Known and not node.inner.block.step
    if node.degree is not None or type(node) not in (Product, Power, Function):
        return True
    short = [child.block for child in node.children if type(child) is Known]
    if type(node) is Function:
        return bool(short) and not short[0].step
    return bool(short) and len(short[0].poly) <= _SHORT_FACTOR


def of_rule(node: Node, n: Exponent) -> Task[Block | None]:
    """The terms of a formula in n or a diagonal, from the graph that it is rewritten to."""
    if not isinstance(node, Rule | Batch) or not node.recurrence:
        return None
    if (other := upcalls.rewritten(node, ceil(n))) is None:
        return None
    terms: Block = yield other, n
    return terms


def far_term(node: Node, n: int, egf: bool) -> Task[fmpq | None]:
    if type(node) is Sum or (unrollable := (yield from prepared(node, n))) is None:
        return None
    plan, initial = unrollable
    index, rest = divmod(n - plan.start, plan.step)
    if rest:
        return fmpq()
    top, bottom = unrolling.far_term(plan.weights, initial, index)
    if egf:
        top *= factorial(n)
    quotient, remainder = divmod(top, bottom)
    return fmpq(top, bottom) if remainder else fmpq(quotient)
