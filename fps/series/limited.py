"""A series whose formula looks up terms in a finite list, and so ends where that does."""

from math import ceil
from typing import Any

from fps.basics.exponents import Exponent
from fps.engine.evaluate import expand, settle
from fps.engine.node import Node, Task, done
from fps.errors import PrecisionError
from fps.kernels.block import Block
from fps.series.core import Series, node_of, wrap

# Where a formula never comes to the end of its list, the series ends here.
_FARTHEST = 2**14


class Limited(Node):
    """The terms of `series`, up to the first at which it raises PrecisionError."""

    series: Node

    def children_among(self, fields: tuple[Any, ...]) -> tuple[Node, ...]:
        """It has none, since it has to catch what reading the series raises."""
        return ()

    def describe(self) -> None:
        self.order, self.closed, self.heavy, self.stride = None, False, True, 1
        self.symbolic = self.series.symbolic

    def settle(self) -> Task[Exponent]:
        settle(self.series)
        self.whole = self.series.whole
        return done(self.series.valuation_bound)

    def compute(self, n: Exponent) -> Task[Block]:
        """Bisect for the most terms that can be had."""
        low = self.valuation_bound
        terms = expand(self.series, low)
        known, failed = 0, min(ceil(n - low), _FARTHEST) + 1
        trial = failed - 1
        while trial > known:
            try:
                terms, known = expand(self.series, low + trial).limit(low + trial), trial
            except PrecisionError:
                failed = trial
            trial = (known + failed) // 2
        return done(terms)


def as_far_as_known(f: Series) -> Series:
    return wrap(Limited(node_of(f)))
