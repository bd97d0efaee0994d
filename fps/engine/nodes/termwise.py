"""Operations that act on one coefficient at a time."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil

from fps.basics.exponents import INF, Exponent, slots
from fps.basics.numbers import brief
from fps.engine.node import Node, Quotient, Task, done, walk
from fps.errors import BranchCrossed, DivisionByZero, Obstacle
from fps.kernels import termwise
from fps.kernels.block import Block, add, multiply
from fps.rings.ring import Scalar


def _quotient_rule(part: Quotient, derivative: Callable[[Block], Block]) -> Quotient:
    top, bottom = part
    numerator = add(multiply(derivative(top), bottom), -multiply(top, derivative(bottom)))
    return numerator, multiply(bottom, bottom)


class LinearMap(Node):
    """A linear map of one series. By default it keeps each term's exponent."""

    series: Node

    def describe(self) -> None:
        self.closed, self.order = False, self.series.order

    def settle(self) -> Task[Exponent]:
        self.whole = self.series.whole
        return done(self.series.valuation_bound)

    def compute(self, n: Exponent) -> Task[Block]:
        return self.apply((yield self.series, n))

    def apply(self, terms: Block) -> Block:
        raise NotImplementedError


class Derivative(LinearMap):
    def describe(self) -> None:
        child = self.series
        if child.degree is not None:
            self.degree, self.polynomial = 2 * child.degree, child.polynomial

    def settle(self) -> Task[Exponent]:
        child = self.series
        self.whole = child.whole
        self.valuation_is_exact = child.valuation_is_exact and child.valuation_bound != 0
        if child.valuation_bound == 0 and child.whole and child.order == INF:
            return done(0)
        return done(child.valuation_bound - 1)

    def compute(self, n: Exponent) -> Task[Block]:
        return termwise.derivative((yield self.series, n + 1))

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        return _quotient_rule(parts[0], termwise.derivative)


class Integral(LinearMap):
    def describe(self) -> None:
        child = self.series
        if child.polynomial and child.degree is not None:
            self.degree, self.polynomial = child.degree + 1, True

    def settle(self) -> Task[Exponent]:
        child = self.series
        if child.valuation_bound <= -1:
            termwise.integral((yield child, 0))
        self.whole, self.valuation_is_exact = child.whole, child.valuation_is_exact
        return child.valuation_bound + 1

    def compute(self, n: Exponent) -> Task[Block]:
        terms: Block = yield self.series, max(n - 1, 0)
        return termwise.integral(terms)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient | None:
        top, bottom = parts[0]
        return None if bottom.step else (termwise.integral(top), bottom)


class _OnPowerSeries(LinearMap):
    """Applying the map to the terms up to x^0 finds a pole or a forbidden constant term."""

    def settle(self) -> Task[Exponent]:
        if self.series.valuation_bound > 0:
            return self.series.valuation_bound
        return (yield from self.compute(1)).start


class Borel(_OnPowerSeries):
    def apply(self, terms: Block) -> Block:
        return termwise.borel(terms)


class Laplace(_OnPowerSeries):
    def apply(self, terms: Block) -> Block:
        return termwise.laplace(terms)


class DivisorSum(_OnPowerSeries):
    """A sum over divisors, or with `undo` its inverse: see `termwise.divisor_sum`."""

    alternating: bool
    undo: bool

    def compute(self, n: Exponent) -> Task[Block]:
        return self.apply((yield self.series, n).limit(n))

    def apply(self, terms: Block) -> Block:
        return termwise.divisor_sum(terms, self.alternating, self.undo)


class Section(LinearMap):
    """The terms at modulus*n + residue."""

    modulus: int
    residue: int

    def describe(self) -> None:
        order, modulus, residue = self.series.order, self.modulus, self.residue
        self.closed, self.stride = False, 1
        if order is not None and order != INF:
            self.order = slots(order - residue, modulus)

    def settle(self) -> Task[Exponent]:
        return done(0)

    def compute(self, n: Exponent) -> Task[Block]:
        modulus, residue = self.modulus, self.residue
        terms: Block = yield self.series, modulus * (ceil(n) - 1) + residue + 1
        return termwise.section(terms, modulus, residue)


class _OnParameters(LinearMap):
    def describe(self) -> None:
        super().describe()
        child = self.series
        self.symbolic = True
        if child.degree is not None:
            self.degree, self.polynomial = 2 * child.degree, child.polynomial


class Substitute(_OnParameters):
    """Values in place of parameters."""

    values: Mapping[str, Scalar]

    def settle(self) -> Task[Exponent]:
        series = self.series
        has_parameters = series.symbolic and series.valuation_bound != INF
        if has_parameters and any(part.delegate for part in walk(series)):
            try:
                self.apply((yield series, series.valuation_bound + 2))
            except BranchCrossed:
                # The values go in first, so that each root and logarithm picks its branch anew.
                if not series.children or isinstance(series, LinearMap) or series.implicit:
                    raise
                inside = series.rebuild(lambda part: Substitute(part, self.values))
                return (yield from self.hand_over(inside))
        return (yield from super().settle())

    def apply(self, terms: Block) -> Block:
        return termwise.substitute(terms, self.values)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient | None:
        try:
            top, bottom = map(self.apply, parts[0])
        except DivisionByZero:
            return None
        # If the denominator loses its first term, some coefficient may have a pole at these values.
        return (top, bottom) if bottom and bottom.start == parts[0][1].start else None


class ParameterDerivative(_OnParameters):
    """The derivative in a parameter."""

    name: str

    def apply(self, terms: Block) -> Block:
        return termwise.parameter_derivative(terms, self.name)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        return _quotient_rule(parts[0], self.apply)


class ParameterAverage(LinearMap):
    """The integral from 0 to 1 in a parameter."""

    name: str

    def apply(self, terms: Block) -> Block:
        return termwise.parameter_average(terms, self.name)


class Expect(Node):
    """A series that `what` needs to be a power series, with this constant term or with any."""

    series: Node
    constant: int | None
    what: str

    def describe(self) -> None:
        self.closed, self.order = False, self.series.order

    def settle(self) -> Task[Exponent]:
        terms: Block = yield from self.compute(1)
        constant, what = self.constant, self.what
        if constant is not None and terms.order > 0 and (given := terms.coefficient(0)) != constant:
            cure = (
                "the sequence starts at a(1)" if constant == 0 else "it stands for 1 + b(1) x + ..."
            )
            raise Obstacle(
                f"{what} needs constant term {constant}, since {cure}, but it is {brief(given)}",
                given - constant,
            )
        self.valuation_is_exact = bool(terms)
        return terms.start

    def compute(self, n: Exponent) -> Task[Block]:
        terms: Block = yield self.series, n
        termwise.require_power_series(terms, self.what)
        return terms


class Hadamard(Node):
    """The termwise product of two series."""

    left: Node
    right: Node

    def describe(self) -> None:
        self.closed = False

    def settle(self) -> Task[Exponent]:
        self.whole = any(child.whole for child in self.children)
        bounds = [child.valuation_bound for child in self.children]
        return done(max(bounds) if self.order == INF else min(bounds))

    def compute(self, n: Exponent) -> Task[Block]:
        return termwise.hadamard((yield self.left, n), (yield self.right, n))
