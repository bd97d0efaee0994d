"""The evaluator for residues.

Reduction commutes with an operation if its operands reduce and it divides only by units. So the
graph is settled exactly, which fixes every valuation and leading coefficient, and each node then
either has a rule that checks what it divides by, or is worked out exactly and reduced. If even that
fails, its parent is worked out exactly, and so on up.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import cast
from weakref import WeakKeyDictionary

from fps.basics.exponents import INF, Exponent
from fps.engine import reading
from fps.engine.evaluate import settle
from fps.engine.node import Node, Task
from fps.engine.nodes.arithmetic import Sum
from fps.kernels.block import Block, block, unknown
from fps.rings.residues import Residues
from fps.rings.ring import NotInvertible


def reduced(terms: Block, ring: Residues) -> Block:
    if not terms or (p := ring.lift(terms.poly)) is terms.poly:
        return terms
    return block(p, terms.start, terms.step, terms.order)


class Reduction:
    """`rule` gives the task for a settled node. `states` keeps the solutions of systems."""

    def __init__(
        self, ring: Residues, rule: Callable[[Reduction, Node, Exponent], Task[Block]]
    ) -> None:
        self.ring, self._rule = ring, rule
        self.states: WeakKeyDictionary[Node, tuple[Block, ...]] = WeakKeyDictionary()
        self._cache: WeakKeyDictionary[Node, tuple[Block, Exponent]] = WeakKeyDictionary()

    def reach(self, node: Node) -> Exponent:
        return self._cache.get(node, (None, -INF))[1]

    def terms(self, node: Node, n: Exponent, mixed: bool = True) -> Block:
        """The terms below x^n and maybe more, or NotInvertible if the node's own rule fails. Unless
        `mixed`, no part but a leaf is worked out exactly."""
        if self.reach(node) >= n:
            return self._cache[node][0]
        return self._run(self._fill(node, n, False), mixed)

    def exactly(self, node: Node, n: Exponent) -> Block:
        return reduced(reading.terms_below(node, n).cut(n), self.ring)

    def _run(self, task: Task[Block], mixed: bool) -> Block:
        """As `evaluate.run`, except that a failure is passed to the task that asked."""
        stack: list[Task[object]] = [task]
        answer: object = None
        failure: NotInvertible | None = None
        while stack:
            try:
                request = stack[-1].throw(failure) if failure else stack[-1].send(answer)
            except StopIteration as stop:
                stack.pop()
                answer, failure = stop.value, None
            except NotInvertible as error:
                stack.pop()
                if not stack:
                    raise
                failure = error.with_traceback(None)
            else:
                if type(request) is tuple:
                    request = self._fill(request[0], request[1], mixed, keep=False)
                stack.append(cast("Task[object]", request))
                answer = failure = None
        return cast(Block, answer)

    def _fill(self, node: Node, n: Exponent, exact: bool, keep: bool = True) -> Task[Block]:
        settle(node)
        if n <= node.valuation_bound:
            return unknown(node.valuation_bound)
        if self.reach(node) >= n:
            return self._cache[node][0].cut(n)
        try:
            terms = reduced((yield from self._rule(self, node, n)), self.ring)
        except NotInvertible:
            if node.unknowns or not exact:
                raise
            terms = self.exactly(node, n)
        # A sum built in a loop keeps one block, not one for every step.
        if keep or node.uses > 1 or type(node) is not Sum:
            self._cache[node] = terms, INF if terms.order < n else terms.order
        return terms.cut(n)
