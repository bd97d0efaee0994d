"""The generating function of a formula in n, where that has convolutions of sequences.

A convolution is a product of series, a shift is a power of x, and a factor n is x d/dx. A binomial
coefficient is split into factorials, which cancel if the generating functions are exponential. So
a rule with full history becomes an equation. See Wilf, "generatingfunctionology" (1994), chapter 2.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, if_applicable, require
from fps.basics.numbers import to_number
from fps.engine import build
from fps.engine.equations.nodes import Solution, System
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.leaves import NOTHING, VARIABLE, Known, Placeholder, Recurrent
from fps.engine.nodes.termwise import Borel, Integral, Laplace
from fps.engine.relations import formula_recurrences, named_forms
from fps.engine.relations.attempts import first_of, optional
from fps.engine.relations.formula_recurrences import (
    KnownSequence,
    Values,
    closed_form,
    direction,
    value_at,
    with_indices,
)
from fps.engine.relations.from_recurrences import from_recurrence
from fps.engine.relations.hypergeometric_form import NeedsResidueClasses, SummandReader, linear
from fps.engine.substitution import Substitution
from fps.expressions.structure import times
from fps.expressions.tree import (
    Add,
    Apply,
    Call,
    Expr,
    Index,
    Mul,
    NamedSequence,
    Pow,
    RangeFold,
    Rational,
    Symbol,
    inverted,
    negated,
)
from fps.kernels.block import block
from fps.operators.bivariate import K, N
from fps.operators.polynomials import Polynomial, from_values, past_roots, roots

# The body of a sum is multiplied out into at most so many convolutions.
_MOST_TERMS = 16
# An equation is given so many terms beyond those that its rule does not give, to single one out.
_FIRST_TERMS = 4

# The lines on which the factors of a convolution depend: k, n - k, and n alone.
_FIRST, _SECOND, _OUTSIDE = (0, 1), (1, -1), (1, 0)

# No index of a text has this depth.
_OWN_INDEX = Index("n", -3)


class ConvolutionTerm(NamedTuple):
    """From n = `shift` on, `outside` times coefficient n - `shift` of the product of two series.

    Each of those is given as a formula for its coefficients, with the values of its indices.
    """

    outside: Expr
    factors: tuple[tuple[Expr, Values], tuple[Expr, Values]]
    shift: int


def _multiplied_out(u: Expr, values: Values) -> list[list[Expr]]:
    """Products in which each factor is a binomial coefficient, or depends on one of the lines."""
    if not isinstance(u, Mul) and if_applicable(lambda: direction(u, values)) in (
        _FIRST,
        _SECOND,
        _OUTSIDE,
    ):
        return [[u]]
    match u:
        case Call("binomial"):
            return [[u]]
        case Add(terms):
            return [each for term in terms for each in _multiplied_out(term, values)]
        case Pow(base, Add(terms)) if not base.free:
            return _multiplied_out(Mul(tuple(Pow(base, e) for e in terms)), values)
        case Pow(base, Rational(fmpq(q=1) as e)) if 0 < e <= _MOST_TERMS:
            return _multiplied_out(Mul((base,) * int(e.p)), values)
        case Mul(factors):
            products: list[list[Expr]] = [[]]
            for each in (_multiplied_out(factor, values) for factor in factors):
                products = [a + b for a in products for b in each]
                require(len(products) <= _MOST_TERMS)
            return products
    raise NotApplicable


def convolution_terms(fold: RangeFold, outer: Values) -> Iterator[ConvolutionTerm]:
    """For a sum from a constant to n plus a constant."""
    reader = SummandReader(values := {**outer, fold.symbol: K})
    if fold.product or not fold.first or not fold.last:
        raise NotApplicable
    first, last = (linear(reader.polynomial(end)) for end in (fold.first, fold.last))
    require((first.by_n, last.by_n) == (0, 1) and not reader.start)
    for factors in _multiplied_out(fold.body, values):
        lowest = {_FIRST: int(first.offset.p), _SECOND: -int(last.offset.p)}
        by_line: dict[tuple[int, int], list[Expr]] = {_FIRST: [], _SECOND: [], _OUTSIDE: []}
        for u in factors:
            if (line := if_applicable(lambda: direction(u, values))) in by_line:  # noqa: B023
                by_line[line].append(u)
                continue
            top, bottom = u.parts
            require((form := linear(reader.polynomial(top)))[:2] == _OUTSIDE and form.offset >= -1)
            by_line[_OUTSIDE].append(Call("factorial", (top,)))
            for part in (bottom, Add((top, negated(bottom)))):
                require((form := linear(reader.polynomial(part)))[:2] in lowest)
                by_line[form[:2]].append(inverted(Call("factorial", (part,))))
                lowest[form[:2]] = max(lowest[form[:2]], -int(form.offset.p))
        left = times(*by_line[_FIRST]), with_indices(values, 0 * N, N + lowest[_FIRST])
        right = times(*by_line[_SECOND]), with_indices(values, N + lowest[_SECOND], 0 * N)
        yield ConvolutionTerm(times(*by_line[_OUTSIDE]), (left, right), sum(lowest.values()))


class _ScaledSeries(NamedTuple):
    """From n = `start` on, coefficient n of the node is `scale`(n) times the formula's value."""

    node: Node
    start: int = 0
    scale: Polynomial = fmpq_poly([1])


def _shifted(node: Node, places: int | fmpq) -> Node:
    return build.multiply(build.power(VARIABLE, to_number(fmpq(places))), node)


def _weighted(node: Node, p: Polynomial) -> Node:
    """With coefficient n multiplied by p(n)."""
    total: Node = NOTHING
    for c in reversed(p.coeffs()):
        total = total if total is NOTHING else _shifted(build.derivative(total), 1)
        total = build.add(total, build.multiply(build.constant(c), node))
    return total


def _total(pieces: Sequence[_ScaledSeries]) -> _ScaledSeries:
    scales = [p.scale for i, p in enumerate(pieces) if p.scale not in [q.scale for q in pieces[:i]]]
    one = fmpq_poly([1])
    node = build.total(
        _weighted(p.node, prod((s for s in scales if s != p.scale), start=one)) for p in pieces
    )
    return _ScaledSeries(node, max((p.start for p in pieces), default=0), prod(scales, start=one))


class SeriesReader:
    """`graph` gives the generating function of each sequence that is not to be read by its
    recurrence, which is exponential if `egf`. `actual` puts series in place of any unknowns."""

    def __init__(
        self,
        graph: Callable[[Apply], Node | None] = lambda term: None,
        egf: bool = False,
        actual: Callable[[Node], Node] = lambda node: node,
    ) -> None:
        self.graph, self.egf, self.actual = graph, egf, actual

    def _holds(self, u: Expr) -> bool:
        return any(isinstance(part, Apply) and self.graph(part) for part in u.walk())

    def _times(
        self, piece: _ScaledSeries, factors: Sequence[Expr], values: Values
    ) -> _ScaledSeries:
        """The factors must come to rational functions times exponentials."""
        closed, pieces = closed_form(times(*factors), values), []
        for (base, powers), value in closed.parts.items():
            require(not powers)
            node = build.compose(piece.node, build.multiply(build.constant(base), VARIABLE))
            start = max(piece.start, closed.start)
            pieces.append(
                _ScaledSeries(_weighted(node, value.top), start, piece.scale * value.bottom)
            )
        return _total(pieces or [_ScaledSeries(NOTHING, closed.start)])

    def piece(self, factors: Sequence[Expr], values: Values) -> _ScaledSeries:
        """For the product of some factors."""
        if any(isinstance(u, Mul) for u in factors):
            flat = (v for u in factors for v in (u.factors if isinstance(u, Mul) else [u]))
            return self.piece([*flat], values)
        others = [u for u in factors if not self._holds(u)]
        match [u for u in factors if self._holds(u)]:
            case []:
                operator = formula_recurrences.recurrence(term := times(*factors), values)
                start = operator.start - operator.order
                node = from_recurrence(
                    operator, lambda n: value_at(term, values, n) if n >= start else fmpq()
                )
                if isinstance(node, Recurrent) and not self.egf:
                    # One can divide by an algebraic series, but not by any that is D-finite.
                    named = optional(lambda: named_forms.elementary(node))
                    return _ScaledSeries(named.node if named else node, start)
                return _ScaledSeries(node, start)
            case [Add(terms)]:
                return _total([self.piece([*others, term], values) for term in terms])
            case [Apply(_, (index,)) as term] if (graph := self.graph(term)) is not None:
                place = linear((reader := SummandReader(values)).polynomial(index))
                require(place.by_n == 1)
                moved = _ScaledSeries(_shifted(graph, -place.offset), reader.start)
                return self._times(moved, others + [Call("factorial", (index,))] * self.egf, values)
            case [RangeFold() as fold]:
                terms_ = convolution_terms(fold, values)
                return _total(
                    [self._times(self.product(t), [*others, t.outside], values) for t in terms_]
                )
        raise NotApplicable

    def product(self, term: ConvolutionTerm) -> _ScaledSeries:
        left, right = (self._series(*factor) for factor in term.factors)
        return _ScaledSeries(_shifted(build.multiply(left, right), term.shift), max(term.shift, 0))

    def from_index(self, node: Node, start: int) -> Node:
        head = expand(self.actual(node), start).limit(start).exact()
        return build.add(node, Known(head), -1)

    def _series(self, term: Expr, values: Values) -> Node:
        """The series that has the values of the term for all its coefficients."""
        node, start, scale = self.piece([term], values)
        node = self.from_index(node, start := past_roots(scale, start))
        divisors = [root for root, e in roots(scale) for _ in range(e) if isinstance(root, fmpq)]
        require(len(divisors) == scale.degree())
        for root in divisors:
            node = _shifted(build.make(Integral, _shifted(node, -root - 1)), root)
        head = from_values(value_at(term, values, n) for n in range(start))
        return build.add(
            build.divide(node, build.constant(scale[scale.degree()])), Known(block(head))
        )

    def residual(self, term: Expr, index: Symbol, shift: int) -> tuple[Node, int]:
        """A series, and the n from which on its coefficients are 0 just where the formula is."""
        weight: list[Expr] = [inverted(Call("factorial", (_OWN_INDEX,)))] * self.egf
        try:
            node, start, scale = self.piece([term, *weight], {index: N + shift, _OWN_INDEX: N})
        except NeedsResidueClasses:
            raise NotApplicable from None
        return node, past_roots(scale, start)


def of_a_residual(term: Expr, index: Symbol) -> tuple[Node, int]:
    """`SeriesReader.residual`, for a formula in sequences whose generating functions are known."""

    def by_series(egf: bool) -> tuple[Node, int]:
        def graph(term: Apply) -> Node | None:
            match term.function:
                case NamedSequence(term=KnownSequence() as known):
                    return build.make(Borel, known.graph()) if egf else known.graph()
            return None

        require(any(isinstance(part, Apply) for part in term.walk()))
        return SeriesReader(graph, egf).residual(term, index, 0)

    return first_of(lambda: by_series(False), lambda: by_series(True))


def of_a_rule(term: Expr, index: Symbol, shift: int, start: int, name: str, series: Node) -> Node:
    """A power series as the solution of an equation, since its coefficients make a formula 0.

    The formula calls them by this name, and is 0 for n >= start, where its index is n + shift.
    """

    def solution(egf: bool) -> Node:
        unknown, own = Placeholder(), build.make(Borel, series) if egf else series
        reader = SeriesReader(
            lambda u: unknown if u.function.name == name else None,
            egf,
            Substitution({unknown: own}),
        )
        node, first = reader.residual(term, index, shift)
        residual = reader.from_index(node, first := max(first, start))
        head = expand(own, count := first + _FIRST_TERMS)
        system = System([residual], [unknown], [[*map(head.coefficient, range(count))]], False)
        return build.make(Laplace, Solution(system, 0)) if egf else Solution(system, 0)

    return first_of(lambda: solution(False), lambda: solution(True))
