"""Operations that act on one coefficient at a time."""

from collections.abc import Callable, Sequence
from math import ceil

from fps.engine.node import Node, Quotient, Task, done
from fps.errors import DivisionByZero, Obstacle
from fps.kernels import termwise
from fps.kernels.block import Block, add, multiply
from fps.kernels.exponents import INF, Exponent, slots
from fps.kernels.numbers import brief


def _quotient_rule(part: Quotient, slope: Callable[[Block], Block]) -> Quotient:
    top, bottom = part
    return add(multiply(slope(top), bottom), -multiply(top, slope(bottom))), multiply(
        bottom, bottom
    )


class Linear(Node):
    """A linear map of one series. By default it keeps each term's exponent."""

    __slots__ = ()

    def describe(self) -> None:
        self.closed, self.order = False, self.children[0].order

    def settle(self) -> Task[Exponent]:
        self.whole = self.children[0].whole
        return done(self.children[0].floor)

    def compute(self, n: Exponent) -> Task[Block]:
        return self.apply((yield self.children[0], n))

    def apply(self, terms: Block) -> Block:
        raise NotImplementedError


class Derivative(Linear):
    __slots__ = ()

    def describe(self) -> None:
        (child,) = self.children
        if child.degree is not None:
            self.degree, self.polynomial = 2 * child.degree, child.polynomial

    def settle(self) -> Task[Exponent]:
        (child,) = self.children
        self.whole, self.sharp = child.whole, child.sharp and child.floor != 0
        if child.floor == 0 and child.whole and child.order == INF:
            return done(0)
        return done(child.floor - 1)

    def compute(self, n: Exponent) -> Task[Block]:
        return termwise.derivative((yield self.children[0], n + 1))

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        return _quotient_rule(parts[0], termwise.derivative)


class Integral(Linear):
    __slots__ = ()

    def describe(self) -> None:
        (child,) = self.children
        if child.polynomial and child.degree is not None:
            self.degree, self.polynomial = child.degree + 1, True

    def settle(self) -> Task[Exponent]:
        (child,) = self.children
        if child.floor <= -1:
            termwise.integral((yield child, 0))
        self.whole, self.sharp = child.whole, child.sharp
        return child.floor + 1

    def compute(self, n: Exponent) -> Task[Block]:
        terms: Block = yield self.children[0], max(n - 1, 0)
        return termwise.integral(terms)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient | None:
        top, bottom = parts[0]
        return None if bottom.step else (termwise.integral(top), bottom)


class _OnPowerSeries(Linear):
    """Applying the map to the terms up to x^0 finds a pole or a forbidden constant term."""

    __slots__ = ()

    def settle(self) -> Task[Exponent]:
        (child,) = self.children
        if child.floor > 0:
            return child.floor
        return self.apply((yield child, 1)).start


class Borel(_OnPowerSeries):
    __slots__ = ()

    def apply(self, terms: Block) -> Block:
        return termwise.borel(terms)


class Laplace(_OnPowerSeries):
    __slots__ = ()

    def apply(self, terms: Block) -> Block:
        return termwise.laplace(terms)


class DivisorSum(_OnPowerSeries):
    """`args` are (alternating, undo), as in the kernel."""

    __slots__ = ()

    def settle(self) -> Task[Exponent]:
        (child,) = self.children
        if child.floor > 0:
            return child.floor
        return self.apply((yield child, 1).limit(1)).start

    def compute(self, n: Exponent) -> Task[Block]:
        return self.apply((yield self.children[0], n).limit(n))

    def apply(self, terms: Block) -> Block:
        return termwise.divisor_sum(terms, *self.args)


class Section(Linear):
    """`args` are (modulus, residue), as in the kernel."""

    __slots__ = ()

    def describe(self) -> None:
        order, (modulus, residue) = self.children[0].order, self.args
        self.closed, self.grain = False, 1
        if order is not None and order != INF:
            self.order = slots(order - residue, modulus)

    def settle(self) -> Task[Exponent]:
        return done(0)

    def compute(self, n: Exponent) -> Task[Block]:
        modulus, residue = self.args
        terms: Block = yield self.children[0], modulus * (ceil(n) - 1) + residue + 1
        return termwise.section(terms, modulus, residue)


class _OnParameters(Linear):
    __slots__ = ()

    def describe(self) -> None:
        super().describe()
        (child,) = self.children
        self.symbolic = True
        if child.degree is not None:
            self.degree, self.polynomial = 2 * child.degree, child.polynomial


class Substitute(_OnParameters):
    """`args` holds a mapping from parameters to their values."""

    __slots__ = ()

    def apply(self, terms: Block) -> Block:
        return termwise.substitute(terms, self.args[0])

    def quotient(self, parts: Sequence[Quotient]) -> Quotient | None:
        try:
            return self.apply(parts[0][0]), self.apply(parts[0][1])
        except DivisionByZero:
            return None


class ParameterDerivative(_OnParameters):
    """`args` holds the parameter's name."""

    __slots__ = ()

    def apply(self, terms: Block) -> Block:
        return termwise.parameter_derivative(terms, self.args[0])

    def quotient(self, parts: Sequence[Quotient]) -> Quotient:
        return _quotient_rule(parts[0], self.apply)


class ParameterAverage(Linear):
    """The integral from 0 to 1 in the parameter whose name `args` holds."""

    __slots__ = ()

    def apply(self, terms: Block) -> Block:
        return termwise.parameter_average(terms, self.args[0])


class Expect(Node):
    """Its child, if that is a power series. `args` are the constant term that it must have, or
    None for any, and what needs this."""

    __slots__ = ()

    def describe(self) -> None:
        self.closed, self.order = False, self.children[0].order

    def settle(self) -> Task[Exponent]:
        terms: Block = yield from self.compute(1)
        constant, what = self.args
        if constant is not None and terms.order > 0 and (found := terms.coefficient(0)) != constant:
            cure = (
                "the sequence starts at a(1)" if constant == 0 else "it stands for 1 + b(1) x + ..."
            )
            raise Obstacle(
                f"{what} needs constant term {constant}, since {cure}, but it is {brief(found)}",
                found - constant,
            )
        self.sharp = bool(terms)
        return terms.start

    def compute(self, n: Exponent) -> Task[Block]:
        terms: Block = yield self.children[0], n
        termwise.require_power_series(terms, self.args[1])
        return terms


class Hadamard(Node):
    """The termwise product of two series."""

    __slots__ = ()

    def describe(self) -> None:
        self.closed = False

    def settle(self) -> Task[Exponent]:
        self.whole = any(child.whole for child in self.children)
        floors = [child.floor for child in self.children]
        return done(max(floors) if self.order == INF else min(floors))

    def compute(self, n: Exponent) -> Task[Block]:
        return termwise.hadamard((yield self.children[0], n), (yield self.children[1], n))
