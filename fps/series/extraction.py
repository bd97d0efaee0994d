"""Reading the coefficients of a node as lists of Python numbers."""

from math import ceil

from flint import fmpq

from fps.basics.exponents import INF, Exponent, checked, power_text, slots, whole
from fps.basics.numbers import Number, factorial_bits, quotient, to_integer, to_number, to_rational
from fps.engine import shortcuts
from fps.engine.evaluate import run, settle
from fps.engine.node import Node
from fps.engine.reading import order_of, past_the_order, terms_below, terms_of_a_rule
from fps.errors import DomainError
from fps.kernels.block import Block
from fps.rings import ring_of
from fps.rings.ring import Scalar
from fps.settings import check_count, check_size


def exponent(value: object) -> Exponent:
    return value if type(value) is int else checked(to_number(to_rational(value, "an exponent")))


def indices(node: Node, n: slice) -> range:
    first = 0 if n.start is None else to_integer(n.start, "a slice's start")
    step = 1 if n.step is None else to_integer(n.step, "a slice's step")
    if step < 1:
        raise DomainError("a slice's step must be positive")
    if n.stop is not None:
        return range(first, to_integer(n.stop, "a slice's end"), step)
    if (order := order_of(node)) == INF:
        raise DomainError("this series is endless, so a slice of it needs an end")
    return range(first, ceil(order), step)


def check_known(node: Node, first: int, stop: int) -> None:
    if node.order is not None and node.order <= stop - 1:
        raise past_the_order(max(first, ceil(node.order)), node.order)


def numbers_of_a_rule(node: Node, first: int, stop: int) -> list[Number] | None:
    """Coefficients first to stop - 1, if a compiled rule lists them."""
    settle(node)
    check_count(stop - first)
    if stop <= first or not (listing := terms_of_a_rule(node, stop)):
        return None
    start, terms = listing
    del terms[: max(first - start, 0)]
    if set(map(type, terms)) != {int}:
        terms = [to_number(c) if type(c) is fmpq else int(c) for c in terms]
    terms[:0] = [0] * (start - first)
    return terms


def values(node: Node, first: int, stop: int, egf: bool = False) -> list[Number | Scalar]:
    """Coefficients first to stop - 1: Python numbers, or the ring's own where they are symbolic."""
    settle(node)
    if stop <= first:
        return []
    check_known(node, first, stop)
    check_count(stop - first)
    if egf and (direct := run(shortcuts.egf_terms(node, stop))) is not None:
        weight, integers = direct
        if weight == 1:
            return list(map(int, integers))
        return [quotient(value * weight.p, weight.q) if value else 0 for value in integers]
    return listed(terms_below(node, stop), first, stop, egf)


def listed(terms: Block, first: int, stop: int, egf: bool) -> list[Number | Scalar]:
    """What `values` gives, from a block of terms that is already computed."""
    if terms.order <= stop - 1:
        raise past_the_order(max(first, ceil(terms.order)), terms.order)
    if not terms.whole and not (terms := terms.cut(stop)).whole:
        culprit = next(e for e, _ in terms.terms() if e.denominator > 1)
        raise DomainError(
            f"the series has a term in {power_text(culprit)}, which a list by whole powers would "
            f"leave out. Read f[Fraction({culprit.numerator}, {culprit.denominator})], or "
            "substitute a power of x first."
        )
    result: list[Number | Scalar] = [0] * (stop - first)
    if terms and terms.start < stop and terms.last >= first:
        step = whole(terms.step) or 1
        low, high = slots(first - terms.start, step), slots(stop - terms.start, step)
        entries = _convert(terms, low, min(high, len(terms.poly)), egf)
        if len(entries) == stop - first:
            return entries
        offset = whole(terms.start) + low * step - first
        result[offset : offset + step * len(entries) : step] = entries
    return result


def _convert(terms: Block, low: int, high: int, egf: bool) -> list[Number | Scalar]:
    ring, start, step = ring_of(terms.poly), whole(terms.start), whole(terms.step)
    if not egf:
        return ring.values(terms.poly, low, high)
    if ring.grows:
        check_size(high - low, factorial_bits(start + high * step) // 2)
    return ring.egf_values(terms.poly, low, high, start, step)
