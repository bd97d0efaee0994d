"""Terms that are cheap multiples of the one before, as in q-series and nested products.

The sum is put in Horner's form r0 (w0 + r1 (w1 + ...)). The ratios r come from powers of a fixed
series and from products whose limits move with the index, and the weights w are the other factors.
"""

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from typing import NamedTuple, TypeAlias

from flint import fmpq

from fps.basics.exponents import INF, whole
from fps.engine import build
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.engine.sums import monomials
from fps.engine.sums.partial_sums import HornerSum
from fps.engine.sums.schemes.job import Job, Outcome
from fps.engine.valuation import valuation
from fps.errors import FPSError
from fps.expressions import structure
from fps.expressions.compiler import Bindings, note_backwards
from fps.expressions.tree import Expr, Pow, RangeFold
from fps.kernels.block import Block, monomial
from fps.kernels.nested_sums import HornerLevel

# Series to whole powers.
Factors: TypeAlias = list[tuple[Node, int]]

# A longer product in the first term stays one node. No later term may add more than _MOST_NEW.
_MOST_FIRST, _MOST_NEW = 32, 999
# A factor to a higher power is raised to it, instead of being listed that many times.
_MOST_REPEATS = 4


class RatioStep(NamedTuple):
    """A term is its weight times its own ratio and all those before."""

    ratio: Factors
    weight: Factors


class _Unfit(FPSError):
    """The terms turn out not to have the form that this scheme needs."""


def add_up(job: Job) -> Outcome:
    (weight, shift), fixed, rest = monomials.split(job.term, job.index)
    if not structure.is_whole(shift) and structure.polynomial(shift, job.index, job.around) is None:
        return None
    growing = [(base, e, ratio) for base, e in rest if (ratio := _ratios(job, base, e))]
    others = [(base, e) for base, e in rest if all(base is not b for b, _, _ in growing)]
    if not growing:
        return None

    def steps() -> Iterator[RatioStep]:
        before = None
        for k, c, s in zip(job.ks, job.column(weight, job.ks), job.column(shift, job.ks)):
            own: Factors = [(Known(monomial(fmpq(1) * c, _integer(s))), 1)]
            own += [pair for factor in others for pair in _factors(job, *factor, job.at(k))]
            ratio = [pair for *_, find in growing for pair in find(before, k)]
            yield RatioStep(ratio if before is not None else [*ratio, (job.node(fixed), 1)], own)
            before = k

    try:
        return nested(steps(), ceil(job.n)), []
    except FPSError:
        return None  # Taking the terms one by one avoids the error or names its cause.


def _integer(value: object) -> int:
    if isinstance(value, fmpq) and value.q == 1:
        return int(value.p)
    if not isinstance(value, int):
        raise _Unfit
    return value


def _factors(job: Job, base: Expr, exponent: Expr, at: Bindings, sign: int = 1) -> Factors:
    e = job.values.value(exponent, at)
    if isinstance(e, fmpq) and e.q == 1:
        return [(job.values.node(base, at), sign * int(e.p))]
    return [(job.values.node(Pow(base, exponent), at), sign)]


def _ratios(job: Job, base: Expr, exponent: Expr) -> Callable[[int | None, int], Factors] | None:
    """A function of (before, k) that gives base^exponent at k, over its value at any `before`."""
    if job.index not in base.free and structure.is_whole(exponent):
        node, exponents = job.node(base), dict(zip(job.ks, job.column(exponent, job.ks)))

        def of_a_power(before: int | None, k: int) -> Factors:
            now, then = (0 if i is None else _integer(exponents[i]) for i in (k, before))
            if node.valuation_bound == INF:
                raise _Unfit
            return [(node, now - then)]

        return of_a_power
    if not isinstance(base, RangeFold) or not base.product or base.first is None:
        return None
    if job.index in base.body.free | exponent.free or not structure.is_whole(exponent):
        return None
    fold, lowest = base, base.first

    def span(k: int) -> tuple[int, int | None]:
        first = job.values.integer(lowest, job.at(k), "a range")
        last = fold.last and job.values.integer(fold.last, job.at(k), "a range")
        if isinstance(last, int) and last < first - 1:
            note_backwards(fold)
        return first, max(last + 1, first) if isinstance(last, int) else None

    def of_a_product(before: int | None, k: int) -> Factors:
        e, (first, stop) = job.values.integer(exponent, job.around, "a power"), span(k)
        if before is None and (stop is None or stop - first > _MOST_FIRST):
            return [(job.node(fold, k), e)]
        old_first, old_stop = (first, first) if before is None else span(before)
        added = range(old_stop or 0, stop or 0)
        if first < old_first or not 0 <= added.stop - added.start <= _MOST_NEW:
            raise _Unfit
        ratio = []
        for js, sign in ((added, e), (range(old_first, first), -e)):
            for j in js:
                for factor in structure.power_factors(fold.body):
                    ratio += _factors(job, *factor, {**job.around, fold.symbol: j}, sign)
        return ratio

    return of_a_product


def nested(steps: Iterator[RatioStep], n: int) -> list[Node]:
    """The sum below x^n as one node, or none if it has no terms there."""
    levels: list[tuple[RatioStep, int]] = []
    reached: int | None = 0
    for step in steps:
        gained, own = _valuation(step.ratio), _valuation(step.weight)
        # After a ratio of 0, the rest is looked at only for a division by 0.
        if (reached := None if reached is None or gained is None else reached + gained) is not None:
            levels.append((step, n if own is None else reached + own))
    while levels and levels[-1][1] >= n:
        levels.pop()
    inside_out, low = [], n
    for step, start in reversed(levels):
        low = min(low, start)
        weight = _blocks(step.weight, n - low) if start < n else ([], [])
        inside_out.append(HornerLevel(*_blocks(step.ratio, n - low), *weight, min(start, n)))
    return [HornerSum(inside_out[::-1], n)] if inside_out else []


def _valuation(factors: Factors) -> int | None:
    """The valuation of their product, or None if that is 0."""
    total: int | None = 0
    for node, e in factors:
        if node.unknowns or node.order != INF:
            raise _Unfit
        v = node.valuation_bound if type(node) is Known else run(valuation(node))
        if not node.whole or (v == INF and e < 0):
            raise _Unfit
        if e and total is not None:
            total = None if v == INF else total + e * whole(v)
    return total


def _blocks(factors: Factors, length: int) -> tuple[list[Block], list[Block]]:
    """The factors of the numerator and the denominator, moved to x^0 and cut to that length."""
    sides: tuple[list[Block], list[Block]] = [], []
    for node, e in factors:
        if abs(e) > _MOST_REPEATS:
            node, e = build.power(node, abs(e)), 1 if e > 0 else -1
        form: Sequence[Block] | None = [node.block] if type(node) is Known else None
        if form is None and node.degree is not None and node.degree <= 2 * length:
            form = rational_form(node) if not node.polynomial else None
        if form is None:
            form = [expand(node, run(valuation(node)) + length)]
        for i, terms in enumerate(form):
            sides[(e < 0) ^ i].extend([terms.shift(-terms.start).cut(length).exact()] * abs(e))
    return sides
