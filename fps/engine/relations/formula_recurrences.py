"""The recurrence of a sequence that a formula in n gives.

The formula is read as a polynomial in terms of P-recursive sequences, with hypergeometric
coefficients, and `operators/closure` finds the recurrence of that. A built-in function has the
recurrence of its entry in the table, and a definite sum gets one by creative telescoping. Where
floor or mod make the formula depend on n modulo m, each class is taken alone, and the classes are
interlaced.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, partial, reduce
from math import gcd, lcm
from operator import add, mul
from typing import Protocol, TypeAlias, runtime_checkable

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, if_applicable, require
from fps.checker.record import record, recording
from fps.checker.sequences import Lemma
from fps.engine import build, upcalls
from fps.engine.compiled.linear_forms import forms
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.arithmetic import Product
from fps.engine.nodes.leaves import Known, Recurrent, Stored
from fps.engine.relations.attempts import derived, first_of, optional
from fps.engine.relations.hypergeometric_form import (
    NeedsResidueClasses,
    SummandReader,
    linear,
    product_of,
)
from fps.engine.relations.readable import readable
from fps.engine.sums.graph_exprs import Opaque
from fps.engine.sums.symbolic_terms import new_domain
from fps.expressions import tree
from fps.expressions.functions import BUILTINS
from fps.expressions.simplify import expanded
from fps.expressions.structure import times
from fps.expressions.tree import (
    ZERO,
    Add,
    Apply,
    Call,
    Expr,
    Hyper,
    Index,
    Mul,
    NamedFunction,
    NamedSequence,
    Pow,
    RangeFold,
    Rational,
    Rewritten,
    Symbol,
    inverted,
    negated,
)
from fps.kernels.rational_functions import RationalFunction
from fps.operators import bivariate, hypergeometric, ore, telescoping
from fps.operators.bivariate import UNIT, K, N, by_k
from fps.operators.closure import RecursiveSequence, SequencePolynomial, SequenceTerm
from fps.operators.elimination import over_one_denominator
from fps.operators.hypergeometric import PLAIN, HypergeometricSum, positive_from
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import (
    ONE,
    FieldValue,
    constant,
    from_values,
    integer_value,
    simplest,
)
from fps.operators.summands import ALONG_N, Summand
from fps.operators.telescoping import Limit
from fps.rings.parameters.poly import ParamPoly

# For each index, a polynomial of degree at most 1 in n and, within a sum, in k.
Values: TypeAlias = Mapping[Symbol, ParamPoly]
# Hypergeometric summands, and the other factors that multiply them.
_MixedTerm: TypeAlias = tuple[list[Summand], tuple[Expr, ...]]

# Each residue class of n takes a derivation of its own, and each class of k a telescoping.
_LARGEST_MODULUS, _MOST_CLASSES_OF_K = 120, 12
# The order of a power's recurrence grows as a binomial coefficient in the exponent.
_HIGHEST_POWER = 12
# The body of a sum is multiplied out into at most so many terms, each of which is telescoped.
_MOST_TERMS = 32
_CONSTANT = RecurrenceOperator([ONE, -ONE], 1)
_UNITY = hypergeometric.polynomial(fmpq_poly([1]))


@runtime_checkable
class KnownSequence(Protocol):
    """The terms of a `NamedSequence`, where a series has them for its coefficients."""

    def graph(self) -> Node:
        """The same node at each call. It may raise `NotApplicable`."""


def closed_form(term: Expr, values: Values) -> HypergeometricSum:
    summands = SummandReader(values)
    parts = [f.on(ALONG_N) for f in summands.of(term)]
    return sum(parts, HypergeometricSum({}, summands.start))


def from_index(a: RecurrenceOperator, start: int) -> RecurrenceOperator:
    """For a sequence that obeys the recurrence only from this index on."""
    return a._replace(start=max(a.start, start + a.order))


def with_indices(values: Values, n: ParamPoly, k: ParamPoly) -> Values:
    return {index: bivariate.substituted(p, n, k) for index, p in values.items()}


def value_at(term: Expr, values: Values, n: int) -> FieldValue:
    value = new_domain(constants=True).value(term, {index: values[index](n) for index in term.free})
    return value if isinstance(value, fmpq) else expand(value, 1).coefficient(0)


def _shown(term: Expr, values: Values) -> Expr:
    return readable(term, {i: expanded(fmpq_poly(by_k(p)[0])) for i, p in values.items()})


def _sequence(operator: RecurrenceOperator, term: Expr, values: Values) -> RecursiveSequence:
    term_at, formula = partial(value_at, term, values), partial(_shown, term, values)
    return RecursiveSequence(operator, term_at, formula)


def _stated(sequence: RecursiveSequence, defining: bool = False) -> RecursiveSequence:
    record(lambda: Lemma(sequence.formula(), sequence.recurrence, sequence.term, None, defining))
    return sequence


@cache
def _builtin(name: str) -> RecursiveSequence:
    given = BUILTINS[name].recurrence
    assert given
    operator = ore.normalised(given.weights, given.start)
    return RecursiveSequence(operator, given.term, lambda: Call(name, (tree.N,)))


def _coefficients(node: Node, name: str) -> RecursiveSequence:
    def term(n: int) -> FieldValue:
        return simplest(expand(node, n + 1).coefficient(n))

    formula = Apply(NamedFunction(name, (), frozenset()), (tree.N,))
    operator = upcalls.proved_recurrence(node)
    parts = [part for part in walk(node) if not isinstance(part, Stored | Known)]
    is_plain = [*map(type, parts)] in ([Recurrent], [Recurrent, Product])
    is_plain = is_plain and all(not part.block.step for part in walk(node) if type(part) is Known)
    sequence = RecursiveSequence(operator, term, lambda: formula)
    return _stated(sequence, is_plain or node.degree is not None)


def recurrence(term: Expr, values: Values, modulus: int = 1) -> RecurrenceOperator:
    """`modulus` counts the residue classes taken so far. It says nothing of negative n."""
    try:
        with recording():
            polynomial = _FormulaReader(values, modulus).polynomial(term)
            operator, value = (
                from_index(polynomial.recurrence(), 0),
                partial(value_at, term, values),
            )
            record(lambda: Lemma(_shown(term, values), operator, value, polynomial.certificate()))
            return operator
    except NeedsResidueClasses as split:
        if isinstance(term, Add):
            return ore.lclm_of_all([recurrence(part, values, modulus) for part in term.terms])
        require((m := split.modulus) * modulus <= _LARGEST_MODULUS)
    classes = (recurrence(term, with_indices(values, m * N + r, K), m * modulus) for r in range(m))
    return ore.lclm_of_all([ore.interlaced(each, m, r) for r, each in enumerate(classes)])


class _FormulaReader:
    """Reads a formula in n as a `SequencePolynomial`."""

    def __init__(self, values: Values, modulus: int) -> None:
        self.values, self.modulus = values, modulus
        self._sequences: dict[Expr, RecursiveSequence] = {}

    def polynomial(self, term: Expr) -> SequencePolynomial:
        if (closed := optional(lambda: closed_form(term, self.values))) is not None:
            return SequencePolynomial({(): closed})
        match term:
            case _ if not any(bivariate.total_degree(self.values[index]) for index in term.free):
                value = constant(value_at(term, self.values, 0))
                return SequencePolynomial({(): HypergeometricSum({PLAIN: value})})
            case Rewritten(inner):
                return self.polynomial(inner)
            case Opaque(formula=formula) if formula and isinstance(formula(), Call):
                return self.polynomial(formula())
            case Add(terms):
                return reduce(add, map(self.polynomial, terms))
            case Mul(factors):
                # Where a condition fails, the other factors may be undefined.
                for condition in map(self.polynomial, term.conditions):
                    if not condition.parts:
                        return condition
                return reduce(mul, map(self.polynomial, factors))
            case Pow(base, Rational(fmpq(q=1) as e)) if 0 < e <= _HIGHEST_POWER:
                return reduce(mul, [self.polynomial(base)] * int(e.p))
            case Call(name, (argument,)) if BUILTINS[name].recurrence:
                return self._term(_stated(_builtin(name), True), argument)
            case Apply(NamedSequence(name, term=KnownSequence() as known), (argument,)):
                return self._term(derived(_coefficients, known.graph(), name), argument)
        if term not in self._sequences:
            operator = first_of(
                lambda: self._of_a_binder(term),
                lambda: upcalls.recurrence_by_series(term, self.values),
            )
            self._sequences[term] = _stated(_sequence(operator, term, self.values))
        return SequencePolynomial({(SequenceTerm(self._sequences[term], 1, 0),): _UNITY})

    def _term(self, sequence: RecursiveSequence, argument: Expr) -> SequencePolynomial:
        summands = SummandReader(self.values)
        place = linear(summands.polynomial(argument))
        require(place.by_n > 0)
        term = SequenceTerm(sequence, place.by_n, int(place.offset.p))
        return SequencePolynomial({(term,): _UNITY}, summands.start)

    def _of_a_binder(self, term: Expr) -> RecurrenceOperator:
        summands = SummandReader(self.values)
        term = term.formula() if isinstance(term, Opaque) and term.formula else term
        match _as_a_sum(term, summands) if isinstance(term, Hyper) else term:
            case Call("exp" | "sin" | "cos" | "sinh" | "cosh" as name, (angle,)):
                require(bivariate.total_degree(p := summands.polynomial(angle)) == 1)
                step = build.constant(bivariate.coefficient(p, 1, 0))
                even = build.function(name.replace("sin", "cos"), step)
                c = expand(even, 1).coefficient(0)
                weights = from_values([1, -c] if name == "exp" else [1, -2 * c, 1])
                return ore.constant_coefficients(weights, summands.start + weights.degree())
            case RangeFold(first=Expr() as first, last=Expr() as last) as fold:
                limits = _limit(first, summands), _limit(last, summands)
                return from_index(self._fold(fold, limits), summands.start)
        raise NotApplicable

    def _fold(self, fold: RangeFold, limits: tuple[Limit, Limit]) -> RecurrenceOperator:
        (first, last), others = limits, fold.body.free - {fold.symbol}
        if (
            first.slope
            or last.slope <= 0
            or any(bivariate.total_degree(self.values[i]) for i in others)
        ):
            require(not fold.product)
            return self._sum(fold, limits, K)
        if last.slope.q > 1:
            raise NeedsResidueClasses(False, int(last.slope.q))
        # Step m of a running sum or product takes in index m + low.
        low = int(first.offset.floor())
        inner = {**self.values, fold.symbol: N + low}
        if fold.product:
            ratio, start = rational_function(fold.body, inner)
            (step,), below = over_one_denominator([ratio])
            running = ore.normalised([below, -step], start + 1)
        else:
            running = ore.compose(recurrence(fold.body, inner, self.modulus), _CONSTANT)
        return ore.section(
            from_index(running, 0), int(last.slope.p), int(last.offset.floor()) - low
        )

    def _sum(
        self, fold: RangeFold, limits: tuple[Limit, Limit], k: ParamPoly
    ) -> RecurrenceOperator:
        """The limits are those of K, in which the index is `k`."""
        summands = SummandReader(values := {**self.values, fold.symbol: k})
        try:
            body = _multiplied_out(fold.body, summands)
        except NeedsResidueClasses as split:
            if not split.of_k:
                raise
            require((m := split.modulus) * bivariate.coefficient(k, 0, 1) <= _MOST_CLASSES_OF_K)
            (a, b), (c, d), parts = *limits, []
            for r in range(m):
                narrowed = Limit(a / m, (b - r + m - 1) / m), Limit(c / m, (d - r) / m)
                parts.append(self._sum(fold, narrowed, bivariate.substituted(k, N, m * K + r)))
            return ore.lclm_of_all(parts)
        parts = [
            self._telescoped(f, others, limits, values) for terms, others in body for f in terms
        ]
        return from_index(ore.lclm_of_all(parts or [RecurrenceOperator([ONE], 0)]), summands.start)

    def _telescoped(
        self, f: Summand, others: Sequence[Expr], limits: tuple[Limit, Limit], values: Values
    ) -> RecurrenceOperator:
        """The other factors must each depend on n alone, or on one and the same line in n and k."""
        directions = {factor: direction(factor, values) for factor in others}
        outside = [factor for factor in others if not directions[factor][1]]
        inside = times(*(factor for factor in others if directions[factor][1]))
        b = None
        if lines := {line for line in directions.values() if line[1]}:
            require(len(lines) == 1)
            by_n, by_k = lines.pop()
            if abs(by_k) > 1:
                raise NeedsResidueClasses(False, abs(by_k))
            # The new index of summation is by_n*n + by_k*k.
            k = by_k * (K - by_n * N)
            f, values = f.substituted(k), with_indices(values, N, k)
            limits = _limits_along(limits, by_n, by_k)
            along = with_indices(values, 0 * N, N)
            b = _sequence(recurrence(inside, along, self.modulus), inside, along)
        total = telescoping.recurrence_of_sum(f, *limits, b)
        if outside:
            total = ore.symmetric_product(
                total, recurrence(times(*outside), with_indices(values, N, 0 * K), self.modulus)
            )
        return total


def _limit(term: Expr, summands: SummandReader) -> Limit:
    """A floor needs no split of n here, which would make the recurrence longer."""
    floored = isinstance(term, Call) and term.name == "floor"
    p = bivariate.rational(summands.polynomial(term.parts[0] if floored else term))
    require(p.total_degree() <= 1)
    return Limit(p[1, 0], p[0, 0])


def _limits_along(limits: tuple[Limit, Limit], by_n: int, sign: int) -> tuple[Limit, Limit]:
    """Those of by_n*n + sign*k."""
    if sign < 0:
        # With t a multiple of 1/q, -floor(t) is floor(-t + 1 - 1/q).
        first, last = (
            Limit(-slope, -offset + 1 - fmpq(1, lcm(int(slope.q), int(offset.q))))
            for slope, offset in limits[::-1]
        )
    else:
        first, last = limits
    return first._replace(slope=first.slope + by_n), last._replace(slope=last.slope + by_n)


def direction(factor: Expr, values: Values) -> tuple[int, int]:
    """The coprime slopes in n and k of the one linear form through which a factor depends on them.

    The slope in n is made positive, or else that in k.
    """
    directions = set[tuple[int, int]]()
    for form in forms(factor):
        p = linear(sum((c * values[index] for index, c in form), 0 * UNIT))
        if common := gcd(p.by_n, p.by_k) * (1 if (p.by_n, p.by_k) > (0, 0) else -1):
            directions.add((p.by_n // common, p.by_k // common))
    require(len(directions) <= 1)
    return next(iter(directions), (1, 0))


def _multiplied_out(body: Expr, summands: SummandReader) -> list[_MixedTerm]:
    """The body of a sum, as terms in which each factor is hypergeometric or has one direction."""
    if (closed := optional(lambda: summands.of(body))) is not None:
        return [(closed, ())]
    if if_applicable(lambda: direction(body, summands.values)) and not isinstance(body, Mul):
        return [([Summand(UNIT)], (body,))]
    terms: list[_MixedTerm] = [([Summand(UNIT)], ())]
    match body:
        case Add(parts):
            terms = [term for part in parts for term in _multiplied_out(part, summands)]
        case Pow(base, Rational(fmpq(q=1) as e)) if 0 < e <= _HIGHEST_POWER:
            return _multiplied_out(Mul((base,) * int(e.p)), summands)
        case Mul(factors):
            for each in (_multiplied_out(factor, summands) for factor in factors):
                terms = [(product_of(f, g), u + v) for f, u in terms for g, v in each]
                require(len(terms) <= _MOST_TERMS)
        case _:
            raise NotApplicable
    alike = defaultdict[tuple[Expr, ...], list[Summand]](list)
    for closed, others in terms:
        alike[others] += closed
    return [(product_of(closed, [Summand(UNIT)]), others) for others, closed in alike.items()]


def _as_a_sum(series: Hyper, summands: SummandReader) -> Expr:
    """A hypergeometric series that an upper parameter ends, for all large n."""
    uppers = {u: linear(summands.polynomial(u), whole=False) for u in series.upper}
    ends = {
        u: (form.by_n, form.offset)
        for u, form in uppers.items()
        if integer_value(form.offset) is not None and (form.by_n, form.offset) <= (0, 0)
    }
    require(ends)
    slope, offset = ends[last := max(ends, key=ends.__getitem__)]
    summands.start = max(summands.start, positive_from(-slope, 1 - offset) or 0)
    k = Index("k", -2)  # No index of a text has this depth.
    above = (Call("pochhammer", (a, k)) for a in series.upper)
    below = (*(Call("pochhammer", (b, k)) for b in series.lower), Call("factorial", (k,)))
    body = times(*above, *map(inverted, below), Pow(series.argument, k))
    return RangeFold(body, k, False, ZERO, negated(last))


def rational_function(term: Expr, values: Values) -> tuple[RationalFunction, int]:
    """A rational function of n, and the index from which on the term is that."""
    try:
        closed = closed_form(term, values)
    except NeedsResidueClasses:
        raise NotApplicable from None
    require(closed.parts.keys() <= {PLAIN})
    return closed.parts.get(PLAIN, constant(0)), closed.start


def recurrence_in(term: Expr, values: Mapping[Symbol, fmpq_poly]) -> RecurrenceOperator:
    """`recurrence`, where each index is given as a polynomial in n of degree at most 1."""
    return recurrence(term, {index: p[1] * N + p[0] for index, p in values.items()})


def recurrence_from(term: Expr, index: Symbol, shift: int, start: int) -> RecurrenceOperator:
    """For the terms from `start` on, where the index is n + shift."""
    return ore.shifted(recurrence(term, {index: N + start + shift}), -start)
