"""Singularity analysis: find the nearest singularities from the formula, and expand at each.

See Flajolet and Sedgewick, "Analytic Combinatorics" (2009), chapters IV to VII.
"""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpz_mpoly_ctx, fmpz_poly

from fps.asymptotics.ball_numbers import Num, num, recognised, root_of
from fps.asymptotics.candidates import Candidate, Census, ZerosMissing
from fps.asymptotics.circuit import Circuit
from fps.asymptotics.components import (
    AsymptoticComponent,
    components_of,
    known_terms,
    remainder,
    with_conjugates,
)
from fps.asymptotics.continuation import Branches, along
from fps.asymptotics.convergence import Convergence
from fps.asymptotics.exact_singularities import SingularitySolver, exact_zero
from fps.asymptotics.local_expansion import GAP, LocalExpansion, limit
from fps.asymptotics.log_puiseux import UNIT, LogPuiseuxSeries
from fps.asymptotics.precision import MOST_EXTRA_BITS, wanted_bits
from fps.asymptotics.term_balls import TermBalls, log_radius
from fps.asymptotics.transfer import transferred
from fps.basics.budget import MILLION, NotApplicable, attempt, budget, require, spend
from fps.engine import build
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE
from fps.engine.nodes.termwise import Integral
from fps.engine.relations.attempts import optional
from fps.engine.relations.resultants import minimal_polynomial
from fps.engine.relations.rewrite import rewritten
from fps.operators.polynomials import are_rational

_PLANE = fmpz_mpoly_ctx.get(("y", "x"), "lex")

# Zeros are counted on a circle this much wider than the nearest singularity, and at most so often.
_MARGIN, _ROUNDS = 0.03, 7

# The circle shrinks by this factor if the count fails, and grows by that if the disc is empty.
_SHRINK, _GROW = 0.96, 1.5

# So many terms suggest the first radius. An equation of higher degree has too dear a discriminant.
_TERMS, _MOST_ROWS = 96, 24

# A truncated part has to converge this far past the nearest singularity.
_JUST_PAST = 1.002

# A radius that stands for infinity.
_EVERYWHERE = arb(2) ** 10**6


def _polynomial_of(node: Node, point: acb) -> fmpz_poly:
    """An algebraic series is singular only at roots of its discriminant and leading coefficient."""
    rows = minimal_polynomial(node)
    require(len(rows) <= _MOST_ROWS and are_rational(rows))
    p = _PLANE.from_dict(
        {(i, j): c for i, row in enumerate(rows) for j, c in enumerate(row.coeffs()) if c}
    )
    resultant = fmpz_poly()
    for (_, j), c in p.resultant(p.derivative(0), 0).to_dict().items():
        resultant[j] = c
    factors = [factor for factor, _ in resultant.factor()[1] if acb_poly(factor)(point).contains(0)]
    require(len(factors) == 1)
    return factors[0]


class _Site:
    """A candidate, with the branches that lead to it."""

    def __init__(self, circuit: Circuit, candidate: Candidate) -> None:
        self.circuit, self.candidate = circuit, candidate
        self.branches: Branches = along([circuit.output], candidate.point.ball, GAP).branches

    def components(self, point: Num, count: int) -> list[AsymptoticComponent]:
        """This point's components, to `count` terms. There are none if it is no singularity."""
        parts: list[AsymptoticComponent] = []
        for order in (count + 2, 2 * count + 6, 2 * count + 24):
            expansion = LocalExpansion(self.circuit, point, self.branches, order)
            try:
                local = expansion(self.circuit.output)
                parts = components_of(transferred(local, count), point**-1)
            except NotApplicable:
                require(order < 2 * count + 6)
                continue
            of_poles = all(not each.head.terms and each.series.order > UNIT for each in parts)
            if of_poles and not expansion.ramified:
                # Poles give finitely many terms.
                kept = (each for each in parts if each.series.terms)
                return [each._replace(series=LogPuiseuxSeries(each.series.terms)) for each in kept]
            if len(known := known_terms(parts)[0]) >= count or (known and order > count + 2):
                break
        return parts if any(component.series.terms for component in parts) else []

    def exact(self, node: Node) -> tuple[Num, fmpz_poly | None]:
        point, polynomial, trigger, root = self.candidate
        if polynomial is None:
            with budget(MILLION // 2, essential=False):
                polynomial = optional(lambda: _polynomial_of(node, point.ball))
        if polynomial is not None:
            return root_of(polynomial, point.ball), polynomial
        ball, branches = point.ball, self.branches
        with suppress(NotApplicable):
            if trigger:
                return exact_zero(trigger.gate, trigger.value, ball, branches, {}), None
            if root and (y := recognised(limit(self.circuit, root, ball, branches)[0])) is not None:
                residual, slope = root.inputs
                zero = exact_zero(residual, num(0), ball, branches, {root: y})
                require(SingularitySolver(zero, branches, {root: y}).value(slope).form == {})
                return zero, None
        return point, None


class SingularityAnalysis(NamedTuple):
    """The components to be shown, with exact constants if possible, and `finer` ones as a check.

    `certain` says that all nearer singularities are ruled out.
    """

    shown: list[AsymptoticComponent]
    finer: list[AsymptoticComponent]
    certain: bool


class Hidden(NotApplicable):
    """There is a zero of a denominator or radicand within this radius that could not be located."""

    def __init__(self, radius: arb) -> None:
        self.radius = radius


class _SingularitySearch:
    """The search for the nearest singularities: the disc is widened until it holds one."""

    def __init__(self, node: Node, finer: int) -> None:
        self.circuit, self.finer = Circuit(node), finer
        require(self.circuit.triggers or self.circuit.implicit)
        self.census = Census(self.circuit)
        # None marks a point at which there is no expansion.
        self._sites: dict[Num, tuple[_Site, list[AsymptoticComponent]] | None] = {}
        self.hidden: arb | None = None
        self._short_of_bits = wanted_bits(node) > MOST_EXTRA_BITS

    def nearest(self, within: arb) -> list[tuple[_Site, list[AsymptoticComponent]]]:
        """The singular ones among the candidates so far in a disc, of least modulus."""
        sites: list[tuple[_Site, list[AsymptoticComponent]]] = []
        for each in self.census.candidates():
            if abs(each.point.ball) > (abs(sites[0][0].candidate.point.ball) if sites else within):
                break
            if each.point not in self._sites:
                self._sites[each.point] = None
                site = _Site(self.circuit, each)
                self._sites[each.point] = site, site.components(Num(each.point.ball), self.finer)
            if (known := self._sites[each.point]) is None:
                raise NotApplicable
            sites += [known] * bool(known[1])
        return sites

    def least(self, within: arb = _EVERYWHERE) -> arb | None:
        return next(
            (abs(site.candidate.point.ball).mid() for site, _ in self.nearest(within)), None
        )

    def cleared(self, guess: arb | None) -> arb | None:
        """A radius past the nearest singularity, within which the census is complete."""
        empty, failed = arb(), _EVERYWHERE
        for _ in range(_ROUNDS):
            options = [] if guess is None else [guess]
            if (known := optional(self.least)) is not None:
                options.append(min((known * (1 + _MARGIN)).mid(), (known * failed).sqrt().mid()))
            if (radius := min((r for r in options if empty < r < failed), default=None)) is None:
                break
            try:
                self.census.complete(radius)
            except NotApplicable as error:
                spend(1)
                self.hidden = radius if isinstance(error, ZerosMissing) else self.hidden
                failed, guess = radius, max((radius * _SHRINK).mid(), (radius * empty).sqrt().mid())
                continue
            if self.least(radius) is not None:
                return radius
            empty, guess = radius, (radius * failed).sqrt().mid()
            if failed is _EVERYWHERE:
                guess = (radius * _GROW).mid() if known is None else None
        return None

    def is_certain(self, radius: arb, least: arb) -> bool:
        """A notch hides what lies behind it, which is safe only from the nearest singularity on."""
        if any(abs(point) < least * (1 - arb(2) ** -100) for point in self.census.notches):
            return False
        # A singularity that seems to cancel may only be too faint for the precision.
        faint = (known and not known[1] for known in self._sites.values())
        if self._short_of_bits and any(faint):
            return False
        return Convergence().of_truncations(self.census, min(radius, (least * _JUST_PAST).mid()))


def components(node: Node, terms: TermBalls, count: int, finer: int) -> SingularityAnalysis:
    if isinstance(node := rewritten(node), Integral):
        *lists, certain = components(build.multiply(node.series, VARIABLE), terms, count, finer)
        shown, checked = ([component.scaled(1, UNIT) for component in each] for each in lists)
        return SingularityAnalysis(shown, checked, certain)
    search = _SingularitySearch(node, finer)
    # The terms only suggest where to start. They decide nothing.
    size = optional(lambda: log_radius(terms.reach(_TERMS, 2 * MILLION)))
    guess = None if size is None else arb(size + _MARGIN).exp().mid()
    radius = attempt(3 * MILLION, partial(search.cleared, guess))
    least = optional(search.least)
    if radius is None and search.hidden and (least is None or search.hidden < least):
        raise Hidden(search.hidden)
    if least is None:
        raise NotApplicable
    shown, checked = [], []
    for site, rough in search.nearest(_EVERYWHERE):
        point, polynomial = site.exact(node)
        exact = None
        if point.form:
            with budget(3 * MILLION // 2, essential=False):
                exact = optional(partial(site.components, point, count))
        reciprocal = polynomial and fmpz_poly(polynomial.coeffs()[::-1])
        best = exact or [component._replace(base=point**-1) for component in rough]
        shown += [component._replace(polynomial=reciprocal) for component in best]
        checked += rough
    certain = radius is not None and bool(
        attempt(MILLION, partial(search.is_certain, radius, least))
    )
    # Singularities further out are left out.
    rest = remainder(1 / (least * (1 + arb(2) ** -200)))
    shown, checked = ([*with_conjugates(each), rest] for each in (shown, checked))
    return SingularityAnalysis(shown, checked, certain)
