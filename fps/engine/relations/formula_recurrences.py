"""The recurrence of a sequence that a formula in n gives, or a rule that is linear in its terms.

A hypergeometric term has one of order 1, a built-in function has that of its entry in the table,
and a definite sum gets one by creative telescoping. The closure properties in `operators/ore` then
follow the formula upwards. Where floor or mod make it depend on n modulo m, each class is taken
alone, and the classes are interlaced.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from fps.basics.budget import NotApplicable, require
from fps.basics.generic import taylor_shift
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.relations.attempts import optional
from fps.engine.relations.hypergeometric_form import NeedsResidueClasses, SummandReader, linear
from fps.engine.sums.graph_exprs import Graph
from fps.expressions import structure, tree
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import (
    Add,
    Apply,
    Call,
    Expr,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Rewritten,
    Symbol,
)
from fps.kernels.rational_functions import RationalFunction
from fps.operators import ore, telescoping
from fps.operators.elimination import over_one_denominator
from fps.operators.hypergeometric import PLAIN, HypergeometricSum
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import ONE, ZERO, constant, past_roots
from fps.operators.summands import ALONG_N, UNIT, K, N
from fps.operators.telescoping import Limit
from fps.rings import constants

Values = Mapping[Symbol, fmpq_mpoly]

# Each residue class of n takes a derivation of its own, and each class of k a telescoping.
_LARGEST_MODULUS, _MOST_CLASSES_OF_K = 120, 12
# The order of a power's recurrence grows as a binomial coefficient in the exponent.
_HIGHEST_POWER = 12
# An operator lists a coefficient for every lag up to the longest.
_LONGEST_LAG = 10**4
_CONSTANT = RecurrenceOperator([ONE, -ONE], 1)


def _closed(term: Expr, values: Values) -> HypergeometricSum:
    summands = SummandReader(values)
    parts = [f.on(ALONG_N) for f in summands.of(term)]
    return sum(parts, HypergeometricSum({}, summands.start))


def _from(a: RecurrenceOperator, start: int) -> RecurrenceOperator:
    """For a sequence that obeys the recurrence only from this index on."""
    return RecurrenceOperator(a.weights, max(a.start, start + a.order))


def recurrence(term: Expr, values: Values, modulus: int = 1) -> RecurrenceOperator:
    """`values` are polynomials in n. The recurrence says nothing of negative n."""
    try:
        closed = optional(lambda: _closed(term, values))
        return _from(_by_parts(term, values, modulus) if closed is None else closed.recurrence(), 0)
    except NeedsResidueClasses as split:
        if isinstance(term, Add):
            return ore.lclm_of_all([recurrence(part, values, modulus) for part in term.terms])
        require((m := split.modulus) * modulus <= _LARGEST_MODULUS)
    classes = ({i: p.compose(K, m * N + r) for i, p in values.items()} for r in range(m))
    return ore.lclm_of_all(
        [ore.interlaced(recurrence(term, v, m * modulus), m, r) for r, v in enumerate(classes)]
    )


def _by_parts(term: Expr, values: Values, modulus: int) -> RecurrenceOperator:
    summands = SummandReader(values)
    match term:
        case _ if all(values[index].is_constant() for index in term.free):
            return _CONSTANT
        case Rewritten(inner):
            return recurrence(inner, values, modulus)
        case Add(terms):
            return ore.lclm_of_all([recurrence(part, values, modulus) for part in terms])
        case Mul(factors):
            closed = {f: optional(partial(_closed, f, values)) for f in factors}
            rest = reduce(
                ore.symmetric_product,
                [recurrence(f, values, modulus) for f in factors if closed[f] is None]
                or [_CONSTANT],
            )
            known = [form for f in factors if (form := closed[f]) is not None]
            if not known:
                return rest
            product = reduce(HypergeometricSum.__mul__, known)
            return ore.symmetric_product(
                rest, product.shortest_recurrence() if rest.degree else product.recurrence()
            )
        case Pow(Graph(Node(degree=0) as base), exponent):
            e = linear(summands.polynomial(exponent))
            value = expand(base, 1).coefficient(0)
            if (bottom := constants.reciprocal_polynomial(value**e.by_n)) is not None:
                return _from(ore.constant_coefficients(bottom, 0), summands.start)
        case Pow(base, Rational(fmpq(q=1) as e)) if 0 < e <= _HIGHEST_POWER:
            return reduce(ore.symmetric_product, [recurrence(base, values, modulus)] * int(e.p))
        case Call(name, (argument,)) if given := BUILTINS[name].recurrence:
            e = linear(summands.polynomial(argument))
            require(e.by_n > 0)
            own = ore.normalised(given.weights, given.start)
            return _from(ore.section(own, e.by_n, int(e.offset.p)), summands.start)
        case RangeFold(first=Expr() as first, last=Expr() as last):
            limits = _limit(first, summands), _limit(last, summands)
            return _from(_fold(term, limits, values, modulus), summands.start)
    raise NotApplicable


def _limit(term: Expr, summands: SummandReader) -> Limit:
    """A floor needs no split of n here, which would make the recurrence longer."""
    floored = isinstance(term, Call) and term.name == "floor"
    p = summands.polynomial(term.parts[0] if floored else term)
    require(p.total_degree() <= 1)
    return Limit(p[0, 1], p[0, 0])


def _fold(
    fold: RangeFold, limits: tuple[Limit, Limit], values: Values, modulus: int
) -> RecurrenceOperator:
    first, last = limits
    others = fold.body.free - {fold.symbol}
    if first.slope or last.slope <= 0 or not all(values[i].is_constant() for i in others):
        require(not fold.product)
        return _sum(fold, limits, values, K)
    if last.slope.q > 1:
        raise NeedsResidueClasses(False, int(last.slope.q))
    # Step m of a running sum or product takes in index m + low.
    low, inner = int(first.offset.floor()), {**values, fold.symbol: N + first.offset.floor()}
    if fold.product:
        ratio, start = _rational(fold.body, inner)
        (step,), below = over_one_denominator([ratio])
        running = ore.normalised([below, -step], start + 1)
    else:
        running = ore.compose(recurrence(fold.body, inner, modulus), _CONSTANT)
    return ore.section(_from(running, 0), int(last.slope.p), int(last.offset.floor()) - low)


def _sum(
    fold: RangeFold, limits: tuple[Limit, Limit], values: Values, k: fmpq_mpoly
) -> RecurrenceOperator:
    """The limits are those of K, in which the index is `k`."""
    summands = SummandReader({**values, fold.symbol: k})
    try:
        body = summands.of(fold.body)
    except NeedsResidueClasses as split:
        if not split.of_k:
            raise
        require((m := split.modulus) * k[1, 0] <= _MOST_CLASSES_OF_K)
        (a, b), (c, d), parts = *limits, []
        for r in range(m):
            narrowed = Limit(a / m, (b - r + m - 1) / m), Limit(c / m, (d - r) / m)
            parts.append(_sum(fold, narrowed, values, k.compose(m * K + r, N)))
        return ore.lclm_of_all(parts)
    parts = [telescoping.recurrence_of_sum(f, *limits) for f in body]
    return _from(ore.lclm_of_all(parts or [RecurrenceOperator([ONE], 0)]), summands.start)


def _rational(term: Expr, values: Values) -> tuple[RationalFunction, int]:
    """A rational function of n, and the index from which on the term is that."""
    try:
        closed = _closed(term, values)
    except NeedsResidueClasses:
        raise NotApplicable from None
    require(closed.parts.keys() <= {PLAIN})
    return closed.parts.get(PLAIN, constant(0)), closed.start


def recurrence_in(term: Expr, values: Mapping[Symbol, fmpq_poly]) -> RecurrenceOperator:
    """`recurrence`, where each index is given as a polynomial in n of degree at most 1."""
    return recurrence(term, {index: p[1] * N + p[0] * UNIT for index, p in values.items()})


def recurrence_from(term: Expr, index: Symbol, shift: int, start: int) -> RecurrenceOperator:
    """For the terms from `start` on, where the index is n + shift."""
    return ore.shifted(recurrence(term, {index: N + start + shift}), -start)


class LinearRule(NamedTuple):
    """The sum of weights[j](n) a(n-j) and `rest`, over `denominator`, is 0 from `start` on."""

    weights: list[fmpz_poly]
    denominator: fmpz_poly
    rest: Expr | None
    values: Values
    start: int

    def recurrence(self, start: int) -> RecurrenceOperator:
        """Without the rest, given that the rule holds from this index on."""
        start = past_roots(self.denominator, max(start, self.start))
        if self.rest is None:
            return ore.normalised(self.weights, start)
        outer = recurrence(self.rest, self.values)
        if len(self.denominator) > 1:
            scale = ore.normalised(
                [taylor_shift(self.denominator, -1), -self.denominator], start + 1
            )
            outer = ore.symmetric_product(outer, scale)
        return ore.compose(outer, RecurrenceOperator(self.weights, start))


def _by_terms(term: Expr, reads: Callable[[Expr], bool]) -> list[tuple[Expr, Expr | None]]:
    """(coefficient, place) for each term of the sequence in a linear form, with None for 1."""
    if not any(map(reads, term.walk())):
        return [(term, None)]
    match term:
        case Apply(arguments=(place,)) if reads(term):
            return [(tree.ONE, place)]
        case Add(terms):
            return [pair for part in terms for pair in _by_terms(part, reads)]
        case Mul(factors):
            holding = [i for i, f in enumerate(factors) if any(map(reads, f.walk()))]
            require(len(holding) == 1)
            others = factors[: holding[0]] + factors[holding[0] + 1 :]
            return [
                (structure.times(c, *others), p) for c, p in _by_terms(factors[holding[0]], reads)
            ]
    raise NotApplicable


def linear_rule(
    equation: Expr, index: Symbol, shift: int, reads: Callable[[Expr], bool]
) -> LinearRule:
    """An equation that gives term n where the index is n + shift. `reads` tells the terms."""
    values, start = {index: N + shift}, 0
    pairs, by_lag = _by_terms(equation, reads), dict[int, RationalFunction]()
    for coefficient, place in pairs:
        if place is not None:
            p = structure.polynomial(place, index, {}) or fmpq_poly()
            require(
                len(p) == 2 and p[1] == 1 and p[0].q == 1 and 0 <= -p[0] - shift <= _LONGEST_LAG
            )
            value, since = _rational(coefficient, values)
            lag, start = -int(p[0].p) - shift, max(start, since)
            by_lag[lag] = by_lag.get(lag, constant(0)) + value
    require(by_lag.get(0))
    weights, denominator = over_one_denominator(by_lag.values())
    table, rest = dict(zip(by_lag, weights)), tuple(c for c, place in pairs if place is None)
    rest = tuple(term for term in rest if term != tree.ZERO)
    ordered = [table.get(lag, ZERO) for lag in range(max(table) + 1)]
    return LinearRule(ordered, denominator, Add(rest) if rest else None, values, start)
