"""The kinds of `Expr` that hold nodes of the graph, or only bound a series.

In the term of a sum, every part that is free of the indices has been evaluated, to a `Rational` or
a `Graph`. So the only symbols left in it are indices.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from flint import fmpq

from fps.basics.budget import NotApplicable
from fps.basics.numbers import to_rational
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.nodes.termwise import Derivative, Integral
from fps.expressions.compiler import Bindings
from fps.expressions.structure import raised, times
from fps.expressions.tree import (
    ONE,
    Add,
    Antiderivative,
    Call,
    Diff,
    Expr,
    Rational,
    Rewritten,
    Symbol,
    X,
    number,
)

NumberOrNode: TypeAlias = fmpq | Node


class _HoldingNodes(Expr):
    def _identity(self) -> list[object]:
        return [v.identity() if isinstance(v, Node) else v for v in super()._identity()]


class Graph(_HoldingNodes):
    """A fixed series."""

    node: Node


class Composition(_HoldingNodes):
    """A fixed series, which may hold unknowns, at an argument."""

    outer: Node
    argument: Expr


class Opaque(Expr):
    """A value that the function `evaluate` gives, from the values of the `inputs`.

    Whatever bounds the `shape` bounds this. With `same`, it is the shape wherever it has a value.
    `formula` may give another `Expr` that it is, which can be analysed but not evaluated.
    """

    evaluate: Callable[[list[NumberOrNode]], NumberOrNode]
    inputs: tuple[Expr, ...]
    shape: Expr | None
    is_number: bool = False
    same: bool = False
    formula: Callable[[], Expr] | None = None

    def _is_numeric(self) -> bool:
        return self.is_number


class BoundOnly(Expr):
    """It has bounds but no value."""


class BigO(BoundOnly):
    """A series that starts no earlier than the earliest of these."""

    terms: tuple[Expr, ...]


class BySign(BoundOnly, _HoldingNodes):
    """right(u) if u starts with a positive coefficient, and otherwise left(-u)."""

    right: Node
    left: Node
    argument: Expr


class InverseOf(BoundOnly):
    """The compositional inverse."""

    argument: Expr


class GeneralTerm(NamedTuple):
    """Term number m of a sum is the body where the symbol is start + step*m."""

    body: Expr
    symbol: Symbol
    start: int
    step: int
    around: Bindings
    value: Callable[[Expr, Bindings], NumberOrNode]


def fixed(value: NumberOrNode) -> Expr:
    return Rational(value) if isinstance(value, fmpq) else Graph(value)


def has_value(u: Expr) -> bool:
    """Whether it can be evaluated, and not merely bounded."""
    parts = (
        u.inputs if isinstance(u, Opaque) else u.parts[: 1 if isinstance(u, Rewritten) else None]
    )
    return not isinstance(u, BoundOnly) and all(map(has_value, parts))


def nodes_in(u: Expr) -> list[Node]:
    held = (v for part in u.walk() for v in part.fields().values() if isinstance(v, Node))
    return list(dict.fromkeys(held))


def as_expr(node: Node, holes: Mapping[Node, Expr]) -> Expr:
    """A graph as a formula, in which each placeholder among the `holes` is what that stands for.

    Parts without such a placeholder stay graphs. It gives up at an operation that has no formula.
    """
    forms = dict(holes)
    for part in walk(node, lambda each: not each.unknowns.isdisjoint(holes)):
        match part:
            case _ if part in holes:
                pass
            case Known(terms, degree=0) if isinstance(c := terms.coefficient(0), fmpq):
                forms[part] = Rational(c)
            case _ if part.unknowns.isdisjoint(holes):
                forms[part] = Graph(part)
            case Compose(outer, inner) if all(
                forms[h] == Graph(h) for h in outer.unknowns & {*holes}
            ):
                forms[part] = Composition(outer, forms[inner])
            case _:
                forms[part] = operation(part, forms.__getitem__)
    return forms[node]


def operation(node: Node, formula: Callable[[Node], Expr]) -> Expr:
    """An elementary operation, applied to the formulas of its operands."""
    match node:
        case Sum(terms, weights):
            scaled = [times(Rational(c), formula(term)) for term, c in zip(terms, weights)]
            return Add(tuple(scaled)) if scaled[1:] else scaled[0]
        case Product(left, right):
            return times(formula(left), formula(right))
        case Power(base, e):
            return raised(formula(base), number(to_rational(e)))
        case Function(argument, name):
            return Call(name, (formula(argument),))
        case Integral(series):
            return Antiderivative(formula(series), X)
        case Derivative(series):
            return Diff(formula(series), X, ONE)
    raise NotApplicable
