"""Bounding the valuation of a term from its form, by evaluating its tree to a germ."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from flint import fmpq

from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import to_rational
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.sums.nodes import View
from fps.engine.valuation import first_terms
from fps.errors import FPSError
from fps.notation.meaning import germs, growth_rates
from fps.notation.meaning.germs import (
    ONE,
    SLACK,
    Germ,
    NoBound,
    Quantity,
    nonnegative,
    positive,
    vague,
)
from fps.notation.meaning.values import Bindings, Context, Value, formal_name, value_of
from fps.notation.names.tree import (
    Add,
    Antiderivative,
    Builtin,
    Calculus,
    Definition,
    Derivative,
    DivisorFold,
    Expression,
    Fold,
    Hypergeometric,
    Index,
    Integral,
    Invert,
    Letter,
    Multiply,
    Negate,
    NoFraction,
    Parameter,
    Power,
    RangeFold,
    Reversion,
    Symbol,
    Unknown,
    Use,
    number,
)
from fps.notation.vocabulary import OF_A_SERIES
from fps.series.auxiliary import stand_in
from fps.series.core import Series, node_of
from fps.series.functions import exp, log
from fps.series.inspection import is_constant
from fps.series.making import x

# What is known of the symbols that run. These hide any of the same in the bindings.
Germs = Mapping[Symbol, Germ]

# The argument of a call that is looked at as a series in that argument.
_HOLE = Symbol("")


class Bounder:
    """Evaluates a tree to a germ. Parts without a running symbol are evaluated as they are."""

    def __init__(self, context: Context, bindings: Bindings, view: View, depth: int = 0) -> None:
        self.context, self.bindings, self.view, self.depth = context, bindings, view, depth
        self._series: dict[Hashable, Value] = {}
        self._fixed: dict[Expression, Germ] = {}

    def excess(self, tree: Fold, running: Germs) -> Germ:
        """The term of a sum, or the factor of a product less 1."""
        if not tree.product:
            return self.germ(tree.body, running)
        if (parts := _quotient_less_one(tree.body)) is not None:
            return self.germ(parts, running)
        return self.germ(tree.body, running).plus(ONE.negated())

    def of_value(self, value: Value) -> Germ:
        if isinstance(value, fmpq):
            return Germ(germs.rational(value))
        return self.view(node_of(value)).memo(_germ_of)

    def germ(self, tree: Expression, running: Germs) -> Germ:
        if tree.needs.isdisjoint(running):
            if tree not in self._fixed:
                self._fixed[tree] = self.of_value(self.context.value(tree, self.bindings))
            return self._fixed[tree]
        match tree:
            case Letter():
                return running[tree.symbol]
            case NoFraction():
                return self.germ(tree.operand, running)
            case Negate():
                return self.germ(tree.operand, running).negated()
            case Invert():
                return self.germ(tree.operand, running).power(germs.rational(-1))
            case Add():
                return reduce(Germ.plus, [self.germ(term, running) for term in tree.terms])
            case Multiply():
                return reduce(Germ.times, [self.germ(factor, running) for factor in tree.factors])
            case Power():
                base, exponent = self.germ(tree.base, running), self.germ(tree.exponent, running)
                if exponent.scalar:
                    return base.power(exponent.lead)
                return self.composed(exp(x), exponent.times(self.logarithm(base)))
            case Builtin() | Hypergeometric():
                return self._builtin(tree, running)
            case Use():
                return self._use(tree, running)
            case Calculus():
                return self._calculus(tree, running)
            case Integral():
                lower, upper = self.germ(tree.lower, running), self.germ(tree.upper, running)
                between = vague((*lower.bounds, *upper.bounds))
                inside = self.germ(tree.body, {**running, tree.symbol: between})
                return vague(inside.times(between).bounds)
            case RangeFold():
                return self._range(tree, running)
            case DivisorFold():
                size = germs.between(self.key(tree, running), 1)
                n = self.quantity(tree.number, running)
                return self._finite(tree, running, germs.rational(1), n, size)
        raise NoBound

    def quantity(self, tree: Expression, running: Germs) -> Quantity:
        if not (found := self.germ(tree, running)).scalar:
            raise NoBound
        return found.lead

    def key(self, tree: Expression, running: Germs) -> Hashable:
        """Equal only for equal trees at equal values of their symbols."""
        symbols = sorted((s for s in tree.needs if isinstance(s, Symbol)), key=repr)
        return tree, *(
            str(running[s]) if s in running else _identity(self.bindings.get(s)) for s in symbols
        )

    def logarithm(self, u: Germ) -> Germ:
        return self.composed(log(1 + x), u.plus(ONE.negated()))

    def composed(self, f: Value, u: Germ) -> Germ:
        """f(u) for a fixed series f."""
        if not all(map(positive, u.bounds)):
            raise NoBound
        outer = self.of_value(f)
        result = Germ(outer.lead).times(u.power(germs.polynomial(outer.start)))
        for p in outer.rest:
            result = result.plus(vague(u.power(germs.polynomial(p)).bounds))
        return result

    def _through(self, key: Hashable, series: Callable[[], Value], u: Germ) -> Germ:
        """A call as a fixed series in one argument, composed with that argument's germ."""
        if not all(map(positive, u.bounds)):
            raise NoBound
        if key not in self._series:
            self._series[key] = series()
        return self.composed(self._series[key], u)

    def _builtin(self, tree: Builtin | Hypergeometric, running: Germs) -> Germ:
        *others, last = tree.parts
        u, name = self.germ(last, running), tree.name if isinstance(tree, Builtin) else ""
        if isinstance(tree, Builtin) and not tree.primes:
            if u.scalar and (name == "sqrt" or name not in OF_A_SERIES):
                values = [self.quantity(other, running) for other in others]
                if name.startswith("bessel") or name == "ramanujan_f":
                    raise NoBound
                return Germ(growth_rates.of_call(name, [*values, u.lead], self.key(tree, running)))
            if name in ("sqrt", "log"):
                return u.power(_HALF) if name == "sqrt" else self.logarithm(u)
            if name in ("order", "agm") or (name == "ramanujan_f" and others):
                raise NoBound
        if all(other.needs.isdisjoint(running) for other in others):
            hole = Letter(_HOLE, at=tree.at)
            if isinstance(tree, Builtin):
                call: Expression = replace(tree, arguments=(*others, hole))
            else:
                call = replace(tree, argument=hole)
            bindings = {**self.bindings, _HOLE: x}
            return self._through(call, lambda: self.context.value(call, bindings), u)
        # A Bessel or hypergeometric series whose parameters depend on an index.
        if not all(map(positive, u.bounds)):
            raise NoBound
        if name.startswith("bessel"):
            order = self.quantity(others[0], running)
            return vague(u.power(order if nonnegative(order.low) else order.negated()).bounds)
        if name:
            raise NoBound
        return ONE.plus(vague(u.bounds))

    def _use(self, tree: Use, running: Germs) -> Germ:
        f = tree.function
        given = dict(zip(f.letters, tree.arguments))
        inner = {s: running[s] for s in running if s in f.needs} | {
            s: self.germ(a, running) for s, a in given.items() if not a.needs.isdisjoint(running)
        }
        fixed = {s: v for s, v in self.bindings.items() if s in f.needs and s not in inner} | {
            s: self.context.value(a, self.bindings) for s, a in given.items() if s not in inner
        }
        own = f.letters[f.own] if f.letters else _HOLE
        alone = self.context.variable not in f.needs and all(
            is_constant(value) for symbol, value in fixed.items() if symbol != own
        )

        def series(sign: int) -> Value:
            values = [sign * x if s == own else _formal(s, fixed) for s in f.letters]
            return self.context.applied(tree, values, fixed)

        if isinstance(f, Unknown):
            u = self.germ(given[own], running)
            if not alone or not all(germ.scalar for s, germ in inner.items() if s != own):
                raise NoBound
            found = self._through((tree, 1), lambda: series(1), u)
            # Values for parameters can make a leading coefficient vanish.
            return found if inner.keys() == {own} else vague(found.bounds)
        assert isinstance(f, Definition)
        if alone and inner.keys() == {own}:
            # As a series in its argument it may show cancellations that its formula hides. But
            # sqrt(t^2) is t or -t, by the sign that the argument starts with.
            with suppress(NoBound, FPSError):
                u = inner[own]
                upright = u.dominant and positive(u.lead.low)
                found = self._through((tree, 1), lambda: series(1), u)
                if upright or not f.body.has_roots:
                    return found
                mirrored = self._through((tree, -1), lambda: series(-1), u.negated())
                if u.dominant and positive(u.lead.negated().low):
                    return mirrored
                return _either(found, mirrored)
        if tree.primes:
            raise NoBound
        return Bounder(self.context, fixed, self.view, self.depth).germ(f.body, inner)

    def _calculus(self, tree: Calculus, running: Germs) -> Germ:
        symbol, u = tree.symbol, self.germ(tree.body, running)
        in_parameter = isinstance(symbol, Parameter)
        for need in tree.needs:
            if isinstance(need, Unknown | Index):
                continue
            if need == symbol:
                free = need not in self.bindings or (self.bindings[need] is x and not in_parameter)
                if need in running or not free:
                    raise NoBound
            elif need in running:
                if in_parameter or not running[need].scalar:
                    raise NoBound
            elif in_parameter:
                if not isinstance(self.bindings.get(need, fmpq()), fmpq):
                    raise NoBound
            elif not is_constant(value_of(need, self.bindings)):
                raise NoBound
        match tree:
            case Derivative() if in_parameter:
                return vague(u.bounds)
            case Derivative() if (high := self.quantity(tree.order, running).high) is not None:
                return vague(p - high for p in u.bounds)
            case Antiderivative():
                return vague(p + 1 for p in u.bounds)
            case Reversion() if u.dominant and u.start.is_one():
                return vague([u.start])
        raise NoBound

    def _range(self, tree: RangeFold, running: Germs) -> Germ:
        low, high = (self.quantity(e, running) if e else None for e in (tree.first, tree.last))
        if low is None or high is None:
            return self._infinite(tree, running, low, high)
        size = high.plus(low.negated()).plus(germs.rational(1))
        if not tree.product and positive(size.low):
            # The first term apart, since it is often the one that leads.
            first = self.germ(tree.body, {**running, tree.symbol: Germ(low)})
            return first.plus(self._finite(tree, running, low.plus(germs.rational(1)), high, size))
        return self._finite(tree, running, low, high, size)

    def _finite(
        self, tree: Fold, running: Germs, low: Quantity, high: Quantity, size: Quantity
    ) -> Germ:
        key = self.key(tree, running), low.key
        index = Germ(germs.opaque((key, "index"), low.low, high.high))
        term = self.germ(tree.body, {**running, tree.symbol: index})
        floor = SLACK.constant(0)
        if not tree.product:
            if term.scalar:
                return Germ(germs.opaque(key, floor if nonnegative(term.lead.low) else None))
            return vague(term.bounds)
        if term.dominant and not term.start:
            lead = term.lead
            if lead.atoms or lead.factor != 1:
                lead = germs.opaque(
                    key, floor if nonnegative(lead.low) else None, None, lead.nonzero
                )
            return germs.germ(lead, term.start, term.rest)
        if not nonnegative(size.low) or not all(map(nonnegative, term.bounds)):
            raise NoBound
        return vague([p * size.low for p in term.bounds] or [floor])

    def _infinite(
        self, tree: Fold, running: Germs, low: Quantity | None, high: Quantity | None
    ) -> Germ:
        if self.depth + 1 >= SLACK.nvars():
            raise NoBound
        self.depth += 1
        try:
            s = germs.polynomial(SLACK.gen(self.depth))
            origin = low or high or germs.rational(0)
            steps = [step for step, limit in ((s, high), (s.negated(), low)) if limit is None]
            terms = [
                self.excess(tree, {**running, tree.symbol: Germ(origin.plus(step))})
                for step in steps
            ]
            bounds = [germs.minimised(p, self.depth) for term in terms for p in term.bounds]
        finally:
            self.depth -= 1
        if not tree.product:
            return vague(bounds)
        if not all(map(positive, bounds)):
            raise NoBound
        return ONE.plus(vague(bounds))


def _germ_of(node: Node) -> Germ:
    terms, lead = run(first_terms(node, 8)), germs.rational(0)
    start: Exponent = 0
    if terms:
        c, start = terms.lead, terms.start
        lead = germs.rational(c) if type(c) is fmpq else germs.opaque(str(c), nonzero=True)
        terms = expand(node, start + 2 * max(node.grain, 1))
    following = start + terms.step if len(terms.poly) > 1 else terms.order
    rest = [] if following == INF else [SLACK.constant(to_rational(following))]
    return germs.germ(lead, SLACK.constant(to_rational(start)), rest)


_HALF = germs.rational(fmpq(1, 2))


def _identity(value: Value | None) -> Hashable:
    return node_of(value) if isinstance(value, Series) else str(value)


def _formal(symbol: Symbol, fixed: Bindings) -> Value:
    return fixed[symbol] if symbol in fixed else stand_in(formal_name(symbol))


def _either(a: Germ, b: Germ) -> Germ:
    """What is true of both."""
    if a.start == b.start and a.lead.factor and a.lead.key == b.lead.key:
        return germs.germ(a.lead, a.start, (*a.rest, *b.rest))
    return vague((*a.bounds, *b.bounds))


def _quotient_less_one(tree: Expression) -> Expression | None:
    """(a + b)/(a + c) - 1 as (b - c)/(a + c), which shows how soon the quotient is 1."""
    match tree:
        case Multiply(factors=[Add() as top, Invert(operand=Add() as bottom) as divisor]):
            above, below = list(top.terms), []
            for term in bottom.terms:
                if term in above:
                    above.remove(term)
                else:
                    below.append(Negate(term, at=term.at))
            return Multiply((Add((*above, *below, number(0, 0)), at=tree.at), divisor), at=tree.at)
    return None
