"""The exponential of an integral, as in the Euler transform, without forming the integral."""

from math import ceil

from flint import fmpq_poly

from fps.engine.analytic import Function
from fps.engine.node import Node, Task
from fps.engine.termwise import Integral
from fps.kernels.block import Block, block
from fps.kernels.exponents import Exponent, gcd, slots
from fps.kernels.integer_exp import integer_exp


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    if type(node) is not Function or node.args[0] != "exp" or not node.whole:
        return None
    if type(integral := node.children[0]) is not Integral:
        return None
    slope: Block = (yield integral.children[0], ceil(n) - 1).shift(1)
    if not slope or type(slope.poly) is not fmpq_poly:
        return None
    step, order = gcd(slope.start, slope.step), min(n, slope.order)
    found = integer_exp(slope.spread(0, step) / step, slots(order, step))
    return None if found is None else block(found, 0, step, order)
