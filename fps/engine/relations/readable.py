"""Graphs, and terms that hold graphs, as plain formulas that can be printed."""

from collections.abc import Mapping

from fps.basics.budget import if_applicable, require
from fps.basics.exponents import INF
from fps.basics.numbers import to_rational
from fps.engine.compiled.linear_forms import affine
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose
from fps.engine.nodes.leaves import Known, Stored
from fps.engine.nodes.termwise import Expect
from fps.engine.sums.graph_exprs import Composition, Graph, Opaque, operation
from fps.expressions.simplify import add, multiply, power
from fps.expressions.tree import (
    Add,
    Apply,
    Binder,
    Calculus,
    Expr,
    NamedFunction,
    Rewritten,
    Symbol,
    X,
)
from fps.operators.formulas import scalar

# The formula of a larger graph would be too long to read, and might exhaust Python's stack.
_LARGEST = 400


def formula_of_graph(node: Node, x: Expr = X) -> Expr:
    """With this in the place of x. It gives up unless the graph is elementary."""
    require(node.size <= _LARGEST and node.order == INF)
    match node:
        case Known(terms):
            return add(*(multiply(scalar(c), power(x, to_rational(e))) for e, c in terms.terms()))
        case Stored(series) | Expect(series):
            return formula_of_graph(series, x)
        case Compose(outer, inner):
            return formula_of_graph(outer, formula_of_graph(inner, x))
    formula = operation(node, lambda part: formula_of_graph(part, x))
    require(x == X or not isinstance(formula, Calculus))
    return formula


def readable(term: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """With these values for its indices. A part without a formula is called f."""

    def unnamed(*arguments: Expr) -> Expr:
        return Apply(NamedFunction("f", (), frozenset()), arguments)

    match term:
        case Symbol():
            return values.get(term, term)
        case Graph(node):
            return if_applicable(lambda: formula_of_graph(node)) or unnamed(X)
        case Composition(outer, argument):
            inner = readable(argument, values)
            return if_applicable(lambda: formula_of_graph(outer, inner)) or unnamed(inner)
        case Rewritten(inner) | Opaque(shape=Expr() as inner, same=True):
            return readable(inner, values)
        case Opaque(formula=formula) if formula:
            return readable(formula(), values)
        case Opaque(inputs=inputs):
            return unnamed(*(readable(each, values) for each in inputs))
        case Add() if (form := affine(term.map(lambda part: readable(part, values)))) is not None:
            keys = sorted(form, key=lambda key: (key is None, form[key] < 0))
            return add(*(multiply(form[key], key or 1) for key in keys))
        case Binder():
            values = {symbol: value for symbol, value in values.items() if symbol != term.symbol}
    return term.map(lambda part: readable(part, values))
