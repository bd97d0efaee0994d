"""The domain in which the term of a sum is evaluated: rational numbers, and nodes of the graph."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import repeat
from operator import add, mul
from typing import Any, TypeAlias

from flint import fmpq, fmpz_poly

from fps.basics.budget import spend
from fps.basics.numbers import rational_power, to_number
from fps.basics.switch import rational_only
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.sums.graph_exprs import Composition, Graph, NumberOrNode, Opaque
from fps.expressions.compiler import Bindings, Code, outside_sums, within
from fps.expressions.domains import RationalDomain
from fps.expressions.functions import BUILTINS
from fps.expressions.structure import polynomial
from fps.expressions.tree import (
    Add,
    Apply,
    Call,
    Expr,
    Index,
    Mul,
    NamedSequence,
    Pow,
    RangeFold,
    Symbol,
)
from fps.rings.ring import Operand

# Makes the node of a sum or product over a range, either end of which may be open.
Folder: TypeAlias = Callable[["GraphDomain", RangeFold, Bindings, int | None, int | None], Node]

# A longer finite sum of series is handed to the schemes, and one of numbers is taken as a column.
_SHORT_RANGE = 8
# A row of Pascal's triangle takes memory that grows as the square of its length.
_LONGEST_ROW = 10**4
# A row is worked out whole only if at least one entry in this many is wanted.
_ENTRIES_PER_USE = 4
# For a result of at most this many bits, Python's own power is quicker than a call to FLINT.
_SMALL_POWER = 4096


def as_node(value: NumberOrNode) -> Node:
    return build.constant(value) if isinstance(value, fmpq) else value


class GraphDomain(RationalDomain):
    """Remembers where each inner sum or product has got to, so that it can be extended.

    The bounds on a sum take the argument of a function to have the usual constant term, so no
    irrational constant is let in here.
    """

    def __init__(self, folder: Folder) -> None:
        super().__init__()
        self._folder = folder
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
            return super().power(base, exponent)
        if isinstance(exponent, fmpq) and exponent.q == 1:
            return build.power(as_node(base), int(exponent.p))
        with rational_only():
            if isinstance(exponent, fmpq):
                return build.power(as_node(base), to_number(exponent))
            logarithm = build.function("log", as_node(base))
            return build.function("exp", build.multiply(exponent, logarithm))

    def call(self, call: Call, arguments: list[Any]) -> Any:
        if not BUILTINS[call.name].of_series:
            return super().call(call, arguments)
        with rational_only():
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
                with rational_only():
                    return build.compose(outer, inner)
            case Opaque(evaluate, inputs):
                values = [self.simplest(self.value(part, at)) for part in inputs]
                with rational_only():
                    return evaluate(values)
        return super().evaluate(expr, at)

    def fold_range(self, fold: RangeFold, first: int | None, last: int | None, at: Bindings) -> Any:
        if first is None or last is None:
            return self._folder(self, fold, outside_sums(at), first, last)
        key = first, [at[index] for index in fold.body.free - {fold.symbol}]
        known, reached, value = self._partial.get(fold, (None, 0, fmpq()))
        if known != key or not first <= reached <= last:
            reached, value = first - 1, fmpq(int(fold.product))
        ks, at = range(reached + 1, last + 1), within(fold, last - reached, at)
        if len(ks) <= _SHORT_RANGE or (fold.product and not fold.numeric):
            more = self.fold(fold, ks, at)
        elif fold.numeric:
            column = self.column(fold.body, fold.symbol, ks, at)
            more = self.multiply(map(fmpq, column)) if fold.product else fmpq(sum(column))
        else:
            more = self._folder(self, fold, outside_sums(at), ks[0], ks[-1])
        value = self.combine([value, more], fold.product)
        self._partial[fold] = key, max(last, first - 1), value
        return value

    def column(self, term: Expr, index: Symbol, ks: Sequence[int], at: Bindings) -> list[Operand]:
        """The values of a term that is free of x: ints where that is quick to see, or scalars."""
        if not ks:
            return []
        spend(5 + len(ks) // 2)
        if index not in term.free:
            return [self._scalar(term, at)] * len(ks)
        if (p := polynomial(term, index, at)) is not None and p:
            *lower, top = map(int, p.numer().coeffs())
            values: list[Operand] = [top] * len(ks)
            for c in reversed(lower):
                values = list(map(mul, values, ks))
                values = list(map(add, values, repeat(c))) if c else values
            d = int(p.denom())
            return values if d == 1 else [fmpq(v, d) if v % d else v // d for v in values]
        match term:
            case Mul() if term.conditions:
                pass  # The other factors may be undefined where a condition is 0.
            case Add() | Mul():
                values, *others = (self.column(part, index, ks, at) for part in term.parts)
                for other in others:
                    values = list(map(add if isinstance(term, Add) else mul, values, other))
                return values
            case Call() | Pow() | Apply() if term.numeric:
                columns = [self.column(part, index, ks, at) for part in term.parts]
                if isinstance(term, Apply) and isinstance(term.function, NamedSequence):
                    return list(map(self.look_up, repeat(term.function), *columns))
                if not isinstance(term, Call):
                    return list(map(_power, *columns))
                if term.name == "binomial" and index not in term.arguments[0].free:
                    if (entries := _from_a_row(columns[0][0], columns[1])) is not None:
                        return entries
                return [super(GraphDomain, self).call(term, [*row]) for row in zip(*columns)]
        return [self._scalar(term, {**at, index: k}) for k in ks]

    def _scalar(self, term: Expr, at: Bindings) -> Operand:
        value = self.value(term, at)
        c = value if isinstance(value, fmpq) else expand(value, 1).coefficient(0)
        return int(c.p) if isinstance(c, fmpq) and c.q == 1 else c


def _from_a_row(n: Operand, ks: list[Operand]) -> list[Operand] | None:
    """binomial(n, k) for each k, if that is a fair part of row n of Pascal's triangle."""
    if type(n) is not int or not 0 <= n <= min(_ENTRIES_PER_USE * len(ks), _LONGEST_ROW):
        return None
    if not all(type(k) is int for k in ks):
        return None
    row = (fmpz_poly([1, 1]) ** n).coeffs()
    return [int(row[k]) if 0 <= k <= n else 0 for k in ks]


def _power(base: int | fmpq, exponent: int | fmpq) -> int | fmpq:
    if type(base) is int and type(exponent) is int:
        if 0 < abs(exponent * base.bit_length()) < _SMALL_POWER:
            small: int = base ** abs(exponent)
            return small if exponent > 0 or abs(small) == 1 else fmpq(1, small)
    value = rational_power(fmpq(base), to_number(fmpq(exponent)))
    return int(value.p) if value.q == 1 else value
