"""Terms c(k) x^s(k) (A + B x^m(k))^e, as in sums over the largest part of a composition.

Expanded in powers of B/A, the sum over k comes first and is sparse, and the one over those powers
has the short ratio B/A.
"""

from collections.abc import Iterator
from math import ceil

from fps.basics.numbers import to_number
from fps.engine import build
from fps.engine.evaluate import expand, settle
from fps.engine.nodes.leaves import Known
from fps.engine.sums import monomials
from fps.engine.sums.schemes import ratios
from fps.engine.sums.schemes.job import Job, Outcome
from fps.errors import FPSError
from fps.expressions import structure
from fps.expressions.tree import Add, Rational
from fps.kernels.block import ONE
from fps.kernels.sieve import Copies, sieve

# A whole power up to this one has too few terms in B/A for the scheme to be of use.
_SMALL_POWER = 2


def add_up(job: Job) -> Outcome:
    match monomials.split(job.term, job.index):
        case (weight, shift), fixed, [(Add(terms), Rational(e))]:
            moving = [term for term in terms if job.index in term.free]
        case _:
            return None
    if len(moving) != 1 or len(terms) == 1:
        return None
    (c, stride), b, others = monomials.split(moving[0], job.index)
    if others or job.index in c.free or (e.q == 1 and 0 <= e <= _SMALL_POWER):
        return None
    a = job.node(Add(tuple(term for term in terms if term is not moving[0])))
    b_node, outside = job.node(structure.times(c, b)), job.node(fixed)
    if any(node.unknowns or node.degree is None for node in (a, b_node)) or outside.unknowns:
        return None
    for node in (a, b_node, outside):
        settle(node)
    shifts, strides = job.column(shift, job.ks), job.column(stride, job.ks)
    head, n = expand(a, 1), ceil(job.n - outside.valuation_bound)
    integral = {*map(type, shifts + strides)} == {int}
    if not integral or not head or head.start or b_node.valuation_bound < 0:
        return None
    rows = [row for row in zip(job.column(weight, job.ks), shifts, strides) if row[2] > 0]
    left = [k for k, m in zip(job.ks, strides) if m <= 0]

    def steps() -> Iterator[ratios.RatioStep]:
        active, j = rows, 0
        while active := [row for row in active if row[1] + j * row[2] < n]:
            weights, places = [row[0] for row in active], [s + j * m for _, s, m in active]
            sparse = sieve(ONE, Copies(weights, places, [1] * len(places)), n).exact()
            ratio = [(build.scale(b_node, (e - j + 1) / j), 1), (a, -1)] if j else []
            yield ratios.RatioStep(ratio, [(Known(sparse), 1)])
            j += 1

    try:
        factor = build.multiply(outside, build.power(a, to_number(e)))
        return [build.multiply(factor, node) for node in ratios.nested(steps(), n)], left
    except FPSError:
        return None
