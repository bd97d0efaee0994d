"""From a node to Python numbers."""

from typing import Any

from flint import fmpq, fmpq_poly

from fps.engine import shortcuts
from fps.engine.evaluate import run, settle
from fps.engine.node import Node
from fps.engine.reading import beyond, terms_below
from fps.errors import DomainError
from fps.kernels import termwise
from fps.kernels.block import Block
from fps.kernels.exponents import power_text, slots
from fps.kernels.numbers import factorial, factorial_bits, quotient, to_number
from fps.kernels.parametric import PARAMETRIC
from fps.settings import check_count, check_size


def values(node: Node, first: int, stop: int, egf: bool = False) -> list[Any]:
    """Coefficients first to stop - 1: Python numbers, or the ring's own where they are symbolic."""
    settle(node)
    if stop <= first:
        return []
    if node.order is not None and node.order <= stop - 1:
        raise beyond(max(first, -(-node.order // 1)), node.order)
    check_count(stop - first)
    if egf and (direct := run(shortcuts.egf_terms(node, stop))) is not None:
        weight, integers = direct
        if weight == 1:
            return list(map(int, integers))
        return [quotient(value * weight.p, weight.q) if value else 0 for value in integers]
    terms = terms_below(node, stop)
    if terms.order <= stop - 1:
        raise beyond(max(first, -(-terms.order // 1)), terms.order)
    if not terms.whole:
        terms = _whole_part(terms.cut(stop))
    result: list[Any] = [0] * (stop - first)
    if terms and terms.start < stop and terms.last >= first:
        step = terms.step or 1
        low, high = slots(first - terms.start, step), slots(stop - terms.start, step)
        found = _convert(terms, low, min(high, len(terms.poly)), egf)
        offset = terms.start + low * step - first
        result[offset : offset + step * len(found) : step] = found
    return result


def _whole_part(terms: Block) -> Block:
    if not terms.whole:
        culprit = next(e for e, _ in terms.terms() if e.denominator > 1)
        raise DomainError(
            f"the series has a term in {power_text(culprit)}, which a list by whole powers would "
            f"leave out. Read f[Fraction({culprit.numerator}, {culprit.denominator})], or "
            "substitute a power of x first."
        )
    return terms


def _convert(terms: Block, low: int, high: int, egf: bool) -> list[Any]:
    p, start = terms.poly, terms.start + low * terms.step
    if egf:
        check_size(high - low, factorial_bits(start + (high - low) * terms.step) // 2)
    if type(p) is not fmpq_poly:
        found = PARAMETRIC.coefficients(p.truncate(high))[low:]
        if egf:
            found = [c * factorial(start + i * terms.step) for i, c in enumerate(found)]
        return [to_number(c) if type(c) is fmpq else c for c in found]
    top, bottom = p.numer(), p.denom()
    numerators = (top if high - low == len(top) else top.truncate(high).right_shift(low)).coeffs()
    if egf:
        pairs = termwise.egf_fractions(numerators, bottom, start, terms.step)
        return [quotient(*pair) for pair in pairs]
    if bottom == 1:
        return list(map(int, numerators))
    return [quotient(value, bottom) for value in numerators]
