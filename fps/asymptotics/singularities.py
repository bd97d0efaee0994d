"""Singularity analysis: find the nearest singularities from the formula, and expand at each."""

from contextlib import suppress
from functools import partial

from flint import acb, acb_poly, arb, fmpz_mpoly_ctx, fmpz_poly

from fps.asymptotics import solving
from fps.asymptotics.candidates import Candidate, candidates
from fps.asymptotics.circuit import Circuit
from fps.asymptotics.continuation import Branches, along
from fps.asymptotics.expansion import GAP, Expansion, limit
from fps.asymptotics.numbers import Num, num, recognised, root_of
from fps.asymptotics.series import UNIT, Series
from fps.asymptotics.terms import Terms, log_radius
from fps.asymptotics.transfer import transferred
from fps.asymptotics.waves import Wave, leading_terms, waves_of, with_conjugates
from fps.basics.patience import GiveUp, allowed, require
from fps.engine import build
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE
from fps.engine.nodes.termwise import Integral
from fps.engine.relations.attempts import optional
from fps.engine.relations.plainer import plainest
from fps.engine.relations.polynomials import minimal_polynomial

_PLANE = fmpz_mpoly_ctx.get(("y", "x"), "lex")


def _polynomial_of(node: Node, point: acb) -> fmpz_poly:
    """An algebraic series is singular only at roots of its discriminant and leading coefficient."""
    rows = minimal_polynomial(node)
    require(len(rows) <= 24)
    p = _PLANE.from_dict(
        {(i, j): c for i, row in enumerate(rows) for j, c in enumerate(row.coeffs()) if c}
    )
    found = fmpz_poly()
    for (_, j), c in p.resultant(p.derivative(0), 0).to_dict().items():
        found[j] = c
    factors = [factor for factor, _ in found.factor()[1] if acb_poly(factor)(point).contains(0)]
    require(len(factors) == 1)
    return factors[0]


class _Site:
    """A candidate, with the branches that lead to it."""

    def __init__(self, circuit: Circuit, candidate: Candidate) -> None:
        self.circuit, self.candidate = circuit, candidate
        self.branches: Branches = along([circuit.output], candidate.point.ball, GAP).branches

    def waves(self, point: Num, polynomial: fmpz_poly | None, count: int) -> list[Wave]:
        """With so many terms if there are, and none if the function is analytic here."""
        found: list[Wave] = []
        for order in (count + 2, 2 * count + 6, 2 * count + 24):
            expansion = Expansion(self.circuit, point, self.branches, order)
            try:
                local = expansion(self.circuit.output)
                reversed_ = polynomial and fmpz_poly(polynomial.coeffs()[::-1])
                found = waves_of(transferred(local, count), point**-1, reversed_)
            except GiveUp:
                require(order < 2 * count + 6)
                continue
            if not expansion.ramified and all(
                not w.head.terms and w.series.order > UNIT for w in found
            ):
                # Poles give finitely many terms.
                return [w._replace(series=Series(w.series.terms)) for w in found if w.series.terms]
            if len(known := leading_terms(found, count)) == count or (known and order > count + 2):
                break
        return found if any(wave.series.terms for wave in found) else []

    def exact(self, node: Node) -> tuple[Num, fmpz_poly | None]:
        point, polynomial, trigger, root = self.candidate
        if polynomial is None:
            with allowed(0.5):
                polynomial = optional(lambda: _polynomial_of(node, point.ball))
        if polynomial is not None:
            return root_of(polynomial, point.ball), polynomial
        with suppress(GiveUp):
            if trigger:
                return solving.exact_zero(
                    trigger.gate, trigger.value, point.ball, self.branches, {}
                ), None
            if (
                root
                and (y := recognised(limit(self.circuit, root, point.ball, self.branches)[0]))
                is not None
            ):
                found = solving.exact_zero(
                    root.inputs[0], num(0), point.ball, self.branches, {root: y}
                )
                require(
                    solving.Solver(found, self.branches, {root: y}).value(root.inputs[1]).form == {}
                )
                return found, None
        return point, None


def waves(node: Node, terms: Terms, count: int, finer: int) -> tuple[list[Wave], list[Wave]]:
    """To `count` terms, with exact constants where there are any; and to `finer` terms."""
    if isinstance(node := plainest(node), Integral):
        found = waves(build.multiply(node.series, VARIABLE), terms, count, finer)
        shown, checked = (
            [w._replace(series=w.series.scaled(1, UNIT)) for w in each] for each in found
        )
        return shown, checked
    circuit = Circuit(node)
    require(circuit.triggers or circuit.implicit)
    size = optional(lambda: log_radius(terms.reach(96, 2)))
    shown, checked, nearest = [], [], None
    for candidate in candidates(circuit, None if size is None else arb(size).exp()):
        if nearest is not None and abs(candidate.point.ball) > nearest:
            break
        site = _Site(circuit, candidate)
        if rough := site.waves(Num(candidate.point.ball), None, finer):
            nearest, checked = abs(candidate.point.ball), checked + rough
            point, polynomial = site.exact(node)
            with allowed(1.5):
                exact = (
                    optional(partial(site.waves, point, polynomial, count)) if point.form else None
                )
            reversed_ = polynomial and fmpz_poly(polynomial.coeffs()[::-1])
            shown += exact or [
                wave._replace(base=point**-1, polynomial=reversed_) for wave in rough
            ]
    require(checked)
    return with_conjugates(shown), with_conjugates(checked)
