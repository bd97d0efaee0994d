"""Residues from a recurrence: one far term, or e.g.f. terms whose coefficients have no residues."""

from flint import fmpq, fmpq_poly

from fps.basics.exponents import INF, slots, whole
from fps.engine.evaluate import run
from fps.engine.node import Node
from fps.engine.nodes.arithmetic import Power, Sum
from fps.engine.nodes.leaves import Known, Recurrent, Stored
from fps.engine.shortcuts import LARGEST_SUM, euler_products, holonomic, rational
from fps.engine.shortcuts.holonomic import StridedRecurrence
from fps.kernels import powers, unrolling
from fps.rings import scalar_power
from fps.rings.residues import Residues

# Gould's recurrence has a weight for each term of the base, so the base must be short. Its leading
# coefficient is raised to the power exactly, which limits the exponent unless that is 1 or -1.
_LONGEST_BASE, _LARGEST_EXPONENT = 12, 4096


def term(node: Node, n: int, egf: bool, ring: Residues) -> int | None:
    """Term n of a settled node. None or NotInvertible means that no recurrence gives it."""
    if n < node.valuation_bound:
        return 0
    if (value := run(euler_products.far_term(node, n, False))) is None:
        value = rational.term_in(node, n, ring.lift)
    if value is not None:
        return ring.integer(value) * (ring.factorial(n) if egf else 1) % ring.modulus
    match node:
        case Stored(series):
            return term(series, n, egf, ring)
        case Sum(terms, factors) if node.size <= LARGEST_SUM:
            total = 0
            for weight, child in zip(factors, terms):
                if (part := term(child, n, egf, ring)) is None:
                    return None
                total += ring.integer(weight) * part
            return total % ring.modulus
    if (plan := _recurrence(node, n, egf)) is None:
        return None
    (weights, start, step, given), initial = plan
    index, rest = divmod(n - start, step)
    if rest or index < given:
        return 0 if rest else ring.integer(initial[index])
    return ring.far_term(weights, initial, index)


def egf_terms(node: Node, count: int, ring: Residues) -> list[int] | None:
    if node.valuation_bound < 0 or (plan := _recurrence(node, count, True)) is None:
        return None
    (weights, start, step, _), initial = plan
    values = ring.unpack(unrolling.unroll_in(ring, weights, initial, slots(count - start, step)))[0]
    terms = [0] * count
    terms[start : start + step * len(values) : step] = values
    return terms


def _recurrence(node: Node, n: int, egf: bool) -> tuple[StridedRecurrence, list[fmpq]] | None:
    plan: tuple[StridedRecurrence, list[fmpq]] | None
    match node:
        case Recurrent(weights, initial):
            plan = StridedRecurrence(list(weights), 0, 1, len(initial)), list(initial)
        case Power(Known(base, order=order), e) if (
            order == INF and node.whole and 1 < len(base.poly) <= _LONGEST_BASE
        ):
            if not isinstance(p := base.poly, fmpq_poly):
                return None
            if p[0] not in (1, -1) and abs(e.numerator) > _LARGEST_EXPONENT:
                return None
            lead = scalar_power(base.lead, e)
            assert isinstance(lead, fmpq)
            start, step = whole(node.valuation_bound), whole(base.step)
            plan = StridedRecurrence(powers.gould_weights(p, e), start, step, 1), [lead]
        case _:
            plan = run(holonomic.prepared(node, n))
    if plan and egf:
        return holonomic.for_egf_terms(*plan) if plan[0].start >= 0 else None
    return plan
