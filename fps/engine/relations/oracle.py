"""The derivations that evaluation asks for, each within the work that it is worth."""

from fps.basics.budget import MILLION, budget
from fps.basics.switch import threshold
from fps.engine.node import Node
from fps.engine.relations import algebra, linear
from fps.engine.relations import plainer as plain
from fps.engine.relations.algebra import QUICK, THOROUGH
from fps.engine.relations.attempts import optional
from fps.operators.laws import Law
from fps.rings.ring import Poly
from fps.settings import limits

# A search that only saves time may cost this part of the work that it could save.
_SPECULATION = 1 / 4


class _Search:
    """What the search for one node's recurrence has found, and how much work it was allowed."""

    def __init__(self, node: Node) -> None:
        self.found: Law | None = None
        self.work = 0.0


def law(node: Node, terms: int) -> Law | None:
    # The generic path takes about terms^2/2 units on an algebraic series, and more on others.
    search, work = node.memo(_Search), _SPECULATION * min(terms, 15_000) ** 2 / 2
    work = max(work, threshold(0, MILLION))
    if search.found is None and work > 2 * search.work:
        effort = QUICK._replace(roots=min(max(terms // 120, 8), THOROUGH.roots))
        with budget(work / limits.effort, essential=False):
            search.found, search.work = optional(lambda: linear.law(node, effort)), work
    return search.found


class _PlainSearch:
    def __init__(self, node: Node) -> None:
        self.work = 0.0


def plainer(node: Node, terms: int) -> Node | None:
    # A rule with a sum in it takes about 4 terms^2 units. One without is analysed when it is made.
    search, work = node.memo(_PlainSearch), _SPECULATION * 4 * min(terms, 2500) ** 2
    work = max(work, threshold(0, MILLION))
    if work <= 2 * search.work:
        return None
    with budget(work / limits.effort, essential=False):
        found = plain.plainer(node)
    search.work = 0 if found else work
    return found


def operator(node: Node) -> list[Poly] | None:
    with budget(2 * MILLION, essential=False):
        return optional(lambda: algebra.operator(node, QUICK))


def vanishes(node: Node) -> bool | None:
    from fps.engine.relations import proofs  # An expansion needs none of it.

    return proofs.vanishes(node)
