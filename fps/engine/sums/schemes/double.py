"""Terms that are finite sums over j of c(k,j) x^s(k,j) g^e(k,j), with the two sums exchanged.

The terms with one power of g make a polynomial in x, so the whole is a polynomial in g.
"""

from collections import defaultdict

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.numbers import rational_poly
from fps.engine import build
from fps.engine.compiled.arithmetic import bits_of
from fps.engine.evaluate import settle
from fps.engine.nodes.leaves import UNITY
from fps.engine.sums import monomials
from fps.engine.sums.partial_sums import PolynomialIn
from fps.engine.sums.schemes.job import Job, Outcome
from fps.expressions.compiler import note_backwards, within
from fps.expressions.structure import is_whole, times
from fps.expressions.tree import ONE, ZERO, Add, RangeFold
from fps.kernels.block import Block, block
from fps.rings.ring import Operand
from fps.settings import check_memory

# Horner's rule takes a product for each power of g, so at least one in so many must occur.
_POWERS_PER_USE = 4
# A coefficient in the table takes about so many bits besides its digits.
_BITS_OF_AN_ENTRY = 1000


def _polynomial(terms: dict[int, Operand]) -> Block:
    start = min(terms, default=0)
    dense = [terms.get(s, 0) for s in range(start, max(terms, default=0) + 1)]
    whole = [c for c in dense if isinstance(c, int)]
    p = fmpq_poly(fmpz_poly(whole)) if len(whole) == len(dense) else rational_poly(map(fmpq, dense))
    return block(p, start, 1)


def add_up(job: Job) -> Outcome:
    (weight, shift), fixed, rest = monomials.split(job.term, job.index)
    sums = [base for base, e in rest if isinstance(base, RangeFold) and e == ONE]
    if len(sums) != 1 or (inner := sums[0]).product or not inner.first or not inner.last:
        return None
    (own_weight, own_shift), own_fixed, own_rest = monomials.split(inner.body, inner.symbol)
    _, more_fixed, more_rest = monomials.split(own_fixed, job.index)
    powers = [pair for pair in (*rest, *own_rest, *more_rest) if pair[0] is not inner]
    bases = {base for base, _ in powers}
    exponent, shift = Add(tuple(e for _, e in powers)) if powers else ZERO, Add((shift, own_shift))
    if len(bases) > 1 or any(base.free & {job.index, inner.symbol} for base in bases):
        return None
    if not (weight.numeric and own_weight.numeric and is_whole(exponent) and is_whole(shift)):
        return None
    g, outside = job.node(bases.pop()) if bases else UNITY, job.node(times(fixed, more_fixed))
    settle(base := job.view(g))
    settle(factor := job.view(outside))
    if not 0 <= (valuation := base.valuation_bound) < job.n:
        return None
    table: defaultdict[int, dict[int, Operand]] = defaultdict(dict)
    bits = 0
    for k, scale in zip(job.ks, job.column(weight, job.ks)):
        at = job.at(k)
        first, last = (job.values.integer(end, at, "a range") for end in (inner.first, inner.last))
        if last < first - 1:
            note_backwards(inner)
        within(inner, last - first + 1, at)
        js = range(first, last + 1)
        columns = (job.values.column(u, inner.symbol, js, at) for u in (shift, exponent))
        n = job.n - factor.valuation_bound
        kept = {j: (s, e) for j, s, e in zip(js, *columns) if e < 0 or s + e * valuation < n}
        js = range(min(kept, default=0), max(kept, default=-1) + 1)
        for j, c in zip(js, job.values.column(own_weight, inner.symbol, js, at)):
            if c and j in kept:
                s, e = kept[j]
                table[e][s] = table[e].get(s, 0) + scale * c
                bits += _BITS_OF_AN_ENTRY + bits_of(c)
        check_memory(bits)
    low, high = min(table or [0]), max(table or [0])
    if high - low > _POWERS_PER_USE * len(table) or (low < 0 and valuation):
        return None
    if any(max(terms) - min(terms) > max(job.n, -job.n) + len(terms) for terms in table.values()):
        return None
    coefficients = [_polynomial(table[e]) for e in range(low, high + 1)]
    total = build.multiply(build.power(g, low), PolynomialIn(g, coefficients))
    return [build.multiply(outside, total)], []
