"""From a resolved tree to a number or a series."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from flint import fmpq

from fps import special
from fps.basics.budget import spend
from fps.basics.numbers import whole_number
from fps.expressions.compiler import TURNS, UNBOUND, Bindings, Code, outside_sums
from fps.expressions.domains import RationalDomain
from fps.expressions.tree import (
    MINUS_ONE,
    Add,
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
    NamedSequence,
    RangeFold,
    Rational,
    RootSum,
    SquareBrackets,
    Symbol,
    Tail,
    Unknown,
    Variable,
    negated,
    number,
)
from fps.notation.meaning import calculus, calls
from fps.notation.meaning.enclosures import EnclosingDomain
from fps.notation.meaning.lowering import infinite_fold, lowered
from fps.notation.meaning.values import (
    Value,
    formal_name,
    moving,
    raised,
    simplest,
    value_of,
)
from fps.notation.names.program import CitedSeries, ContinuedDefinition
from fps.notation.source import Source
from fps.series.auxiliary import stand_in, substituted
from fps.series.continued_fractions import from_levels
from fps.series.core import Series, to_series, wrap
from fps.series.indexed import Node
from fps.series.inspection import holds_unknowns, is_constant, may_hold_parameters, parameters_of
from fps.series.making import x

# Units of work for one operation, apart from its arithmetic.
_WORK = 6


class SeriesDomain(RationalDomain):
    """Numbers and series. A part whose symbols are all unbound is worked out once.

    `solutions` never changes, since sums that are not yet expanded go on using it.
    """

    def __init__(
        self, source: Source, variable: Variable, solutions: Mapping[Unknown, Series]
    ) -> None:
        super().__init__()
        self.source, self.variable, self.solutions = source, variable, solutions

    def given(self, solutions: Mapping[Unknown, Series]) -> SeriesDomain:
        return SeriesDomain(self.source, self.variable, {**self.solutions, **solutions})

    def series(self, tree: Expr, bindings: Bindings) -> Series:
        return to_series(self.value(tree, bindings))

    def simplest(self, value: Value) -> Value:
        return simplest(value)

    def refusal(self, expr: Expr, message: str) -> Exception:
        return self.source.error(expr.at, message)

    def join(self, series: Series, other: Value, product: bool) -> Series:
        return series * other if product else series + other

    def power(self, base: Value, exponent: Value) -> Value:
        spend(_WORK)
        if isinstance(base, Series) and exponent is MINUS_ONE.value:
            return 1 / base
        return raised(base, simplest(exponent))

    def look_up(self, sequence: NamedSequence, *indices: Value) -> Any:
        spend(_WORK)
        return sequence.term(*map(simplest, indices))

    def call(self, call: Call, arguments: list[Value]) -> Any:
        spend(_WORK)
        values: list[Value] = [x] if call.primes else [*map(simplest, arguments)]
        if (value := calls.on_series(call.name, values)) is None:
            value = super().call(call, values)
        if call.primes:
            return calculus.derivatives(to_series(value), call.primes)(simplest(arguments[0]))
        return value

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        match expr:
            case Rational():
                return super().translate(expr, parts)
            case Symbol():
                unbound = _memoised(expr, lambda domain, at: value_of(expr, at))
                return lambda domain, at: (
                    v if (v := at.get(expr)) is not None else unbound(domain, at)
                )
            case Call("floor" | "ceiling" | "round" as name, (u,), 0):
                sign = -1 if name == "ceiling" else 1
                u = negated(u, u.at) if sign < 0 else u
                u = Add((u, number(fmpq(1, 2))), at=expr.at) if name == "round" else u
                return _memoised(expr, lambda domain, at: sign * domain.balls.floor(u, at))
        return _memoised(expr, super().translate(expr, parts))

    @cached_property
    def balls(self) -> EnclosingDomain:
        def constant(expr: Expr, at: Bindings) -> Value:
            if not is_constant(value := simplest(self.value(expr, at))) or parameters_of(value):
                raise self.refusal(expr, "floor and ceiling need a number")
            return value

        return EnclosingDomain(constant)

    def evaluate(self, expr: Expr, at: Bindings) -> Any:
        spend(_WORK)
        match expr:
            case Fold() | RootSum():
                return super().evaluate(expr, at)
            case Apply(_, arguments):
                return self.applied(expr, [simplest(self.value(u, at)) for u in arguments], at)
            case SquareBrackets(operand):
                if isinstance(value := self.value(operand, at), fmpq) and value.q != 1:
                    message = "square brackets around a fraction may mean floor; write which"
                    raise self.refusal(expr, message)
                return value
            case Hyper(upper):
                *values, z = (simplest(self.value(part, at)) for part in expr.parts)
                return special.hypergeometric(values[: len(upper)], values[len(upper) :], z)
        at = outside_sums(at)
        if isinstance(expr, Extraction):
            power = self.integer(expr.power, at, "[x^n]")
            if others := moving(expr.body, expr.symbol, at):
                message = (
                    f"a coefficient in {expr.symbol.name} needs a series without {others[0].name}"
                )
                raise self.refusal(expr, message)
            # Where the letter is x anyway, it stays unbound, so that a fixed series is made once.
            if expr.symbol != self.variable or expr.symbol in at:
                at = {**at, expr.symbol: x}
            return simplest(to_series(self.series(expr.body, at)[power]))
        if isinstance(expr, DefiniteIntegral):
            return calculus.integral(self, expr, at)
        assert isinstance(expr, Calculus)
        calculus.check_letter(self, expr, at)
        if isinstance(expr, Diff):
            count = self.integer(expr.order, at, "the order of a derivative", 0)
            return calculus.derivative(self, expr.body, expr.symbol, count, at, expr.at)
        return calculus.at_its_value(self, expr, at)

    def fold_range(self, fold: RangeFold, first: int | None, last: int | None, at: Bindings) -> Any:
        if first is not None and last is not None:
            return super().fold_range(fold, first, last, at)
        series = infinite_fold(self, fold, outside_sums(at))
        # As in Sum_{k>=0} binomial(n, 2*k): a number, where all but some terms vanish.
        numbers = fold.free and fold.free <= {s for s, v in at.items() if type(v) is fmpq}
        return simplest(to_series(series[0])) if numbers else series

    def applied(self, tree: Apply, values: list[Value], bindings: Bindings) -> Any:
        """A function of the text at these values."""
        if isinstance(f := tree.function, CitedSeries):
            return calculus.derivatives(f.series(), tree.primes)(values[0])
        inner = {s: v for s, v in bindings.items() if s in f.free or s is TURNS}
        inner |= dict(zip(f.letters, values))
        if inner.get(self.variable) is x:
            del inner[self.variable]
        if isinstance(f, Unknown):
            return self._solution(tree, f, inner)
        if isinstance(f, ContinuedDefinition):
            return self._continued_fraction(tree, f, inner)
        assert isinstance(f, Definition)
        if not f.letters:
            return self.value(f.body, inner)
        own = f.letters[f.series_place]
        if tree.primes:
            return calculus.derivative(self, f.body, own, tree.primes, inner, tree.at)
        point = value_of(own, inner)
        if own in f.acted_on and not is_constant(point) and not moving(f.body, own, inner):
            # An infinite sum of derivatives has a bound only in their own letter.
            if calculus.side(f.body, point) > 0 and calculus.is_in_reach(
                self, f.body, own, inner, point
            ):
                return calculus.in_own_letter(self, f.body, own, inner)(point)
        return self.value(f.body, inner)

    def _continued_fraction(self, tree: Apply, f: ContinuedDefinition, inner: Bindings) -> Series:
        if tree.primes:
            raise self.source.error(tree.at, f"put the prime after {f.name}(...)")
        index = f.letters[f.place]

        def level(k: int, tail: Series) -> Any:
            return self.value(f.body, {**inner, index: fmpq(k), Tail(f.name): tail})

        def form(letter: Index, tail: Node) -> Expr:
            fixed = {s: v for s, v in inner.items() if s not in (index, TURNS)}
            return lowered(self, f.body, {index: letter}, {**fixed, Tail(f.name): wrap(tail)})

        return from_levels(
            level, form, whole_number(inner[index], f"the index of {f.name}"), f.step
        )

    def _solution(self, tree: Apply, unknown: Unknown, inner: dict[Symbol, Value]) -> Series:
        f, point = self.solutions[unknown], inner.pop(unknown.letters[unknown.series_place], x)
        moved = {}
        for letter, value in outside_sums(inner).items():
            same = simplest(value - stand_in(name := formal_name(letter)))
            if isinstance(same, Series) or same:
                moved[name] = value
        if moved and (may_hold_parameters(f) or holds_unknowns(f)):
            if not all(map(is_constant, moved.values())):
                raise self.source.error(
                    tree.at,
                    f"{unknown.name} is a series in one letter, and fps cannot put another series "
                    "in place of its parameters",
                )
            f = substituted(f, moved)
        return calculus.derivatives(f, tree.primes)(point)


def _memoised(expr: Expr, code: Code) -> Code:
    """The code of a formula, made to keep the value it has while none of its symbols is bound."""
    kept: list[Value] = []

    def keeping(domain: SeriesDomain, at: Bindings) -> Any:
        if not expr.free.isdisjoint(at):
            return code(domain, at)
        if not kept:
            kept.append(code(domain, UNBOUND))
        return kept[0]

    return keeping
