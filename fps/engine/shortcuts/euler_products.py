"""The exponential of an integral, as in the Euler transform, without forming the integral."""

from math import ceil

from flint import fmpq_poly

from fps.basics.exponents import Exponent, gcd, slots, whole
from fps.engine.node import Node, Task
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.termwise import Integral
from fps.kernels.block import Block, block
from fps.kernels.integer_exp import integer_exp


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    match node:
        case Function(Integral(integrand), "exp") if node.whole:
            slope: Block = (yield integrand, ceil(n) - 1).shift(1)
        case _:
            return None
    step, order = gcd(slope.start, slope.step) if slope else 1, min(n, slope.order)
    if not slope or not isinstance(p := slope.spread(0, step), fmpq_poly):
        return None
    found = integer_exp(p / whole(step), slots(order, step))
    return None if found is None else block(found, 0, step, order)
