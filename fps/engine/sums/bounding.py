"""A lower bound on the valuation of a term, for all large indices at once.

This is abstract interpretation: the term is evaluated with a `ValuationBound` in place of each
series. The index of an inner finite sum is only known to lie between its limits. That of an inner
infinite sum takes a slack variable of its own, over which the bounds are then minimised.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from functools import reduce

from flint import fmpq

from fps.basics.budget import spend
from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import to_rational
from fps.engine import build
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, VARIABLE
from fps.engine.sums import growth_rates, valuation_bounds
from fps.engine.sums.graph_domain import GraphDomain
from fps.engine.sums.graph_exprs import (
    BigO,
    BySign,
    Composition,
    InverseOf,
    NumberOrNode,
    Opaque,
    has_value,
)
from fps.engine.sums.nodes import View
from fps.engine.sums.valuation_bounds import (
    SLACK,
    BoundedScalar,
    NoBound,
    ValuationBound,
    nonnegative,
    only_valuation,
    opaque,
    positive,
    rational,
)
from fps.engine.valuation import first_terms
from fps.errors import FPSError
from fps.expressions.compiler import Bindings
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import (
    Add,
    Apply,
    Call,
    DivisorFold,
    Expr,
    Fold,
    Index,
    Mul,
    Pow,
    RangeFold,
    Rewritten,
    Symbol,
    negated,
    number,
)

# What is known of the indices that run. These hide any of the same that have values.
RunningIndices = Mapping[Symbol, ValuationBound]

_EXP = build.function("exp", VARIABLE)
_LOG = build.function("log", build.add(UNITY, VARIABLE))

# A fixed series that shows no nonzero term among so many is only known to start after them.
_SEARCHED_TERMS = 8


class TermBounder:
    """Takes a term to its `ValuationBound`. Parts without a running index are evaluated first."""

    def __init__(self, values: GraphDomain, around: Bindings, view: View) -> None:
        self.values, self.around, self.view, self.depth = values, around, view, 0
        self._fixed: dict[Expr, ValuationBound] = {}

    def excess(self, fold: Fold, running: RunningIndices) -> ValuationBound:
        """The term of a sum, or the factor of a product less 1."""
        if not fold.product:
            return self.bound_of(fold.body, running)
        if (parts := _quotient_less_one(fold.body)) is not None:
            return self.bound_of(parts, running)
        return self.bound_of(fold.body, running).plus(valuation_bounds.ONE.negated())

    def of_value(self, value: NumberOrNode) -> ValuationBound:
        if isinstance(value, fmpq):
            return ValuationBound(rational(value))
        return self.view(value).memo(_bound_of)

    def bound_of(self, term: Expr, running: RunningIndices) -> ValuationBound:
        spend(50)
        if term.free.isdisjoint(running) and has_value(term):
            if term not in self._fixed:
                self._fixed[term] = self.of_value(self.values.value(term, self.around))
            return self._fixed[term]
        match term:
            case Index():
                return running[term]
            case Add() | Mul():
                parts = [self.bound_of(part, running) for part in term.parts]
                join = ValuationBound.plus if isinstance(term, Add) else ValuationBound.times
                return reduce(join, parts)
            case Pow():
                base, exponent = (self.bound_of(part, running) for part in term.parts)
                if exponent.scalar:
                    return base.power(exponent.lead)
                return self.composed(_EXP, exponent.times(self.logarithm(base)))
            case Call(name, arguments) if not BUILTINS[name].of_series:
                values = [self.quantity(argument, running) for argument in arguments]
                value = growth_rates.of_call(BUILTINS[name], values, self.key(term, running))
                return ValuationBound(value)
            case Apply(_, arguments):
                for argument in arguments:
                    self.quantity(argument, running)  # Refuses an argument that is a series.
                return ValuationBound(opaque(self.key(term, running)))
            case Call("log", (argument,)):
                return self.logarithm(self.bound_of(argument, running))
            case Call(name, (argument,)):
                outer = build.function(name, VARIABLE)
                return self.composed(outer, self.bound_of(argument, running))
            case Composition(outer, argument):
                return self.composed(outer, self.bound_of(argument, running))
            case RangeFold():
                return self._range(term, running)
            case DivisorFold():
                size = valuation_bounds.between(self.key(term, running), 1)
                n = self.quantity(term.number, running)
                return self._finite(term, running, rational(1), n, size)
        return self._of_a_shape(term, running)

    def _of_a_shape(self, term: Expr, running: RunningIndices) -> ValuationBound:
        """For the formulas that stand in for another, or have bounds but no value."""
        match term:
            case Opaque(shape=Expr() as shape):
                return self.bound_of(shape, running)
            case Rewritten():
                with suppress(NoBound, FPSError):
                    return self.bound_of(term.form, running)
                return self.bound_of(term.original, running)
            case BigO():
                parts = [self.bound_of(part, running) for part in term.terms]
                return only_valuation(p for part in parts for p in part.bounds)
            case BySign():
                u = self.bound_of(term.argument, running)
                right, left = self.composed(term.right, u), self.composed(term.left, u.negated())
                if u.dominant and (positive(u.lead.low) or positive(u.lead.negated().low)):
                    return right if positive(u.lead.low) else left
                return _either(right, left)
            case InverseOf():
                if (u := self.bound_of(term.argument, running)).dominant and u.start.is_one():
                    return only_valuation([u.start])
        raise NoBound

    def quantity(self, term: Expr, running: RunningIndices) -> BoundedScalar:
        if not (bound := self.bound_of(term, running)).scalar:
            raise NoBound
        return bound.lead

    def key(self, term: Expr, running: RunningIndices) -> Hashable:
        """Equal only for equal terms at equal values of their indices."""
        if not has_value(term):
            return object()
        indices = frozenset((index, str(running[index])) for index in running if index in term.free)
        return term, indices

    def logarithm(self, u: ValuationBound) -> ValuationBound:
        return self.composed(_LOG, u.plus(valuation_bounds.ONE.negated()))

    def composed(self, f: Node, u: ValuationBound) -> ValuationBound:
        """f(u) for a fixed series f."""
        if not all(map(positive, u.bounds)):
            raise NoBound
        outer = self.of_value(f)
        result = ValuationBound(outer.lead).times(u.power(valuation_bounds.polynomial(outer.start)))
        for p in outer.rest:
            result = result.plus(only_valuation(u.power(valuation_bounds.polynomial(p)).bounds))
        return result

    def _range(self, term: RangeFold, running: RunningIndices) -> ValuationBound:
        low, high = (self.quantity(e, running) if e else None for e in (term.first, term.last))
        if low is None or high is None:
            return self._infinite(term, running, low, high)
        size = high.plus(low.negated()).plus(rational(1))
        if not term.product and positive(size.low):
            # The first term apart, since it is often the one that leads.
            first = self.bound_of(term.body, {**running, term.symbol: ValuationBound(low)})
            return first.plus(self._finite(term, running, low.plus(rational(1)), high, size))
        return self._finite(term, running, low, high, size)

    def _finite(
        self,
        term: Fold,
        running: RunningIndices,
        low: BoundedScalar,
        high: BoundedScalar,
        size: BoundedScalar,
    ) -> ValuationBound:
        key = self.key(term, running), low.key
        index = ValuationBound(opaque((key, "index"), low.low, high.high))
        each = self.bound_of(term.body, {**running, term.symbol: index})
        zero = SLACK.constant(0)
        lead = each.lead
        sign_bound = zero if nonnegative(lead.low) else None
        if not term.product:
            if each.scalar:
                return ValuationBound(opaque(key, sign_bound))
            return only_valuation(each.bounds)
        if each.dominant and not each.start:
            if lead.atoms or lead.factor != 1:
                lead = opaque(key, sign_bound, None, lead.nonzero)
            return valuation_bounds.pruned(lead, each.start, each.rest)
        if not nonnegative(size.low) or not all(map(nonnegative, each.bounds)):
            raise NoBound
        return only_valuation([p * size.low for p in each.bounds] or [zero])

    def _infinite(
        self,
        term: Fold,
        running: RunningIndices,
        low: BoundedScalar | None,
        high: BoundedScalar | None,
    ) -> ValuationBound:
        if self.depth + 1 >= SLACK.nvars():
            raise NoBound
        self.depth += 1
        try:
            s = valuation_bounds.polynomial(SLACK.gen(self.depth))
            origin = low or high or rational(0)
            steps = [step for step, limit in ((s, high), (s.negated(), low)) if limit is None]
            terms = [
                self.excess(term, {**running, term.symbol: ValuationBound(origin.plus(step))})
                for step in steps
            ]
            bounds = [
                valuation_bounds.minimised(p, self.depth) for each in terms for p in each.bounds
            ]
        finally:
            self.depth -= 1
        if not term.product:
            return only_valuation(bounds)
        if not all(map(positive, bounds)):
            raise NoBound
        return valuation_bounds.ONE.plus(only_valuation(bounds))


def _bound_of(node: Node) -> ValuationBound:
    terms, lead = run(first_terms(node, _SEARCHED_TERMS)), rational(0)
    start: Exponent = 0
    if terms:
        c, start = terms.lead, terms.start
        lead = rational(c) if type(c) is fmpq else opaque(str(c), nonzero=True)
        terms = expand(node, start + 2 * max(node.stride, 1))
    following = start + terms.step if len(terms.poly) > 1 else terms.order
    rest = [] if following == INF else [SLACK.constant(to_rational(following))]
    return valuation_bounds.pruned(lead, SLACK.constant(to_rational(start)), rest)


def _either(a: ValuationBound, b: ValuationBound) -> ValuationBound:
    """What is true of both."""
    if a.start == b.start and a.lead.factor and a.lead.key == b.lead.key:
        return valuation_bounds.pruned(a.lead, a.start, (*a.rest, *b.rest))
    return only_valuation((*a.bounds, *b.bounds))


def _quotient_less_one(term: Expr) -> Expr | None:
    """(a + b)/(a + c) - 1 as (b - c)/(a + c), which shows how soon the quotient is 1."""
    match term:
        case Mul([Add() as top, Pow(Add() as bottom, e) as divisor]) if e == number(-1):
            above, below = list(top.terms), []
            for part in bottom.terms:
                if part in above:
                    above.remove(part)
                else:
                    below.append(negated(part))
            return Mul((Add((*above, *below, number(0))), divisor))
    return None
