"""Proving how the tails of a continued fraction start, for all levels from some depth on.

A few levels are applied to a generic value t, with the index symbolic. The first terms that are
free of t suggest a set of series for each level. If every level maps the set of the next into its
own, then each convergent that is cut off deep enough has all its tails in those sets. This is the
method of value regions, as in Lorentzen and Waadeland, "Continued Fractions" (2008), chapter 3.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.budget import MILLION, NotApplicable, budget, require, spend
from fps.basics.exponents import INF
from fps.basics.numbers import to_number, to_rational
from fps.engine import build
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, VARIABLE
from fps.engine.rational_form import rational_form
from fps.engine.sums.bounding import TermBounder
from fps.engine.sums.graph_exprs import Composition, Graph, Opaque, as_expr, nodes_in
from fps.engine.sums.symbolic_terms import new_domain
from fps.engine.sums.uniform_expansions import (
    ExpansionArithmetic,
    LeadingTerms,
    OpaqueCoefficient,
    constant,
    in_steps,
)
from fps.engine.sums.valuation_bounds import BoundedScalar, NoBound, in_first_slack, running_index
from fps.engine.valuation import first_terms
from fps.errors import DomainError
from fps.expressions import structure
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import (
    ZERO,
    Add,
    Antiderivative,
    Apply,
    Call,
    Diff,
    Expr,
    Mul,
    Pow,
    Rational,
    Rewritten,
    Symbol,
    number,
)
from fps.kernels import taylor
from fps.kernels.block import Block, monomial, unknown
from fps.rings import ring_of
from fps.rings.parameters import parameter
from fps.rings.parameters.ring import own
from fps.rings.ring import Operand

_GENERIC = "_t"

# The levels to apply and the terms to keep, cheapest first. Most fractions need only the first.
_TRIALS = ((1, 2), (2, 3), (3, 5), (6, 8))

# Bounds on functions such as 2^k - k^2 improve with the first level that they are taken from.
_FIRST_LEVELS = (2, 64)

# The budget of one trial.
_WORK = MILLION // 4

# Guards against long series: the terms searched for a first one, the terms that are read, and the
# length of a polynomial that is composed term by term.
_SEARCHED_TERMS, _MOST_TERMS, _LONGEST_POLYNOMIAL = 32, 64, 50


class SymbolicLevel(NamedTuple):
    """Level number i is the body where the letter is start + step*i, and `tail` is the next level.

    `view` is what has been put in place of the unknowns of an equation around it.
    """

    body: Expr
    letter: Symbol
    start: int
    step: int
    tail: Node
    view: Callable[[Node], Node] = lambda node: node


class Tails(NamedTuple):
    """From this level on, first_term(level) is the tail's, with the order of what follows."""

    depth: int
    first_term: Callable[[int], Block]


class _Quotient(NamedTuple):
    """Division is put off to the end, since a tail such as O(x) may be divided by twice."""

    top: LeadingTerms
    bottom: LeadingTerms | None = None


class _LevelExpansion:
    """Level number first + s, at a tail of which only the leading terms are known."""

    def __init__(
        self, level: SymbolicLevel, heads: ExpansionArithmetic, first: int, tail: LeadingTerms
    ) -> None:
        self.level, self.heads, self.values = level, heads, new_domain()
        self.index = fmpq_poly([level.start + level.step * first, level.step])
        self._known: dict[Expr, _Quotient] = {Graph(level.tail): _Quotient(tail)}

    def _polynomial(self, term: Expr) -> fmpq_poly | None:
        p = structure.polynomial(term, self.level.letter, {})
        return None if p is None else p(self.index)

    def _atom(self, term: Expr, lead: BoundedScalar, exponent: fmpq_poly) -> Operand:
        """The coefficient of this power of x in a term."""
        if (exact := in_first_slack(lead.exact)) is not None:
            return in_steps(exact)

        def value(s: int) -> Operand:
            node = self.values.node(term, {self.level.letter: int(self.index(s).p)})
            e = to_number(exponent(s))
            return expand(self.level.view(node), e + 1).coefficient(e)

        # So that 2^(k+1) at one level and 2^k at the next are one atom.
        key: Hashable = term, str(self.index)
        arguments = [self._polynomial(part) for part in term.parts]
        if isinstance(term, Call | Apply | Pow) and term.numeric and None not in arguments:
            key = term.map(lambda _: ZERO), str(arguments)
        low, high = in_first_slack(lead.low), in_first_slack(lead.high)
        return self.heads.atom(key, lambda: OpaqueCoefficient(value, low, high, lead.nonzero))

    def _by_its_bound(self, term: Expr) -> LeadingTerms:
        require(not any(map(self._holds_tail, nodes_in(term))))
        running = {self.level.letter: running_index(self.index[0], self.index[1])}
        lead, start, rest = TermBounder(self.values, {}, self.level.view).bound_of(term, running)
        e = in_first_slack(start) or fmpq_poly()
        first = [(e, self._atom(term, lead, e))] if lead.factor else []
        return self.heads.collected(first, *map(in_first_slack, rest))

    def _times(self, a: LeadingTerms | None, b: LeadingTerms | None) -> LeadingTerms:
        if a is None or b is None:
            return a or b or constant(fmpq(1))
        return self.heads.multiply(a, b)

    def _product(self, a: _Quotient, b: _Quotient) -> _Quotient:
        bottom = self._times(a.bottom, b.bottom) if a.bottom or b.bottom else None
        return _Quotient(self._times(a.top, b.top), bottom)

    def _sum(self, a: _Quotient, b: _Quotient) -> _Quotient:
        top = self.heads.add(self._times(a.top, b.bottom), self._times(b.top, a.bottom))
        return _Quotient(top, self._times(a.bottom, b.bottom) if a.bottom or b.bottom else None)

    def _power(self, base: _Quotient, e: fmpq) -> _Quotient:
        if e.q > 1:
            return _Quotient(self.heads.power(self._divided(base), e))
        top, bottom = (self.heads.power(self._times(part, None), abs(e)) for part in base)
        return _Quotient(bottom, top) if e < 0 else _Quotient(top, base.bottom and bottom)

    def _divided(self, q: _Quotient) -> LeadingTerms:
        return self._times(q.top, q.bottom and self.heads.power(q.bottom, fmpq(-1)))

    def of_term(self, term: Expr) -> LeadingTerms:
        return self._divided(self._term_quotient(term))

    def _holds_tail(self, node: Node) -> bool:
        return self.level.tail in node.unknowns

    def _term_quotient(self, term: Expr) -> _Quotient:
        if term not in self._known:
            self._known[term] = self._new_quotient(term)
        return self._known[term]

    def _new_quotient(self, term: Expr) -> _Quotient:
        if (p := self._polynomial(term)) is not None:
            return _Quotient(constant(in_steps(p)))
        match term:
            case Graph(node) if self._holds_tail(node):
                return self._term_quotient(as_expr(node, {self.level.tail: Graph(self.level.tail)}))
            case Graph(node):
                return _Quotient(self._first_terms(node))
            case Antiderivative(series) | Diff(series):
                head, shift = self.of_term(series), -1 if isinstance(term, Diff) else 1
                if shift < 0 and head.terms and not head.terms[0][0]:
                    head = head.after(1)
                order = None if head.start is None else head.start + shift
                return _Quotient(LeadingTerms([], order))
            case Add() | Mul():
                join = self._sum if isinstance(term, Add) else self._product
                return reduce(join, map(self._term_quotient, term.parts))
            case Pow(base, Rational(fmpq(q=1) as e)):
                return self._power(self._term_quotient(base), e)
            case Rewritten(inner) | Opaque(shape=Expr() as inner, same=True):
                return self._term_quotient(inner)
        return _Quotient(self._of_function(term))

    def _of_function(self, term: Expr) -> LeadingTerms:
        with suppress(NotApplicable, DomainError):
            match term:
                case Pow(base, Rational(e)):
                    return self.heads.power(self.of_term(base), e)
                case Pow(base, exponent) if not base.numeric and exponent.numeric:
                    return self._raised(self.of_term(base), exponent)
                case Call(name, (argument,)) if BUILTINS[name].of_series:
                    return self._function(name, self.of_term(argument))
                case Composition(outer, argument):
                    return self._composed(outer, self.of_term(argument))
        return self._by_its_bound(term)

    def _raised(self, base: LeadingTerms, exponent: Expr) -> LeadingTerms:
        start, c, u = self.heads.split(base)
        e = self._polynomial(exponent)
        if not isinstance(c := own(c).simplest(), fmpq) or (e is None and start):
            raise NotApplicable
        lead = constant(c) if c == 1 else self.of_term(Pow(number(c), exponent))
        times = self.of_term(exponent).terms
        unit = self.heads.binomial_series(u, times[0][1] if times else fmpq())
        shift = LeadingTerms([(start * (e or 0), fmpq(1))])
        return reduce(self.heads.multiply, [shift, lead, unit])

    def _function(self, name: str, u: LeadingTerms) -> LeadingTerms:
        if name in taylor.ENTIRE and u.start is not None and not u.start:
            return LeadingTerms([], fmpq_poly())
        u = self.heads.add(u, constant(fmpq(-(name == "log"))))
        inner = build.add(UNITY, VARIABLE) if name == "log" else VARIABLE
        return self._composed(build.function(name, inner), u)

    def _composed(self, outer: Node, u: LeadingTerms) -> LeadingTerms:
        if self._holds_tail(outer):
            # As in G(k+1) at x^2, where only the first term survives the change.
            f = self.of_term(Graph(outer))
            (e, c, _), (v, _, _) = self.heads.split(f), self.heads.split(u)
            require(not e and self.heads.compare(v, fmpq_poly()) > 0)
            rest = f.after(1).start
            return LeadingTerms([(e, c)], None if rest is None else rest * v)
        settle(outer := self.level.view(outer))
        form = rational_form(outer) if outer.polynomial else None
        if form and len(form[0].poly) < _LONGEST_POLYNOMIAL:
            powers = ((self.heads.power(u, to_rational(e)), c) for e, c in form[0].terms())
            parts = (self.heads.multiply(power, constant(c)) for power, c in powers)
            return reduce(self.heads.add, parts, LeadingTerms([]))
        require(outer.whole and outer.valuation_bound != INF)
        low = int(outer.valuation_bound)
        known = expand(outer, stop := low + self.heads.width + 1)
        values = [known.coefficient(e) for e in range(low, int(min(stop, known.order)))]
        return self.heads.multiply(self.heads.power(u, fmpq(low)), self.heads.compose(values, u))

    def _first_terms(self, node: Node) -> LeadingTerms:
        known = run(first_terms(node := self.level.view(node), _SEARCHED_TERMS))
        if known and known.order != INF:
            known = expand(node, known.start + (self.heads.width + 1) * max(node.stride, 1))
        pairs = [(fmpq_poly([to_rational(e)]), c) for e, c in islice(known.terms(), _MOST_TERMS)]
        order = pairs[-1][0] if len(pairs) == _MOST_TERMS else None
        rest = None if known.order == INF else fmpq_poly([to_rational(known.order)])
        return self.heads.collected(pairs, order, rest)


def _regions(head: LeadingTerms) -> Iterator[LeadingTerms]:
    """Candidate regions: the series that share the first few terms, while those are free of t."""
    for count, (_, c) in enumerate(head.terms, 1):
        if _GENERIC in ring_of(c).parameters(c):
            break
        yield LeadingTerms(head.terms[:count], head.after(count).start)
    if head.start is None or head.start.leading_coefficient() > 0:
        yield LeadingTerms([], head.start)


def _within(heads: ExpansionArithmetic, image: LeadingTerms, region: LeadingTerms) -> bool:
    rest = heads.add(image, LeadingTerms([(e, -c) for e, c in region.terms])).start
    return rest is None or (region.order is not None and heads.compare(rest, region.order) >= 0)


def _proved(level: SymbolicLevel, first: int, count: int, width: int) -> Tails:
    """Guess the value regions from `count` levels applied to a generic value, and prove them."""
    heads = ExpansionArithmetic(width)

    def entered(number: int, power: int) -> LeadingTerms:
        head = LeadingTerms([(fmpq_poly([power]), parameter(_GENERIC))])
        for i in reversed(range(number, number + count)):
            head = _LevelExpansion(level, heads, i, head).of_term(level.body)
        return head

    try:
        here, following = entered(first, 0), entered(first + 1, 0)
    except NotApplicable:
        # A function such as log(1 + G) takes only a tail that is 0 at 0.
        here, following = entered(first, 1), entered(first + 1, 1)
    pairs = list(zip(_regions(here), _regions(following)))
    heads.strict, heads.width = True, width + 1
    for region, following in pairs:
        heads.least = 0
        with suppress(NotApplicable):
            image = _LevelExpansion(level, heads, first, following).of_term(level.body)
            require(_within(heads, image, region))
            break
    else:
        raise NotApplicable
    # The second term, or else the order, bounds all that follows the first.
    rest = region.after(1).start
    heads.collected(region.terms, region.order)  # Raises `least` to where these are in order.
    for _, c in region.terms[:1]:
        heads.require_nonzero(c)

    def first_term(depth: int) -> Block:
        s = depth - first
        order = INF if rest is None else to_number(rest(s))
        if not region.terms:
            return unknown(order)
        e, c = region.terms[0]
        return monomial(heads.at(c, s), to_number(e(s))).limit(order)

    return Tails(first + heads.least, first_term)


def tails(level: SymbolicLevel) -> Tails | None:
    """How the deep tails start, or None if the form of the levels shows no value regions."""
    for first in _FIRST_LEVELS:
        for count, width in _TRIALS:
            with budget(_WORK), suppress(NotApplicable, NoBound, DomainError):
                return _proved(level, first, count, width)
    spend(1)  # Raises if it was an outer budget that ran out.
    return None
