"""From the resolved tree of an infinite sum or product to a term with a symbolic index.

Definitions are written out, and parts without an index are evaluated. What the engine cannot
analyse, such as a derivative, becomes an `Opaque`: a call back to the evaluator, with a shape,
which is a simpler formula that bounds its valuation.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import TypeAlias

from flint import fmpq

from fps.basics.budget import require
from fps.errors import FPSError
from fps.expressions.compiler import Bindings
from fps.expressions.functions import BUILTINS
from fps.expressions.structure import is_whole, raised, times
from fps.expressions.tree import (
    Add,
    Antiderivative,
    Apply,
    Calculus,
    Call,
    DefiniteIntegral,
    Definition,
    Diff,
    Expr,
    Extraction,
    Fold,
    Hyper,
    Index,
    Mul,
    NamedSequence,
    Parameter,
    Pow,
    RangeFold,
    Rewritten,
    RootSum,
    SquareBrackets,
    Symbol,
    Unknown,
    X,
    negated,
    number,
)
from fps.notation.meaning.values import Context, Value, formal_name, simplest
from fps.notation.names.program import CitedSeries, ContinuedDefinition
from fps.notation.vocabulary import OF_A_SERIES
from fps.series import indexed
from fps.series.auxiliary import stand_in
from fps.series.core import Series, node_of
from fps.series.indexed import BigO, BySign, Composition, Graph, InverseOf, Opaque
from fps.series.inspection import is_constant
from fps.series.making import O, x

# The terms that symbols stand for, where they depend on an index. These hide any other values.
Running: TypeAlias = Mapping[Symbol, Expr]

# The argument of a call that is looked at as a series in that argument.
_HOLE = Symbol("")


def infinite_fold(context: Context, tree: RangeFold, bindings: Bindings) -> Series:
    return indexed.evaluated(_Lowering(context, bindings).fold(tree, {}))


def lowered(context: Context, tree: Expr, running: Running, at: Bindings) -> Expr:
    """A formula for a term, in its indices."""
    return _Lowering(context, at).term(tree, running)


class _Lowering:
    def __init__(self, context: Context, bindings: Bindings, depth: int = 0) -> None:
        self.context, self.bindings, self.depth = context, bindings, depth

    def term(self, tree: Expr, running: Running) -> Expr:
        if tree.free.isdisjoint(running):
            return indexed.fixed(
                indexed.to_operand(simplest(self.context.value(tree, self.bindings)))
            )
        match tree:
            case Symbol():
                return running[tree]
            case Add() | Mul():
                parts = []
                for part in tree.parts:  # A comprehension would take more of Python's stack.
                    parts.append(self.term(part, running))
                return Add(tuple(parts)) if isinstance(tree, Add) else times(*parts)
            case Pow():
                return raised(self.term(tree.base, running), self.term(tree.exponent, running))
            case Call() | Hyper():
                return self._builtin(tree, running)
            case Apply():
                return self._use(tree, running)
            case Fold():
                return self.fold(tree, running)
            case SquareBrackets():
                inner = self.term(tree.operand, running)
                return self._opaque(tree, running, inner, inner.numeric)
            case Extraction():
                return self._opaque(tree, running, None)
            case RootSum():
                return self._opaque(tree, running, None, numeric=True)
            case DefiniteIntegral():
                between = BigO((self.term(tree.lower, running), self.term(tree.upper, running)))
                inside = self.term(tree.body, {**running, tree.symbol: between})
                return self._opaque(tree, running, BigO((times(inside, between),)))
        assert isinstance(tree, Calculus)
        return self._opaque(tree, running, self._calculus(tree, running))

    def fold(self, tree: Fold, running: Running) -> Expr:
        index = Index(tree.symbol.name, self.depth + 1)
        inner = _Lowering(self.context, self.bindings, self.depth + 1)
        ends = {
            name: self.term(end, running)
            for name, end in tree.fields().items()
            if isinstance(end, Expr) and name not in ("body", "symbol")
        }
        body = inner.term(tree.body, {**running, tree.symbol: index})
        return tree.replace(body=body, symbol=index, **ends)

    def _opaque(
        self, tree: Expr, running: Running, shape: Expr | None, numeric: bool = False
    ) -> Expr:
        symbols = [symbol for symbol in running if symbol in tree.free]

        def evaluate(values: list[indexed.NumberOrNode]) -> indexed.NumberOrNode:
            bindings = {**self.bindings, **dict(zip(symbols, map(indexed.from_operand, values)))}
            return indexed.to_operand(self.context.value(tree, bindings))

        same = isinstance(tree, SquareBrackets)
        formula = partial(tree.map, partial(self.term, running=running))
        known: Callable[[], Expr] | None = (
            cache(formula) if isinstance(tree, Call | Hyper) else None
        )
        if isinstance(tree, Extraction):
            known = cache(partial(self._extraction, tree, running))
        return Opaque(evaluate, tuple(running[s] for s in symbols), shape, numeric, same, known)

    def _extraction(self, tree: Extraction, running: Running) -> Expr:
        """With x for its letter."""
        variable = self.context.variable
        require(tree.symbol == variable or variable not in tree.body.free)
        require(tree.symbol not in running and all(map(is_constant, self.bindings.values())))
        inner = _Lowering(self.context, {**self.bindings, tree.symbol: x}, self.depth)
        return Extraction(inner.term(tree.body, running), X, self.term(tree.power, running))

    def _builtin(self, tree: Call | Hyper, running: Running) -> Expr:
        *others, u = (self.term(part, running) for part in tree.parts)
        name = tree.name if isinstance(tree, Call) else "hypergeom"
        if isinstance(tree, Call) and not tree.primes:
            if name in ("floor", "ceiling") and u.numeric and is_whole(u):
                return u
            if name == "sqrt":
                return raised(u, number(fmpq(1, 2)))
            if name in indexed.PRIMITIVE:
                return Call(name, (u,))
            if name in ("order", "agm") or (name == "ramanujan_f" and others):
                return self._opaque(tree, running, None)
            if BUILTINS[name].exact and (u.numeric or name not in OF_A_SERIES):
                exact = tree.replace(arguments=(*others, u))
                if exact.numeric and not (name in ("floor", "ceiling", "round") and tree.has_roots):
                    return exact
                return self._opaque(
                    tree, running, exact, exact.numeric or name not in ("binomial", "pochhammer")
                )
        if all(part.free.isdisjoint(running) for part in tree.parts[:-1]):
            if isinstance(tree, Call):
                call: Expr = tree.replace(arguments=(*tree.parts[:-1], _HOLE))
            else:
                call = tree.replace(argument=_HOLE)
            return Composition(node_of(self.context.value(call, {**self.bindings, _HOLE: x})), u)
        if name == "polylog":
            return self._opaque(tree, running, Composition(node_of(x + O(x**2)), u))
        # A Bessel or hypergeometric series whose parameters depend on an index.
        shape: Expr = Composition(node_of(1 + O(x)), u)
        if name != "hypergeom":
            order = Call("abs", (others[0],))
            shape = BigO((times(shape, raised(u, order)),))
        return self._opaque(tree, running, shape)

    def _use(self, tree: Apply, running: Running) -> Expr:
        if isinstance(f := tree.function, NamedSequence):
            places = tuple(self.term(argument, running) for argument in tree.arguments)
            return Apply(f.replace(free=frozenset()) if f.free else f, places)
        if isinstance(f, CitedSeries):
            outer = node_of(self.context.applied(tree, [x], {}))
            return Composition(outer, self.term(tree.arguments[0], running))
        if isinstance(f, ContinuedDefinition):
            return self._opaque(tree, running, None)
        given = dict(zip(f.letters, tree.arguments))
        inner = {s: running[s] for s in running if s in f.free} | {
            s: self.term(a, running) for s, a in given.items() if not a.free.isdisjoint(running)
        }
        fixed = {s: v for s, v in self.bindings.items() if s in f.free and s not in inner} | {
            s: simplest(self.context.value(a, self.bindings))
            for s, a in given.items()
            if s not in inner
        }
        own = f.letters[f.series_place] if f.letters else _HOLE
        alone = self.context.variable not in f.free and all(
            is_constant(value) for symbol, value in fixed.items() if symbol != own
        )

        def series(sign: int) -> Series:
            values: list[Value] = [
                sign * x if s == own else fixed[s] if s in fixed else stand_in(formal_name(s))
                for s in f.letters
            ]
            return x * 0 + self.context.applied(tree, values, fixed)

        if isinstance(f, Unknown):
            if not alone:
                return self._opaque(tree, running, None)
            composed = Composition(node_of(series(1)), self.term(given[own], running))
            # Values for parameters can make a leading coefficient vanish.
            return (
                composed
                if inner.keys() == {own}
                else self._opaque(tree, running, BigO((composed,)))
            )
        assert isinstance(f, Definition)
        if tree.primes or own in f.acted_on and own in inner:
            written = self._opaque(tree, running, None)
        else:
            written = _Lowering(self.context, fixed, self.depth).term(f.body, inner)
        if alone and inner.keys() == {own} and not inner[own].numeric:
            # As a series in its argument it may show cancellations that its formula hides. But
            # sqrt(t^2) is t or -t, by the sign that the argument starts with.
            with suppress(FPSError):
                if not f.body.has_roots:
                    return Rewritten(written, Composition(node_of(series(1)), inner[own]))
                sides = node_of(series(1)), node_of(series(-1))
                return Rewritten(written, BySign(*sides, inner[own]))
        return written

    def _calculus(self, tree: Calculus, running: Running) -> Expr | None:
        """The shape of a derivative, integral or reversion, if no other letter holds a series."""
        symbol, in_parameter = tree.symbol, isinstance(tree.symbol, Parameter)
        for need in tree.free:
            if not isinstance(need, Symbol):
                continue
            if need in running:
                plain = need != symbol and running[need].numeric
            elif (value := self.bindings.get(need)) is None:
                plain = in_parameter or need == symbol or need != self.context.variable
            elif need == symbol:
                plain = value is x and not in_parameter
            else:
                plain = isinstance(value, fmpq) or (is_constant(value) and not in_parameter)
            if not plain:
                return None
        body, variable = self.term(tree.body, running), Graph(node_of(x))
        if isinstance(tree, Diff):
            lowered = raised(variable, negated(self.term(tree.order, running)))
            return BigO((body if in_parameter else times(body, lowered),))
        if isinstance(tree, Antiderivative):
            return BigO((times(body, variable),))
        return InverseOf(body)
