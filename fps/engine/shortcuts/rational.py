"""A rational function is one short division, however it was written.

One far term takes O(log n) products, by Bostan and Mori, "A simple and fast algorithm for computing
the N-th term of a linearly recurrent sequence" (2021).
"""

from collections.abc import Callable

from flint import fmpq

from fps.basics.exponents import Exponent, gcd, slots
from fps.basics.numbers import factorial
from fps.basics.switch import threshold
from fps.engine.node import Node, Task, done
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.kernels import bostan_mori, operations
from fps.kernels.block import ONE, Block, block
from fps.rings.ring import Poly, Scalar

# Beyond this degree or size of graph, the gcds of the exact form cost more than they can save.
_LARGEST_DEGREE, _LARGEST_SIZE = 20_000, 2000

# Finding the exact form is repaid only by this many terms, and this many for each unit of degree.
_LEAST_TERMS, _TERMS_PER_DEGREE = 200, 4

# Negative powers beyond this one are left to Gould's recurrence, which never expands the power.
_HIGH_POWER = 16


def _applies(node: Node, span: Exponent) -> bool:
    if node.degree is None or node.symbolic or not node.closed or node.size > _LARGEST_SIZE:
        return False
    repaid = threshold(_TERMS_PER_DEGREE) * node.degree <= span
    return repaid and node.degree <= _LARGEST_DEGREE * max(node.stride, 1)


def _has_own_recurrence(node: Node) -> bool:
    """Whether it is, or has as a factor, a high negative power of a polynomial."""
    factors = node.children if type(node) is Product else (node,)
    return any(
        type(f) is Power and type(f.base) is Known and f.exponent < -threshold(_HIGH_POWER, 4)
        for f in factors
    )


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    if node.polynomial or (type(node) is Sum and len(node.terms) == 1):
        return done(None)
    if (
        n < threshold(_LEAST_TERMS)
        or _has_own_recurrence(node)
        or not _applies(node, n - node.valuation_bound)
        or (form := rational_form(node)) is None
    ):
        return done(None)
    top, bottom = form
    if bottom is ONE or top.start >= n:
        return done(top.cut(n) if bottom is ONE else top.limit(n))
    step = gcd(top.step, bottom.step)
    p, q = top.spread(top.start, step, n), bottom.spread(0, step, n - top.start)
    return done(block(operations.divide(p, q, slots(n - top.start, step)), top.start, step, n))


def far_term(node: Node, n: int, egf: bool) -> Task[Scalar | None]:
    value = term_in(node, n, lambda p: p)
    return done(value * factorial(n) if egf and value else value)


def term_in(node: Node, n: int, image: Callable[[Poly], Poly]) -> Scalar | None:
    """Coefficient n, from the images of the numerator and denominator in some ring."""
    if type(node) is not Known and not _applies(node, n):
        return None
    if (form := rational_form(node)) is None:
        return None
    top, bottom = form
    if bottom is ONE or n < top.start:
        return top.coefficient(n)
    step = gcd(top.step, bottom.step)
    index, rest = divmod(n - top.start, step)
    p, q = image(top.spread(top.start, step)), image(bottom.spread(0, step))
    return fmpq() if rest else bostan_mori.term(p, q, index)
