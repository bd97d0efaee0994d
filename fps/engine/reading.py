"""How much to compute when a user reads a series."""

from math import ceil
from typing import Any

from flint import fmpq_poly

from fps.basics.exponents import INF, Exponent, power_text, whole
from fps.basics.forecast import Size, forecast
from fps.basics.numbers import factorial
from fps.basics.switch import threshold
from fps.engine import build, shortcuts, upcalls
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose
from fps.engine.nodes.arithmetic import Product
from fps.engine.nodes.leaves import Known, Rule, Stored, active_rules
from fps.engine.shortcuts import WORTHWHILE
from fps.engine.valuation import GLANCE, first_terms, horizon
from fps.errors import PrecisionError, UndecidableError, unrequested
from fps.kernels.block import Block, monomial
from fps.rings import ring_of
from fps.rings.ring import Scalar
from fps.settings import limits

# A forecast of growth samples no further than this, so that it stays cheap.
_LONGEST_SAMPLE = 4096

# A truncated series is probed for its end if so many terms are wanted. The first probe reads a
# number of terms that has about so many bits, and each further one four times as many.
_PROBED_SPAN, _FIRST_PROBE_BITS = 128, 6

# More than _RUN far reads, each within _NEAR of the last, are served by one expansion instead,
# unless that would have _LONGEST_RUN terms or more.
_RUN, _NEAR, _LONGEST_RUN = 16, 4, 20_000


def _next_length(node: Node, n: int) -> int:
    """The least of 16, 24, 32, 48, 64, ... above n, in longer steps while terms are cheap."""
    if n < 256 and not node.symbolic:
        rungs = (64, 256) if node.closed and not node.heavy else (16, 32, 64, 128, 256)
        return next(rung for rung in rungs if rung > n)
    unit = 1 << max(n.bit_length() - 2, 3)
    return max((n // unit + 1) * unit, 16)


def _input_orders(root: Node) -> list[Exponent]:
    orders = (node.order for node in walk(root, lambda node: node.order is None))
    return [order for order in orders if order is not None and order != INF] or [0]


class _AccessPattern:
    """How a series has been read so far."""

    def __init__(self, node: Node) -> None:
        self.lookahead = True
        self.last_far, self.streak = 0, 0


def _forecast(node: Node, span: int) -> None:
    """Refuse a very long expansion at once, if its first terms grow far too fast for the limit.

    The kernels make the closer calls, but only after the work that leads up to them.
    """

    def sample(stage: int) -> Size:
        p = expand(node, node.valuation_bound + stage).poly
        return ring_of(p).size(p)

    forecast(sample, min(span, limits.terms), letters=1 + node.symbolic, farthest=_LONGEST_SAMPLE)


def terms_below(node: Node, n: Exponent) -> Block:
    """A block that holds the terms below x^n and maybe more, or as many as there are."""
    cache = node.cache
    if cache is not None and cache[1] >= n:
        return cache[0]
    settle(node)
    if n <= node.valuation_bound:
        return expand(node, n)
    if node.order is None:
        span, shortest = ceil(n - node.valuation_bound), min(_input_orders(node))
        if n <= shortest:
            _forecast(node, span)
        # Find where a truncated series ends before its endless parts are taken all the way to n.
        far = span >= threshold(_PROBED_SPAN, 4) and n > 2 * shortest
        for shift in range(
            span.bit_length() - threshold(_FIRST_PROBE_BITS, 1) if far else 0, 1, -2
        ):
            probe = node.valuation_bound + (span >> shift)
            if (terms := expand(node, probe)).order < probe:
                return terms
    elif node.order < n:
        return expand(node, node.order)
    if not node.polynomial and (node.degree is None or node.symbolic):
        _forecast(node, ceil(n - node.valuation_bound))
    if cache is not None and not active_rules.get() and node.memo(_AccessPattern).lookahead:
        ahead = node.valuation_bound + _next_length(node, ceil(cache[1] - node.valuation_bound))
        if ahead > n:
            with unrequested():
                return expand(node, ahead)
            node.memo(_AccessPattern).lookahead = False
    return expand(node, n)


def terms_of_a_rule(node: Node, stop: int) -> tuple[int, list[Any]] | None:
    """An exponent and the coefficients from there to before x^stop, if a compiled rule lists them.

    That spares making a block, which takes longer than a simple rule does.
    """
    start, rule = 0, node.series if isinstance(node, Stored) else node
    match rule:
        case Product(Known(terms), Rule() as rest) if terms.whole and not terms.step:
            if terms.order == INF and terms and terms.lead == 1:
                start, rule = whole(terms.start), rest
    if (
        not isinstance(rule, Rule)
        or not rule.first_terms
        or stop - start < threshold(WORTHWHILE, 4)
    ):
        return None
    if rule.recurrence and upcalls.rewritten(rule, stop - start):
        return None
    return None if (listed := rule.first_terms(stop - start)) is None else (start, listed)


def past_the_order(exponent: Exponent, order: Exponent) -> PrecisionError:
    return PrecisionError(
        f"the coefficient of {power_text(exponent)} is unknown: a truncated input limits this "
        f"series to O({power_text(order)}). Give more terms."
    )


def coefficient(node: Node, exponent: Exponent, egf: bool = False) -> Scalar:
    """The coefficient of x^exponent, times exponent! if `egf`."""
    cache = node.cache
    if cache is not None and cache[1] > exponent:
        terms = cache[0]
    elif type(node) is Rule and type(exponent) is int and exponent >= 0:
        terms = monomial(node.value(exponent), exponent)
    elif (value := far_coefficient(node, exponent, egf)) is not None:
        return value
    else:
        terms = terms_below(node, exponent // 1 + 1)
    if terms.order <= exponent:
        raise past_the_order(exponent, terms.order)
    value = terms.coefficient(exponent)
    return value * factorial(whole(exponent)) if egf and value else value


def far_coefficient(node: Node, n: Exponent, egf: bool) -> Scalar | None:
    """One term without those before it, if a shortcut has it and it is not one of a run."""
    if type(n) is not int or n < threshold(shortcuts.FAR, 3) or node.order != INF:
        return None
    if node.cache is not None and 2 * node.cache[1] > n:
        return None
    pattern = node.memo(_AccessPattern)
    pattern.streak = pattern.streak + 1 if abs(n - pattern.last_far) <= _NEAR else 0
    pattern.last_far = n
    if pattern.streak > _RUN and n < _LONGEST_RUN:
        return None
    settle(node)
    return run(shortcuts.far_term(node, n, egf))


def holds_symbols(node: Node) -> bool:
    """Whether a settled node is seen to have parameters or irrational constants. A rule shows them
    only in its terms, so some of those are read."""
    if node.symbolic or node.valuation_bound == INF:
        return node.symbolic
    return type(expand(node, node.valuation_bound + GLANCE).poly) is not fmpq_poly


def order_of(node: Node) -> Exponent:
    """Where the known terms end: INF if nowhere."""
    if node.order is not None:
        return node.order
    settle(node)
    if node.valuation_bound == INF:
        return INF
    width = GLANCE // 2
    while True:
        n = node.valuation_bound + width
        terms = expand(node, n)
        if terms.order < n or terms.order == INF:
            return terms.order
        if width > horizon(node) * max(node.stride, 1):
            if not terms or (n > 2 * max(_input_orders(node)) and _hides_its_end(node)):
                raise UndecidableError(
                    f"the order depends on a first nonzero term, but none is below {power_text(n)}"
                )
        width *= 2


def _hides_its_end(root: Node) -> bool:
    """Whether a truncated part acts only through a series that may be zero in disguise."""
    for node in walk(root, lambda node: node.order is None):
        if node.order is None and not node.unknowns and type(node) in (Product, Compose):
            others = [child for child in node.children if child.order == INF]
            if type(node) is Compose:
                others = [build.derivative(node.children[0])] * (node.children[0] in others)
            for other in others:
                if not (terms := run(first_terms(other, horizon(other)))) and terms.order != INF:
                    return True
    return False
