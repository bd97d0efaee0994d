"""Nodes that stand for many terms of a sum at once."""

from collections.abc import Iterable, Sequence
from math import ceil

from flint import fmpq

from fps.basics.exponents import INF, Exponent
from fps.engine import build
from fps.engine.node import Node, Task, done
from fps.engine.nodes.leaves import NOTHING, VARIABLE
from fps.engine.nodes.termwise import Integral, LinearMap
from fps.kernels import nested_sums
from fps.kernels.binomial_sums import BinomialTerm, binomial_sum
from fps.kernels.block import ZERO, Block, add, multiply
from fps.kernels.nested_sums import HornerLevel
from fps.kernels.sieve import Copies, sieve


class Sieved(LinearMap):
    """A sum of rescaled copies of a series. Being linear in that, it is its own linearisation."""

    copies: Copies

    def describe(self) -> None:
        self.closed, self.stride = False, 1
        self.order = INF if self.series.order == INF else None

    def settle(self) -> Task[Exponent]:
        self.whole = self.series.whole
        return done(self.copies.least(self.series.valuation_bound))

    def compute(self, n: Exponent) -> Task[Block]:
        return sieve((yield self.series, self.copies.needs(n)), self.copies, n)


def sieved_product(factors: Iterable[tuple[Node, Copies]]) -> Node:
    """The product of copies of series that start with 1, with the weights for exponents.

    Its logarithmic derivative is a sum of copies, and so a sieve.
    """
    sums = []
    for factor, copies in factors:
        x_dlog = build.divide(build.multiply(VARIABLE, build.derivative(factor)), factor)
        weights = [c * m for c, m in zip(copies.weights, copies.strides)]
        sums.append(Sieved(x_dlog, copies._replace(weights=weights, shifts=[-1] * len(weights))))
    return build.function("exp", Integral(build.total(sums)))


class PolynomialIn(Node):
    """The sum of coefficients[e] times series^e, for a series without a pole, by Horner's rule."""

    series: Node
    coefficients: Sequence[Block]

    def describe(self) -> None:
        self.closed, self.stride = False, 1

    def settle(self) -> Task[Exponent]:
        self.whole = self.series.whole
        return done(min((c.start for c in self.coefficients), default=INF))

    def compute(self, n: Exponent) -> Task[Block]:
        g: Block = yield self.series, n - self.valuation_bound
        total = ZERO
        for e, c in reversed(list(enumerate(self.coefficients))):
            below = n - e * min(max(g.start, 0), n - self.valuation_bound)
            total = add(multiply(total, g, below), c.cut(below))
        return total

    def derivative(self) -> Node:
        """With respect to the series."""
        scaled = [c.scale(fmpq(e)) for e, c in enumerate(self.coefficients) if e]
        return PolynomialIn(self.series, scaled) if scaled else NOTHING


class BinomialSum(Node):
    rows: Sequence[BinomialTerm]

    def describe(self) -> None:
        self.closed, self.stride = False, 1

    def settle(self) -> Task[Exponent]:
        return done(min(row.shift for row in self.rows))

    def compute(self, n: Exponent) -> Task[Block]:
        return done(binomial_sum(self.rows, ceil(n)))


class HornerSum(Node):
    """A sum in Horner's form, whose levels are known well enough for its terms below x^reach."""

    levels: Sequence[HornerLevel]
    reach: Exponent

    def describe(self) -> None:
        self.closed, self.stride = False, 1

    def settle(self) -> Task[Exponent]:
        return done(min(level.valuation for level in self.levels))

    def compute(self, n: Exponent) -> Task[Block]:
        return done(nested_sums.total(self.levels, self.reach))
