"""Sums and products of a symbolic term: the proof of where to stop, and the choice of a scheme."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from flint import fmpq_poly

from fps.basics import switch
from fps.basics.exponents import INF, Exponent
from fps.engine import build
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.sums import monomials
from fps.engine.sums.bounding import TermBounder
from fps.engine.sums.eta_quotients import FactorProgression, cyclotomic_exponents, eta_quotient
from fps.engine.sums.graph_domain import GraphDomain
from fps.engine.sums.graph_exprs import BySign, Composition, GeneralTerm, Graph, Opaque, nodes_in
from fps.engine.sums.nodes import (
    Family,
    InfiniteProduct,
    InfiniteSum,
    Request,
    View,
    first_that,
)
from fps.engine.sums.schemes import (
    binomials,
    double,
    geometric,
    powers,
    ratios,
    rescaled,
    substituted,
)
from fps.engine.sums.schemes.job import Job, Outcome
from fps.engine.sums.valuation_bounds import NoBound, least, running_index
from fps.errors import Divergent, DomainError, FPSError, LimitError
from fps.expressions import structure
from fps.expressions.compiler import Bindings
from fps.expressions.tree import NOWHERE, ONE, Add, Expr, Pow, RangeFold
from fps.settings import limits

# A bound that does not grow from one of these terms to the other is taken to stay finite, unless it
# is already huge: the bounds on towers of powers are capped.
_FAR, _FARTHER, _HUGE = 10**10, 10**40, 2**60
# Most bounds are straight lines. Those at this term and at its double then point at the count.
_SAMPLE = 16


def _by_ratios_if_rational(job: Job) -> Outcome:
    """A composition beats Horner's rule unless the ratio is a rational function."""
    bases = [base for base, _ in monomials.split(job.term, job.index).rest]
    is_geometric = all(job.index not in base.free for base in bases)
    if is_geometric and any(job.node(base).degree is None for base in bases):
        return None
    return ratios.add_up(job)


SUM_SCHEMES: list[Callable[[Job], Outcome]] = [
    rescaled.add_up,
    binomials.add_up,
    powers.add_up,
    double.add_up,
    _by_ratios_if_rational,
    geometric.add_up,
    ratios.add_up,
]
PRODUCT_SCHEMES: list[Callable[[Job], Outcome]] = [rescaled.multiply_up]


def evaluated(term: Expr) -> Node:
    """The value of a term without free indices."""
    return new_domain().node(term, {})


def _folded(
    values: GraphDomain, fold: RangeFold, around: Bindings, first: int | None, last: int | None
) -> Node:
    size = None if first is None or last is None else last - first + 1
    runs = (
        [(first, 1)] if first is not None else [(0, 1), (-1, -1)] if last is None else [(last, -1)]
    )
    parts = [SymbolicTerms(fold, around, values, *run, size).node() for run in runs]
    return reduce(build.multiply if fold.product else build.add, parts)


def new_domain(constants: bool = False) -> GraphDomain:
    return GraphDomain(_folded, constants)


class SymbolicTerms:
    """A `TermSource` whose index runs from `start` by steps of 1 or -1, `size` times or forever."""

    def __init__(
        self,
        fold: RangeFold,
        around: Bindings,
        values: GraphDomain,
        start: int,
        step: int,
        size: int | None,
    ) -> None:
        self.fold, self.around, self.values = fold, around, values
        self.start, self.step, self.size = start, step, size
        self._nodes = nodes_in(fold.body)
        self._opaque = any(isinstance(p, Opaque) and not p.numeric for p in fold.body.walk())
        self._bounds: dict[tuple[str, ...], dict[int, Exponent]] = {}

    def node(self) -> Node:
        product = self.fold.product
        if product and switch.enabled() and not self.unknowns(frozenset()):
            with suppress(FPSError):
                if (quotient := self._eta_quotient()) is not None:
                    return quotient
        return (InfiniteProduct if product else InfiniteSum)(Family(self), product)

    def _job(self, numbers: range, n: Exponent, view: View) -> Job:
        first, stop = (self.start + self.step * number for number in (numbers.start, numbers.stop))
        ks = range(first, stop, self.step)
        return Job(self.fold.body, self.fold.symbol, ks, n, self.around, self.values, view)

    def progressions(self) -> list[tuple[int, int, fmpq_poly]] | None:
        """Each (first, step, e), if it is a product of (1 - x^(first + step*j))^e(j), j >= 0."""
        job, rows = self._job(range(1), 1, lambda node: node), []
        for form, exponent in rescaled.factor_forms(job) or ():
            stride, e = (
                structure.polynomial(t, job.index, job.around) for t in (form.stride, exponent)
            )
            if stride is None or e is None or form.ratio != ONE:
                return None
            first, step = stride(self.start), stride[1] * self.step
            if len(stride) != 2 or stride.denom() != 1 or first <= 0 or step <= 0:
                return None
            if (exponents := cyclotomic_exponents(form.series)) is None:
                return None
            e = e(fmpq_poly([self.start, self.step]))
            rows += [(int(first) * d, int(step) * d, e * c) for d, c in exponents.items()]
        return rows

    def _eta_quotient(self) -> Node | None:
        if not (rows := self.progressions()) or any(len(e) > 1 for *_, e in rows):
            return None
        return eta_quotient([FactorProgression(first, step, e[0]) for first, step, e in rows])

    def term(self, number: int) -> Node:
        index = {self.fold.symbol: self.start + self.step * number}
        return self.values.node(self.fold.body, {**self.around, **index})

    def general_term(self) -> GeneralTerm | None:
        if self.size is not None:
            return None
        body, symbol = self.fold.body, self.fold.symbol
        return GeneralTerm(body, symbol, self.start, self.step, self.around, self.values.value)

    def promise(self, number: int) -> None:
        return None

    def unknowns(self, traced: frozenset[Node]) -> frozenset[Node]:
        hidden = traced if self._opaque else frozenset[Node]()
        return hidden.union(*(node.unknowns for node in self._nodes))

    def whole(self, view: View) -> bool:
        if self._opaque:
            return False
        for part in self.fold.body.walk():
            match part:
                case Pow(base, e) if not base.numeric and not structure.is_whole(e):
                    return False
                case Graph(node) | Composition(node):
                    with suppress(FPSError):
                        settle(node := view(node))
                    if not node.settled or not node.whole:
                        return False
                case BySign():
                    return False
        return True

    def parts(self, request: Request) -> Iterable[Node | int]:
        job = self._job(request.numbers, request.n, request.view)
        nodes, left = _outcome(job, request.product) or ([], job.ks)
        return [*((k - self.start) * self.step for k in left), *nodes]

    def proved_parts(
        self, request: Request, claims: list[tuple[Exponent, int]]
    ) -> list[Node | int] | None:
        """The parts of a sum whose caller said where to stop, if the term's form proves that right
        and fits a scheme. Each of the `claims`, a valuation and the number of the term from which
        it holds, must be proved too.
        """
        numbers = request.numbers
        claims = [*claims, (request.n, numbers.stop), *[(1, numbers.start)] * request.product]
        with suppress(DomainError):
            bound = self._bound(request.view)
            if all(bound(number) >= n for n, number in claims):
                parts = list(self.parts(request))
                if any(isinstance(part, Node) for part in parts):
                    return parts
        return None

    def _bound(self, view: View) -> Callable[[int], Exponent]:
        """From a number to a lower bound on the valuation of all terms from that one on."""
        fold, bounder = self.fold, TermBounder(self.values, self.around, view)
        # The bounds depend on the unknowns only through how the parts that hold them start.
        known: dict[int, Exponent] = {}
        with suppress(FPSError):
            if not self._opaque:
                key = tuple(str(bounder.of_value(node)) for node in self._nodes if node.unknowns)
                known = self._bounds.setdefault(key, known)

        def bound(number: int) -> Exponent:
            if number not in known:
                index = running_index(self.start + self.step * number, self.step)
                try:
                    bounds = bounder.excess(fold, {fold.symbol: index}).bounds
                    known[number] = min(map(least, bounds), default=INF)
                except NoBound:
                    known[number] = -INF
            return known[number]

        return bound

    def count(self, n: Exponent, view: View) -> int:
        if self.size is not None:
            return self.size
        fold, bound = self.fold, self._bound(view)
        place = f"over {fold.symbol.name}" if fold.at == NOWHERE else f"at column {fold.at + 1}"
        far = bound(_FARTHER + abs(self.start))
        if far != INF and (far == -INF or (far < _HUGE and far <= bound(_FAR + abs(self.start)))):
            aim = "factors tend to 1" if fold.product else "terms tend to 0"
            raise Divergent(
                f"the {fold.kind} {place} does not converge formally: nothing in its form "
                f"shows that its {aim} by ever higher powers of the variable"
            )
        guess, a, b = 0, bound(_SAMPLE), bound(2 * _SAMPLE)
        if -INF < a < b < n:
            guess = min(int(-((a - n) * _SAMPLE // (b - a))) + _SAMPLE, limits.terms)
        if (count := first_that(lambda number: bool(bound(number) >= n), guess)) is None:
            raise LimitError(
                f"the {fold.kind} {place} needs over {limits.terms:,} terms. Ask for less, or "
                "raise fps.limits.terms."
            )
        return count


def _outcome(job: Job, product: bool) -> Outcome:
    """By the first scheme that fits the term, the term in a new variable, or its summands."""
    for scheme in PRODUCT_SCHEMES if product else SUM_SCHEMES:
        # After an error the terms are taken one by one, which avoids it or names its cause.
        try:
            if (outcome := scheme(job)) is not None:
                return outcome
        except LimitError:
            raise
        except FPSError:
            continue
    with suppress(DomainError):
        if (outer := substituted.outer_job(job)) and (outcome := _outcome(outer[0], product)):
            return [build.compose(node, outer[1]) for node in outcome[0]], outcome[1]
    if product or not isinstance(job.term, Add):
        return None
    outcomes = [_outcome(replace(job, term=term), False) for term in job.term.terms]
    if not any(outcomes):
        return None
    nodes = []
    for term, outcome in zip(job.term.terms, outcomes):
        done, left = outcome or ([], job.ks)
        nodes += [*done, *(job.node(term, k) for k in left)]
    return nodes, []
