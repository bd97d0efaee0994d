"""From the resolved tree of an infinite sum or product to a term with a symbolic index.

Definitions are written out, and parts without an index are evaluated. What the terms cannot say,
such as a derivative, stays with the evaluator, beside a shape that bounds it.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from flint import fmpq

from fps.errors import DomainError, FPSError
from fps.notation.meaning.values import Bindings, Context, Value, formal_name, simplest
from fps.notation.names.tree import (
    Add,
    Antiderivative,
    Builtin,
    Calculus,
    Coefficient,
    Definition,
    Derivative,
    DivisorFold,
    Expression,
    Fold,
    Hypergeometric,
    Integral,
    Invert,
    Letter,
    Listed,
    Multiply,
    Negate,
    Nest,
    NoFraction,
    Parameter,
    Power,
    Quoted,
    RangeFold,
    RootSum,
    Symbol,
    Unknown,
    Use,
)
from fps.notation.vocabulary import OF_A_SERIES
from fps.series import indexed as terms
from fps.series.auxiliary import stand_in
from fps.series.core import Series, node_of
from fps.series.functions import ELEMENTARY
from fps.series.indexed import Term
from fps.series.inspection import is_constant
from fps.series.making import O, x

# The terms that symbols stand for, where they depend on an index. These hide any other values.
Running: TypeAlias = Mapping[Symbol, Term]

# The argument of a call that is looked at as a series in that argument.
_HOLE = Symbol("")

_NOT_ELEMENTARY = ("sqrt", "csc", "cot", "csch", "coth")


def infinite_fold(context: Context, tree: RangeFold, bindings: Bindings) -> Series:
    return terms.evaluated(_Lowering(context, bindings).fold(tree, {}))


def lowered(
    context: Context,
    tree: Expression,
    letter: Symbol,
    index: Term,
    bindings: Bindings | None = None,
) -> Term:
    """A formula for a term, in its index."""
    return _Lowering(context, bindings or {}).term(tree, {letter: index})


def _rational(term: Callable[..., Value]) -> Callable[..., fmpq]:
    def number(*places: Value) -> fmpq:
        if not isinstance(value := term(*places), fmpq):
            raise DomainError("a term that is not a rational number cannot stand here")
        return value

    return number


class _Lowering:
    def __init__(self, context: Context, bindings: Bindings, depth: int = 0) -> None:
        self.context, self.bindings, self.depth = context, bindings, depth

    def term(self, tree: Expression, running: Running) -> Term:
        if tree.needs.isdisjoint(running):
            return terms.Fixed(terms.held(simplest(self.context.value(tree, self.bindings))))
        match tree:
            case Letter():
                return running[tree.symbol]
            case Add() | Multiply():
                parts = []
                for part in tree.parts:  # A comprehension would take more of Python's stack.
                    parts.append(self.term(part, running))
                return terms.Add(tuple(parts)) if isinstance(tree, Add) else terms.times(*parts)
            case Negate():
                return terms.negated(self.term(tree.operand, running))
            case Invert():
                return terms.power(self.term(tree.operand, running), terms.number(-1))
            case Power():
                return terms.power(self.term(tree.base, running), self.term(tree.exponent, running))
            case Builtin() | Hypergeometric():
                return self._builtin(tree, running)
            case Use():
                return self._use(tree, running)
            case Fold():
                return self.fold(tree, running)
            case NoFraction():
                inner = self.term(tree.operand, running)
                return self._opaque(tree, running, inner, inner.numeric, same=True)
            case Coefficient():
                return self._opaque(tree, running, None)
            case RootSum():
                return self._opaque(tree, running, None, numeric=True)
            case Integral():
                between = terms.Vague(
                    (self.term(tree.lower, running), self.term(tree.upper, running))
                )
                inside = self.term(tree.body, {**running, tree.symbol: between})
                return self._opaque(tree, running, terms.Vague((terms.times(inside, between),)))
        assert isinstance(tree, Calculus)
        return self._opaque(tree, running, self._calculus(tree, running))

    def fold(self, tree: Fold, running: Running) -> Term:
        index = terms.Index((tree.symbol, self.depth))
        inner = _Lowering(self.context, self.bindings, self.depth + 1)
        body = inner.term(tree.body, {**running, tree.symbol: index})
        common = body, index, tree.product, f"at column {tree.at + 1}", self.context.note_backwards
        if isinstance(tree, DivisorFold):
            return terms.DivisorFold(*common, self.term(tree.number, running))
        assert isinstance(tree, RangeFold)
        first, last = (self.term(end, running) if end else None for end in (tree.first, tree.last))
        return terms.RangeFold(*common, first, last)

    def _opaque(
        self,
        tree: Expression,
        running: Running,
        shape: Term | None,
        numeric: bool = False,
        same: bool = False,
    ) -> Term:
        symbols = [symbol for symbol in running if symbol in tree.needs]

        def evaluate(values: list[terms.Value]) -> terms.Value:
            bindings = {**self.bindings, **dict(zip(symbols, map(terms.released, values)))}
            return terms.held(self.context.value(tree, bindings))

        return terms.Opaque(evaluate, tuple(running[s] for s in symbols), shape, numeric, same)

    def _builtin(self, tree: Builtin | Hypergeometric, running: Running) -> Term:
        *others, u = (self.term(part, running) for part in tree.parts)
        name = tree.name if isinstance(tree, Builtin) else "hypergeom"
        if isinstance(tree, Builtin) and not tree.primes:
            if name in ("floor", "ceiling") and u.numeric and terms.is_whole(u):
                return u
            if name == "sqrt":
                return terms.power(u, terms.number(fmpq(1, 2)))
            if name in ELEMENTARY and name not in _NOT_ELEMENTARY:
                return terms.Elementary(u, name)
            if name in ("order", "agm") or (name == "ramanujan_f" and others):
                return self._opaque(tree, running, None)
            of_series = name in (*OF_A_SERIES, "ramanujan_f", "besseli", "besselj", "polylog")
            if not of_series and (u.numeric or name not in ("phi", "catalan")):
                found = terms.Arithmetic(name, self.context.on_numbers(name), (*others, u))
                if found.numeric and not (name in ("floor", "ceiling", "round") and tree.has_roots):
                    return found
                return self._opaque(tree, running, found, found.numeric or name != "binomial")
        if all(part.needs.isdisjoint(running) for part in tree.parts[:-1]):
            hole = Letter(_HOLE, at=tree.at)
            if isinstance(tree, Builtin):
                call: Expression = replace(tree, arguments=(*tree.parts[:-1], hole))
            else:
                call = replace(tree, argument=hole)
            return terms.Composed(node_of(self.context.value(call, {**self.bindings, _HOLE: x})), u)
        if name == "polylog":
            return self._opaque(tree, running, terms.Composed(node_of(x + O(x**2)), u))
        # A Bessel or hypergeometric series whose parameters depend on an index.
        shape: Term = terms.Composed(node_of(1 + O(x)), u)
        if name != "hypergeom":
            order = terms.Arithmetic("abs", abs, (others[0],))
            shape = terms.Vague((terms.times(shape, terms.power(u, order)),))
        return self._opaque(tree, running, shape)

    def _use(self, tree: Use, running: Running) -> Term:
        if isinstance(f := tree.function, Listed):
            places = tuple(self.term(argument, running) for argument in tree.arguments)
            return terms.Arithmetic(f"{f.name}()", _rational(f.term), places)
        if isinstance(f, Quoted):
            outer = node_of(self.context.applied(tree, [x], {}))
            return terms.Composed(outer, self.term(tree.arguments[0], running))
        if isinstance(f, Nest):
            return self._opaque(tree, running, None)
        given = dict(zip(f.letters, tree.arguments))
        inner = {s: running[s] for s in running if s in f.needs} | {
            s: self.term(a, running) for s, a in given.items() if not a.needs.isdisjoint(running)
        }
        fixed = {s: v for s, v in self.bindings.items() if s in f.needs and s not in inner} | {
            s: simplest(self.context.value(a, self.bindings))
            for s, a in given.items()
            if s not in inner
        }
        own = f.letters[f.own] if f.letters else _HOLE
        alone = self.context.variable not in f.needs and all(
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
            found = terms.Composed(node_of(series(1)), self.term(given[own], running))
            # Values for parameters can make a leading coefficient vanish.
            return (
                found
                if inner.keys() == {own}
                else self._opaque(tree, running, terms.Vague((found,)))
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
                    return terms.Hinted(written, terms.Composed(node_of(series(1)), inner[own]))
                sides = node_of(series(1)), node_of(series(-1))
                return terms.Hinted(written, terms.Sided(*sides, inner[own]))
        return written

    def _calculus(self, tree: Calculus, running: Running) -> Term | None:
        """A shape, if the letter is free and no other stands for a series."""
        symbol, in_parameter = tree.symbol, isinstance(tree.symbol, Parameter)
        for need in tree.needs:
            if isinstance(need, Unknown):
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
        body, variable = self.term(tree.body, running), terms.Fixed(node_of(x))
        if isinstance(tree, Derivative):
            lowered = terms.power(variable, terms.negated(self.term(tree.order, running)))
            return terms.Vague((body if in_parameter else terms.times(body, lowered),))
        if isinstance(tree, Antiderivative):
            return terms.Vague((terms.times(body, variable),))
        return terms.Reverted(body)
