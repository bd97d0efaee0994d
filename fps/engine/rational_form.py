"""Rational functions as exact quotients of polynomials."""

from fps.engine.node import Node, Quotient, walk
from fps.kernels.block import ONE, ZERO, Block, block, multiply
from fps.kernels.exponents import INF, gcd
from fps.kernels.param_poly import cancel
from fps.kernels.parametric import ring_of
from fps.kernels.powers import power
from fps.kernels.rationals import QQ


def rational_form(root: Node) -> Quotient | None:
    """The numerator and denominator, if the graph shows that it is a rational function.

    The denominator starts with 1, and is exactly 1 for a polynomial.
    """
    if root.degree is None:
        return None
    if "quotient" not in root.notes:
        found: dict[Node, Quotient | None] = {}
        for node in walk(root, lambda node: "quotient" not in node.notes):
            if "quotient" in node.notes:
                found[node] = node.notes["quotient"]
                continue
            parts = [part for child in node.children if (part := found[child])]
            result = node.quotient(parts) if len(parts) == len(node.children) else None
            found[node] = result and _reduced(*result)
        root.notes["quotient"] = found[root]
    form: Quotient | None = root.notes["quotient"]
    return form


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
        if ring_of(p, q) is QQ:
            common = p.gcd(q)
            p, q = p // common, q // common
        else:
            p, q = cancel(p, q)
        top, bottom = block(p, top.start, step), block(q, bottom.start, step)
    unit = power(block(bottom.poly.truncate(1), bottom.start), -1, INF)
    return multiply(top, unit), multiply(bottom, unit) if bottom.step else ONE
