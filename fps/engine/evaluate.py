"""Running tasks without recursion, and keeping each node's longest answer."""

from typing import TypeVar, cast

from fps.basics.budget import current, spend, spend_on_bits
from fps.basics.exponents import INF, Exponent
from fps.engine import shortcuts
from fps.engine.node import Node, Task
from fps.kernels.block import Block, unknown
from fps.rings import ring_of

T = TypeVar("T")

# What it costs to ask a node for its terms, apart from the arithmetic.
_WORK_OF_A_STEP = 25


def run(task: Task[T]) -> T:
    """A trampoline: each task waits on an explicit stack for the one that it asked for."""
    stack: list[Task[object]] = [task]
    answer: object = None
    while stack:
        try:
            request = stack[-1].send(answer)
        except StopIteration as stop:
            stack.pop()
            answer = stop.value
            continue
        if type(request) is not tuple:
            stack.append(cast("Task[object]", request))
            answer = None
        elif (answer := _ready(*request)) is None:
            stack.append(_fill(*request))
    return cast(T, answer)


def expand(node: Node, n: Exponent) -> Block:
    """The terms below x^n. The block's order is less than n only if the series ends there."""
    ready = _ready(node, n)
    return run(_fill(node, n)) if ready is None else ready


def settle(node: Node) -> None:
    """Check the node's domain and find its valuation bound."""
    expand(node, -INF)


def _ready(node: Node, n: Exponent) -> Block | None:
    if not node.settled:
        return None
    if n <= node.valuation_bound:
        return unknown(node.valuation_bound)
    cache = node.cache
    # Always cut: what a parent sees must not depend on what was asked before.
    return cache[0].cut(n) if cache is not None and cache[1] >= n else None


def _fill(node: Node, n: Exponent) -> Task[Block]:
    spend(_WORK_OF_A_STEP)
    if not node.settled:
        for operand in node.operands():
            if not operand.settled:
                yield operand, -INF
            node.symbolic |= operand.symbolic
        node.valuation_bound = yield from node.settle()
        node.settled = True
        if (ready := _ready(node, n)) is not None:
            return ready
    terms: Block | None
    terms = (yield node.delegate, n) if node.delegate else (yield from shortcuts.attempt(node, n))
    if terms is None:
        terms = yield from node.compute(n)
    reach = INF if terms.order < n else terms.order
    if node.cache is None or node.cache[1] < reach:
        node.cache = terms, reach
    if terms and current():
        # Whatever made these terms wrote each of them down at least once.
        entries, bits = ring_of(terms.poly).size(terms.poly)
        spend_on_bits(entries * (bits + 200) // 3)
    return terms.cut(n)
