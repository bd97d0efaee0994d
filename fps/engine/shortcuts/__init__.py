"""Rules that use a graph's structure. Each gives exactly what the generic path would.

A rule is a task that returns None where it does not apply or would not win.
"""

from collections.abc import Callable
from typing import cast

from flint import fmpq, fmpz

from fps.basics import switch
from fps.basics.exponents import Exponent, whole
from fps.basics.numbers import factorial
from fps.basics.switch import threshold
from fps.engine import upcalls
from fps.engine.node import Node, Task
from fps.engine.nodes.arithmetic import Product, Sum
from fps.engine.nodes.leaves import Known, Rule, Stored
from fps.engine.shortcuts import (
    euler_products,
    holonomic,
    inner_graph,
    rational,
    row_recurrences,
    tangent_powers,
)
from fps.kernels.block import Block
from fps.rings.ring import Scalar

# Below this many terms the generic path takes well under a millisecond, and no rule is consulted.
WORTHWHILE = 48

# From this index on, one term is tried without those before it.
FAR = 1200

# A far term of a sum is taken summand by summand up to this size, a guard against repeated work.
LARGEST_SUM = 200

BLOCK_RULES: list[Callable[[Node, Exponent], Task[Block | None]]] = [
    rational.expand,
    tangent_powers.expand,
    holonomic.of_rule,
    holonomic.expand,
    row_recurrences.expand,
    euler_products.expand,
    inner_graph.compose,
    inner_graph.revert,
]

FAR_RULES: list[Callable[[Node, int, bool], Task[Scalar | None]]] = [
    rational.far_term,
    tangent_powers.far_term,
    holonomic.far_term,
    euler_products.far_term,
]


def attempt(node: Node, n: Exponent) -> Task[Block | None]:
    """The terms below x^n of a settled node, from the first rule that applies."""
    is_long = n - node.valuation_bound >= threshold(WORTHWHILE, 4)
    if is_long and not node.unknowns and switch.enabled():
        for rule in BLOCK_RULES:
            if (terms := (yield from rule(node, n))) is not None:
                return terms
    return None


def far_term(node: Node, n: int, egf: bool) -> Task[Scalar | None]:
    """Coefficient n of a settled node, times n! if `egf`."""
    if not switch.enabled():
        return None
    if n < node.valuation_bound:
        return fmpq()
    if type(node) is Rule and node.recurrence and (other := upcalls.rewritten(node, n)):
        return cast(Scalar | None, (yield far_term(other, n, egf)))
    for rule in () if node.symbolic else FAR_RULES:
        if (value := (yield from rule(node, n, egf))) is not None:
            return value
    match node:
        case Stored(series):
            return cast(Scalar | None, (yield far_term(series, n, egf)))
        case Rule():
            return node.value(n) * factorial(n) if egf else node.value(n)
        case Product(Known(terms), Rule() as rest) if terms.whole and not terms.step and not egf:
            value = yield far_term(rest, n - whole(terms.start), False)
            return None if value is None else terms.lead * value
    if type(node) is not Sum or node.size > LARGEST_SUM or node.symbolic:
        return None
    total: Scalar = fmpq()
    for weight, child in zip(node.weights, node.terms):
        if (value := (yield far_term(child, n, egf))) is None:
            return None
        total += weight * value
    return total


def egf_terms(node: Node, count: int) -> Task[tuple[fmpq, list[fmpz]] | None]:
    """A common factor and the integers it multiplies, where these are known without a block."""
    if count < threshold(WORTHWHILE, 4) or not switch.enabled():
        return None
    return tangent_powers.egf_terms(node, count) or (yield from holonomic.egf_terms(node, count))
