"""Rational functions as exact quotients of polynomials."""

from fps.basics.exponents import INF, gcd
from fps.engine.node import Node, Quotient, walk
from fps.kernels.block import ONE, ZERO, Block, block, multiply
from fps.kernels.powers import power
from fps.rings import ring_of


def rational_form(root: Node) -> Quotient | None:
    """The numerator and denominator, if the graph shows that it is a rational function.

    The denominator starts with 1, and is exactly 1 for a polynomial.
    """
    return None if root.degree is None else root.memo(_form)


def _form(root: Node) -> Quotient | None:
    forms: dict[Node, Quotient | None] = {}
    for node in walk(root, lambda node: not node.knows(_form)):
        if node.knows(_form):
            forms[node] = node.memo(_form)
            continue
        parts = [part for child in node.children if (part := forms[child])]
        result = node.quotient(parts) if len(parts) == len(node.children) else None
        forms[node] = result and _reduced(*result)
    return forms[root]


def _reduced(top: Block, bottom: Block) -> Quotient | None:
    if bottom is ONE:
        return top, bottom
    if not bottom:
        return None
    if not top:
        return ZERO, ONE
    if top.step and bottom.step:
        step = gcd(top.step, bottom.step)
        p, q = top.spread(top.start, step), bottom.spread(bottom.start, step)
        p, q = ring_of(p, q).cancel(p, q)
        top, bottom = block(p, top.start, step), block(q, bottom.start, step)
    unit = power(block(bottom.poly.truncate(1), bottom.start), -1, INF)
    return multiply(top, unit), multiply(bottom, unit) if bottom.step else ONE
