"""The domain in which the term of a sum is evaluated: rational numbers, and nodes of the graph."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import add, mul
from typing import Any, TypeAlias

from flint import fmpq

from fps.basics.budget import spend
from fps.basics.numbers import to_number
from fps.basics.switch import rational_only, threshold
from fps.engine import build
from fps.engine.compiled import program
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.sums.graph_exprs import Composition, Graph, NumberOrNode, Opaque
from fps.expressions.compiler import Bindings, Code, outside_sums, within
from fps.expressions.domains import RationalDomain
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import (
    Add,
    Call,
    Expr,
    Fold,
    Index,
    Mul,
    RangeFold,
    Symbol,
)
from fps.rings.ring import Operand

# Makes the node of a sum or product over a range, either end of which may be open.
Folder: TypeAlias = Callable[["GraphDomain", RangeFold, Bindings, int | None, int | None], Node]

# A longer finite sum of series is handed to the schemes.
_SHORT_RANGE = 8
# Compiling a formula takes about as long as working it out so many times.
_SHORT_COLUMN = 16


def as_node(value: NumberOrNode) -> Node:
    return build.constant(value) if isinstance(value, fmpq) else value


class GraphDomain(RationalDomain):
    """Remembers where each inner sum or product has got to, so that it can be extended.

    The bounds on a sum take the argument of a function to have the usual constant term, so no
    irrational constant is let in here, unless `constants` is set for a formula that is no such
    term.
    """

    def __init__(self, folder: Folder, constants: bool = False) -> None:
        super().__init__()
        self._constants = constants
        self._folder = folder
        self._columns: dict[tuple[Expr, Symbol], tuple[list[Symbol], program.Column | None]] = {}
        self._functions: dict[Expr, Callable[..., fmpq | None] | None] = {}
        self._partial: dict[Expr, tuple[object, int, NumberOrNode]] = {}

    def node(self, term: Expr, at: Bindings) -> Node:
        return as_node(self.value(term, at))

    def simplest(self, value: NumberOrNode) -> NumberOrNode:
        if isinstance(value, Node) and value.degree == 0 and not value.unknowns:
            if isinstance(constant := expand(value, 1).coefficient(0), fmpq):
                return constant
        return value

    def join(self, series: Node, other: NumberOrNode, product: bool) -> Node:
        if product and isinstance(other, fmpq):
            return build.scale(series, other)
        return (build.multiply if product else build.add)(series, as_node(other))

    def power(self, base: NumberOrNode, exponent: NumberOrNode) -> Any:
        exponent = self.simplest(exponent)
        if isinstance(base, fmpq) and isinstance(exponent, fmpq):
            if exponent.q == 1 or not self._constants:
                return super().power(base, exponent)
        if isinstance(exponent, fmpq) and exponent.q == 1:
            return build.power(as_node(base), int(exponent.p))
        with rational_only(not self._constants):
            if isinstance(exponent, fmpq):
                return build.power(as_node(base), to_number(exponent))
            logarithm = build.function("log", as_node(base))
            return build.function("exp", build.multiply(exponent, logarithm))

    def call(self, call: Call, arguments: list[Any]) -> Any:
        if not BUILTINS[call.name].of_series:
            return super().call(call, arguments)
        with rational_only(not self._constants):
            return build.function(call.name, as_node(arguments[0]))

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        match expr:
            case Graph(node):
                return lambda domain, at: node
            case Index():
                return lambda domain, at: fmpq(at[expr])
        return super().translate(expr, parts)

    def evaluate(self, expr: Expr, at: Bindings) -> Any:
        match expr:
            case Composition(outer, argument):
                inner = self.node(argument, at)
                with rational_only(not self._constants):
                    return build.compose(outer, inner)
            case Opaque(evaluate, inputs):
                values = [self.simplest(self.value(part, at)) for part in inputs]
                with rational_only(not self._constants):
                    return evaluate(values)
        return super().evaluate(expr, at)

    def fold_range(self, fold: RangeFold, first: int | None, last: int | None, at: Bindings) -> Any:
        if first is None or last is None:
            return self._folder(self, fold, outside_sums(at), first, last)
        key = first, [at[index] for index in fold.body.free - {fold.symbol}]
        known, reached, value = self._partial.get(fold, (None, 0, fmpq()))
        if known != key or not first <= reached <= last:
            reached, value = first - 1, fmpq(int(fold.product))
        ks = range(reached + 1, last + 1)
        if fold.numeric and last - reached > threshold(_SHORT_COLUMN, 1):
            if (total := self._compiled_fold(fold, at)) is not None:
                return total
        at = within(fold, last - reached, at)
        if len(ks) <= _SHORT_RANGE or fold.product or fold.numeric:
            more = self.fold(fold, ks, at)
        else:
            more = self._folder(self, fold, outside_sums(at), ks[0], ks[-1])
        value = self.combine([value, more], fold.product)
        self._partial[fold] = key, max(last, first - 1), value
        return value

    def _compiled_fold(self, fold: Expr, at: Bindings) -> fmpq | None:
        if fold not in self._functions:
            self._functions[fold] = program.compiled(fold, list(fold.free))
        return (f := self._functions[fold]) and f(*(int(at[symbol]) for symbol in fold.free))

    def _compiled_column(
        self, term: Expr, index: Symbol, ks: Sequence[int], at: Bindings
    ) -> list[int | fmpq] | None:
        assert isinstance(index, Index)
        if (term, index) not in self._columns:
            outer = list(term.free - {index})
            self._columns[term, index] = outer, program.column(term, index, outer, None)
        outer, column = self._columns[term, index]
        # Sums within it may be worked out for all the indices at once.
        if any(isinstance(part, Fold) for part in term.walk()) and 0 < ks[-1] - ks[0] < 2 * len(ks):
            column = program.column(term, index, outer, range(ks[0], ks[-1] + 1))
        return column and column(ks, *(int(at[symbol]) for symbol in outer))

    def column(self, term: Expr, index: Symbol, ks: Sequence[int], at: Bindings) -> list[Operand]:
        """The values of a term that is free of x: ints where that is quick to see, or scalars."""
        if not ks:
            return []
        spend(5 + len(ks) // 2)
        if index not in term.free:
            return [self._scalar(term, at)] * len(ks)
        if term == index:
            return list(ks)
        is_long = len(ks) > threshold(_SHORT_COLUMN, 1)
        if term.numeric and (is_long or (term, index) in self._columns):
            if (numbers := self._compiled_column(term, index, ks, at)) is not None:
                return list(numbers)
        elif isinstance(term, Add | Mul) and not getattr(term, "conditions", ()):
            values, *others = (self.column(part, index, ks, at) for part in term.parts)
            for other in others:
                values = list(map(add if isinstance(term, Add) else mul, values, other))
            return values
        return [self._scalar(term, {**at, index: k}) for k in ks]

    def _scalar(self, term: Expr, at: Bindings) -> Operand:
        value = self.value(term, at)
        c = value if isinstance(value, fmpq) else expand(value, 1).coefficient(0)
        return int(c.p) if isinstance(c, fmpq) and c.q == 1 else c
