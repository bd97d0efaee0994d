"""The way to a residue: by a recurrence, on residues, or not at all without the exact terms."""

from contextlib import suppress
from math import ceil

from fps.basics import switch
from fps.basics.exponents import INF
from fps.engine import shortcuts
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.residues import far_terms, rules
from fps.engine.residues.reduction import Reduction
from fps.errors import unrequested
from fps.kernels.block import Block
from fps.rings.residues import Residues
from fps.rings.ring import NotInvertible
from fps.settings import check_size


class _Latest:
    """A series keeps its residues for the last modulus that was asked of it."""

    def __init__(self, node: Node) -> None:
        self.reduction: Reduction | None = None


def _reduction(node: Node, ring: Residues) -> Reduction:
    latest = node.memo(_Latest)
    if (reduction := latest.reduction) is None or reduction.ring.modulus != ring.modulus:
        reduction = latest.reduction = Reduction(ring, rules.task)
    return reduction


def terms_below(node: Node, n: int, ring: Residues, mixed: bool) -> Block | None:
    """Residues below x^n, or None if they need exact terms. `mixed` allows those of parts."""
    settle(node)
    if not switch.enabled():
        return None
    reduction = _reduction(node, ring)
    if n > node.valuation_bound and not node.polynomial:
        count = ceil((n - node.valuation_bound) / max(node.stride, 1))
        check_size(count, ring.modulus.bit_length())
    # Terms that are read one after another are worked out in runs that double.
    if node.valuation_bound < (reach := reduction.reach(node)) < n and node.order == INF:
        with unrequested():
            return reduction.terms(node, max(n, 2 * reach - node.valuation_bound), mixed=False)
    with suppress(NotInvertible):
        return reduction.terms(node, n, mixed)
    return None


def far_term(node: Node, n: int, egf: bool, ring: Residues) -> int | None:
    settle(node)
    if n < switch.threshold(shortcuts.FAR, 3) or node.order != INF or not switch.enabled():
        return None
    if node.symbolic or 2 * _reduction(node, ring).reach(node) > n:
        return None
    with suppress(NotInvertible):
        return far_terms.term(node, n, egf, ring)
    return None


def egf_terms(node: Node, count: int, ring: Residues) -> list[int] | None:
    if count >= switch.threshold(shortcuts.FAR, 3) and node.order == INF and switch.enabled():
        with suppress(NotInvertible):
            return far_terms.egf_terms(node, count, ring)
    return None
