"""The terms of an infinite sum or product in text, and a proof of where to stop."""

from __future__ import annotations

from flint import fmpq

from fps.basics.exponents import INF, Exponent
from fps.engine.node import Node
from fps.engine.sums.nodes import View
from fps.errors import Divergent, LimitError
from fps.notation.meaning import germs
from fps.notation.meaning.germs import SLACK, Germ, NoBound
from fps.notation.meaning.term_bounds import Bounder
from fps.notation.meaning.values import Bindings, Context
from fps.notation.names.tree import RangeFold
from fps.series.core import node_of
from fps.series.sums import first_that
from fps.settings import limits


class WrittenTerms:
    """A `Source` whose index runs from `start` in steps of 1 or -1."""

    def __init__(
        self, context: Context, tree: RangeFold, bindings: Bindings, start: int, step: int
    ) -> None:
        self.context, self.tree, self.start, self.step = context, tree, start, step
        self.bindings = {name: value for name, value in bindings.items() if name != tree.symbol}

    def term(self, number: int) -> Node:
        index = {self.tree.symbol: fmpq(self.start + self.step * number)}
        return node_of(self.context.value(self.tree.body, self.bindings | index))

    def promise(self, number: int) -> None:
        return None

    def count(self, n: Exponent, view: View) -> int:
        bounder = Bounder(self.context, self.bindings, view)

        def bound(number: int) -> Exponent:
            """For all terms from this one on."""
            index = self.start + self.step * (number + SLACK.gen(0))
            inner = {self.tree.symbol: Germ(germs.polynomial(index))}
            try:
                return min(map(germs.least, bounder.excess(self.tree, inner).bounds), default=INF)
            except NoBound:
                return -INF

        far = bound(10**40 + abs(self.start))
        if far != INF and (far == -INF or (far < 2**60 and far <= bound(10**10 + abs(self.start)))):
            aim = "factors tend to 1" if self.tree.product else "terms tend to 0"
            raise Divergent(
                f"the {self.tree.kind} at column {self.tree.at + 1} does not converge formally: "
                f"nothing in its form shows that its {aim} by ever higher powers of "
                f"{self.context.variable.name}"
            )
        if (count := first_that(lambda number: bool(bound(number) >= n))) is None:
            raise LimitError(
                f"the {self.tree.kind} at column {self.tree.at + 1} needs over {limits.terms:,} "
                "terms. Ask for less, or raise fps.limits.terms."
            )
        return count
