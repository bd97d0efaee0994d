"""Terms c(k) x^s(k) (a(k) + b(k) x^m(k))^e(k), whose coefficients are added up as they are made."""

from flint import fmpq

from fps.engine import build
from fps.engine.sums import monomials
from fps.engine.sums.partial_sums import BinomialSum
from fps.engine.sums.schemes.job import Job, Outcome
from fps.expressions.tree import Add
from fps.kernels.binomial_sums import BinomialTerm


def add_up(job: Job) -> Outcome:
    match monomials.split(job.term, job.index):
        case (weight, shift), fixed, [(Add(terms) as base, e)] if job.index in base.free:
            moving = [monomials.monomial(term) for term in terms if not term.numeric]
        case _:
            return None
    if len(moving) != 1 or moving[0] is None or len(terms) == 1:
        return None
    columns = weight, shift, Add(tuple(term for term in terms if term.numeric)), *moving[0], e
    if not all(term.numeric for term in columns):
        return None
    rows, left = [], []
    for k, c, *numbers in zip(job.ks, *(job.column(term, job.ks) for term in columns)):
        row = BinomialTerm(fmpq(c), *map(int, numbers))
        if list(row[1:]) != numbers or row.stride < 1 or not row.a or (row.e < 0 and row.a**2 > 1):
            left.append(k)
        elif c:
            rows.append(row)
    return ([build.multiply(job.node(fixed), BinomialSum(rows))], left) if rows else None
