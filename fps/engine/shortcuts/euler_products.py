"""Euler products: exp(integral of f) straight from f, and single partition numbers.

Those come from FLINT, by Johansson, "Efficient implementation of the Hardy-Ramanujan-Rademacher
formula" (2012).
"""

from math import ceil, isqrt

from flint import fmpq, fmpz

from fps.basics.budget import spend
from fps.basics.exponents import Exponent
from fps.basics.flint_state import free_tables_with_thread
from fps.basics.numbers import factorial
from fps.engine.node import Node, Task, done
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Power
from fps.engine.nodes.leaves import Pentagonal, Stored
from fps.engine.nodes.termwise import Integral
from fps.kernels import composition
from fps.kernels.block import Block
from fps.rings.ring import Scalar
from fps.settings import check_number


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    match node:
        case Function(Integral(integrand), "exp"):
            return composition.exp_of_integral((yield integrand, ceil(n) - 1).shift(1), n)
    return None


def far_term(node: Node, n: int, egf: bool) -> Task[Scalar | None]:
    match node:
        case Power(Pentagonal() | Stored(Pentagonal()), -1):
            # p(n) has about 3.7 sqrt(n) bits.
            check_number(4 * isqrt(n), "this partition number")
            spend(20 * isqrt(n))
            free_tables_with_thread()
            return done(fmpq(fmpz(n).partitions_p() * (factorial(n) if egf else 1)))
    return done(None)
