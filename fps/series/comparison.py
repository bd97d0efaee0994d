"""Equality of series, which is proved, refuted by a term, or refused as undecidable."""

from contextlib import suppress

from flint import fmpq

from fps.basics.budget import MILLION, BudgetExceeded, budget
from fps.basics.exponents import INF, power_text
from fps.engine import upcalls
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.arithmetic import Sum
from fps.engine.rational_form import rational_form
from fps.engine.reading import order_of
from fps.engine.valuation import first_terms, horizon
from fps.errors import UndecidableError

# The work allowed for a proof of equality, and for inspecting terms when there is none.
_PROOF_WORK, _INSPECTION_WORK = 3 * MILLION, MILLION
# Most unequal series differ early, so this many terms are read before each costlier method.
_BEFORE_RATIONAL_FORM, _BEFORE_PROOF = 8, 16


def equal(a: Node, b: Node) -> bool:
    if a is b:
        return True
    difference = Sum((a, b), (fmpq(1), fmpq(-1)))
    terms = run(first_terms(difference, _BEFORE_RATIONAL_FORM))
    if terms or terms.order == INF:
        return not terms
    if form := rational_form(difference):
        return not form[0]
    orders = order_of(a), order_of(b)
    if INF not in orders:
        return orders[0] == orders[1] and not expand(difference, orders[0])
    if run(first_terms(difference, min(horizon(difference), _BEFORE_PROOF))):
        return False
    with budget(_PROOF_WORK) as search:
        if (proved := upcalls.vanishes(difference)) is not None:
            return proved
    # Without a proof, a term that differs still settles it.
    count, reached = _BEFORE_PROOF, terms.order
    with budget(_INSPECTION_WORK) as inspection, suppress(BudgetExceeded):
        while count < 2 * horizon(difference):
            terms = run(first_terms(difference, min(count, horizon(difference))))
            if terms or terms.order == INF:
                return not terms
            count, reached = 2 * count, terms.order
    effort = " within its budget of work, which fps.limits.effort raises"
    raise UndecidableError(
        f"the two series agree below {power_text(reached)}, but fps has no proof that they are "
        f"equal{effort * (search.fell_short or inspection.fell_short)}. "
        "Use f.agrees_with(g, n) to compare the terms below x^n."
    )
