"""The bounded search for a first nonzero term."""

from fps.basics.exponents import INF, Exponent, power_text
from fps.engine import upcalls
from fps.engine.node import Node, Task
from fps.engine.rational_form import rational_form
from fps.errors import UndecidableError
from fps.kernels.block import Block
from fps.kernels.powers import no_leading_term
from fps.settings import limits

# A first look at a series reads this many terms, before any costlier method is tried.
GLANCE = 16

# A search is this many times shorter where terms hold parameters, or else are heavy.
_SYMBOLIC_COST, _HEAVY_COST = 32, 4


def horizon(node: Node) -> int:
    """How many terms a search inspects: fewer where each costs more, so that it ends quickly."""
    cost = _SYMBOLIC_COST if node.symbolic else _HEAVY_COST if node.heavy else 1
    return max(limits.search // cost, 1)


def first_terms(node: Node, count: int) -> Task[Block]:
    """A block with the first nonzero term, if within `count` strides of the valuation bound."""
    yield node, -INF
    terms: Block = yield node, node.valuation_bound
    width = 1
    while not terms and terms.order != INF:
        n = node.valuation_bound + min(width, count) * max(node.stride, 1)
        terms = yield node, n
        if terms.order < n or width >= count:
            break
        width *= 2 if width > GLANCE else 4
    return terms


def valuation(node: Node) -> Task[Exponent]:
    """The exponent of the first nonzero term, or INF if the series is provably zero."""
    yield node, -INF
    if node.valuation_is_exact:
        return node.valuation_bound
    if factors := node.factors():
        total: Exponent = 0
        for factor, multiplicity in factors:
            total += multiplicity * (yield valuation(factor))
        return total
    terms: Block = yield first_terms(node, min(horizon(node), GLANCE))
    if terms or terms.order == INF:
        return terms.start
    if form := rational_form(node):
        return form[0].start
    if upcalls.vanishes(node):
        return INF
    terms = yield from first_terms(node, horizon(node))
    if terms or terms.order == INF:
        return terms.start
    if node.order != INF and (yield node, terms.order + 1).order <= terms.order:
        raise no_leading_term(terms.order)
    raise UndecidableError(
        f"the first nonzero term is needed, but there is none below {power_text(terms.order)}. "
        "The series may be zero in disguise; if it is not, raise fps.limits.search."
    )
