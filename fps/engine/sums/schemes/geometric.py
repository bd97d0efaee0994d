"""Terms c(k) h g^k: the polynomial with coefficients c(k), composed with g."""

from flint import fmpq

from fps.engine import build
from fps.engine.nodes.leaves import VARIABLE, Known
from fps.engine.sums import monomials
from fps.engine.sums.graph_exprs import Graph
from fps.engine.sums.schemes.job import Job, Outcome
from fps.expressions import structure
from fps.kernels.block import from_coefficients


def add_up(job: Job) -> Outcome:
    (weight, shift), fixed, rest = monomials.split(job.term, job.index)
    first, ratio = job.node(fixed), build.constant(fmpq(1))
    for base, exponent in (*rest, (Graph(VARIABLE), shift)):
        p = structure.polynomial(exponent, job.index, job.around)
        if job.index in base.free or p is None or len(p) > 2 or p.denom() != 1:
            return None
        node = job.node(base)
        first = build.multiply(first, build.power(node, int(p(job.ks[0]))))
        ratio = build.multiply(ratio, build.power(node, int(p[1]) * job.ks.step))
    weights = from_coefficients([fmpq(1) * c for c in job.column(weight, job.ks)])
    return [build.multiply(first, build.compose(Known(weights), ratio))], []
