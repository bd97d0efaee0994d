"""Choosing how a sum or product is worked out, and writing its loop."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Protocol

from flint import fmpq

from fps.basics.budget import NotApplicable, spend
from fps.basics.switch import threshold
from fps.engine.compiled import (
    arithmetic,
    divisor_sums,
    separation,
    stirling_transform,
    term_ratios,
)
from fps.engine.compiled.arithmetic import DECLINED, WORD, Function, Memo, Native, bits_of, native
from fps.engine.compiled.convolution import Convolution
from fps.engine.compiled.linear_forms import (
    PLACE,
    base_and_power,
    factors_of,
    forms,
    slope,
    substituted,
)
from fps.engine.compiled.source import Code, Shared, Writer
from fps.expressions.compiler import note_backwards
from fps.expressions.structure import is_whole, times
from fps.expressions.tree import (
    ZERO,
    Add,
    Call,
    DivisorFold,
    Expr,
    Fold,
    Index,
    Pow,
    RangeFold,
    Rational,
    Symbol,
    inverted,
    is_truth,
    negated,
    number,
)
from fps.settings import check_count

# One term of a compiled sum counts as so many against the limit on size.
_COST_OF_A_TERM = 10
# The bits of a term that take a unit of work.
_BITS_PER_UNIT = 1000
# A shorter run of sums does not repay products of polynomials, or a sieve.
_SHORTEST_RUN = 100
# Nor does a run that starts at more than so many times its length, since those begin at 0.
_LARGEST_START = 16

# Stands for the hypergeometric factors of a summand, which are stepped together.
STEPPED = Symbol("stepped")


class FoldContext(Shared, Protocol):
    """`run` has the index, if there is one, that will take all the values of a range in turn.

    `turns` is the product of the lengths of the loops that are under way.
    """

    run: tuple[Index, range] | None
    turns: list[int]

    def is_fixed(self, u: Expr) -> bool:
        """Whether its values never change, so that they may be kept."""

    def reads_the_run(self, u: Expr) -> bool: ...


def _outer(fold: Fold) -> list[Symbol]:
    return sorted(fold.body.free - {fold.symbol}, key=lambda symbol: symbol.name)


def _loop(
    context: FoldContext, fold: Fold, body: Expr, moving: Sequence[Symbol], outer: Sequence[Symbol]
) -> Function:
    """A function of how many turns there are, of the `moving` symbols' values, and of the
    others."""
    source = Writer(context, moving)
    head = f"for {', '.join(source.variables(moving))} in values:"
    term = source.value(body)
    lines = [head, f" yield {term}"]
    if not fold.product:
        lines = ["total = 0", head, f" total += {term}", "return total"]
    loop, turns = source.define(["values", *source.variables(outer)], lines), context.turns
    work, is_product = 1 + sum(1 for _ in body.walk()) // 8, fold.product

    def counted(length: int, *arguments: object) -> Native:
        if (around := turns[0]) * length > _COST_OF_A_TERM:
            check_count(_COST_OF_A_TERM * around * length)
        spend(1 + work * length)
        turns[0] = around * length
        try:
            total = arithmetic.product(loop(*arguments)) if is_product else loop(*arguments)
        finally:
            turns[0] = around
        if type(total) is not int:
            spend(length * (bits_of(total := native(total)) // _BITS_PER_UNIT))
        return total

    return counted


def with_steps(
    context: FoldContext, term: Expr, k: Index, outer: Sequence[Symbol]
) -> tuple[Expr, term_ratios.Steps | None]:
    """The term with `STEPPED` for its hypergeometric factors, and their values, if that pays."""
    factors = list(factors_of(term))
    stepped = [f for f in factors if k in f.free and term_ratios.is_hypergeometric(f, k)]
    # A table serves a factor that depends on one form, but only if the sum is taken many times.
    is_repeated = bool(outer) and context.run is not None
    if all(len(forms(f)) < 2 and (is_repeated or not term_ratios.factorials(f)) for f in stepped):
        return term, None
    rest = times(*(f for f in factors if f not in stepped), STEPPED)
    return rest, term_ratios.Steps(context, stepped, k, outer)


def _term_by_term(context: FoldContext, fold: RangeFold, outer: Sequence[Symbol]) -> Function:
    """A function of the two limits and of the outer indices."""
    assert isinstance(k := fold.symbol, Index)
    body, steps = with_steps(context, fold.body, k, outer)
    loop = _loop(context, fold, body, [k, STEPPED] if steps else [k], outer)

    def over(first: Native, last: Native, *values: Native) -> Native:
        ks = range(first, last + 1)
        if not ks:
            if last < first - 1:
                note_backwards(fold)
            return int(fold.product)
        if ks.start.bit_length() > WORD:
            raise OverflowError
        return loop(len(ks), zip(ks, steps(ks[0], ks[-1], *values)) if steps else ks, *values)

    return over


class _Running:
    """A sum or product whose terms do not depend on its upper limit goes on from its last value."""

    def __init__(self, loop: Function, is_product: bool) -> None:
        self.loop, self.is_product = loop, is_product
        self._last: tuple[object, Native, Native] = None, 0, 0

    def __call__(self, first: Native, last: Native, *outer: Native) -> Native:
        key, reached, value = self._last
        if key == (first, outer) and first <= reached <= last:
            more = self.loop(reached + 1, last, *outer)
            value = arithmetic.stored(value * more if self.is_product else value + more)
        else:
            value = self.loop(first, last, *outer)
        self._last = (first, outer), last, value
        return value


def _is_running(context: FoldContext, fold: RangeFold) -> bool:
    assert fold.first and fold.last
    fixed = fold.body.free | fold.first.free
    return context.is_fixed(fold.body) and not fold.last.free <= fixed


def _long_run(context: FoldContext, fold: Fold) -> tuple[Index, range] | None:
    if not context.run or fold.product or fold.free != {context.run[0]}:
        return None
    return context.run if len(context.run[1]) >= threshold(_SHORTEST_RUN, 2) else None


def _convolution(context: FoldContext, fold: RangeFold) -> Function | None:
    if not (run := _long_run(context, fold)) or not (form := separation.separated(fold, run[0])):
        return None
    ends = form.first.offset, form.last.offset, fmpq(run[1].start)
    if any(abs(end) > _LARGEST_START * len(run[1]) for end in ends):
        return None
    tables = [Memo(context.function(side.values, [PLACE])) for side in form.sides]
    scale, loop = context.function(form.scale, [PLACE]), _term_by_term(context, fold, run[:1])
    return Convolution(form, tables, scale, loop, run[1])


def _once(work: Callable[[], list[Native]]) -> Callable[[], list[Native]]:
    """The sums for a whole run, when the first is wanted. There are none if that declines."""

    @cache
    def sums() -> list[Native]:
        with suppress(*DECLINED):
            return work()
        return []

    return sums


def _stirling_transform(context: FoldContext, fold: RangeFold) -> Function | None:
    run = _long_run(context, fold)
    if not run or context.reads_the_run(fold.body) or run[1].stop > 2 * len(run[1]):
        return None
    if (form := stirling_transform.recognised(fold, run[0])) is None:
        return None
    weight, loop = (
        context.function(form.weight, [fold.symbol]),
        _term_by_term(context, fold, run[:1]),
    )
    sums = _once(partial(stirling_transform.sums, form, weight, run[1][-1] + form.row))

    def over(first: Native, last: Native, n: int) -> Native:
        row, column = n + form.row, form.stride * last + form.column
        is_whole_row = first <= last and column <= row < column + form.stride
        return sums()[row] if is_whole_row and 0 <= row < len(sums()) else loop(first, last, n)

    return over


def _apart(factor: Expr, k: Symbol) -> list[Expr]:
    """(-1)^(n - k) as (-1)^n times (-1)^(-k)."""
    match factor:
        case Pow(Rational(-1) as base, Add(terms)) if all(map(is_whole, terms)):
            parts = ([u for u in terms if (k in u.free) == moves] for moves in (False, True))
            return [Pow(base, Add(tuple(part))) for part in parts if part]
    return [factor]


def _without_invariants(fold: Fold) -> tuple[Expr, Fold]:
    """The factors of a sum's terms that are free of its index, and the sum without them."""
    factors = [part for factor in factors_of(fold.body) for part in _apart(factor, fold.symbol)]
    fixed = [f for f in factors if fold.symbol not in f.free and not is_truth(f) and f.free]
    if fold.product or not fixed:
        return times(), fold
    return times(*fixed), fold.replace(body=times(*(f for f in factors if f not in fixed)))


def _has_structure(context: FoldContext, fold: Fold) -> bool:
    assert isinstance(fold := _without_invariants(fold)[1], RangeFold)
    run = _long_run(context, fold)
    return _is_running(context, fold) or bool(run and separation.separated(fold, run[0]))


def _up_to_its_last_term(fold: RangeFold) -> Expr:
    """An endless sum with a factor binomial(u, v), which is 0 once v has passed u >= 0."""
    assert isinstance(k := fold.symbol, Index)
    for factor in factors_of(fold.body) if fold.first and not fold.product else ():
        match base_and_power(factor):
            case Call("binomial", (u, v)), e if e > 0 and is_whole(u) and is_whole(v):
                by_u, by_v = slope(u, k), slope(v, k)
                if fold.first and by_u is not None and by_v is not None and 0 <= by_u < by_v:
                    gap = substituted(Add((u, negated(v))), {k: ZERO})
                    last = Call("floor", (times(gap, number(1 / (by_v - by_u))),))
                    is_natural = Call(">=", (substituted(u, {k: fold.first}), ZERO))
                    return times(
                        RangeFold(fold.body, k, False, fold.first, last), inverted(is_natural)
                    )
    raise NotApplicable


def _over_a_range(context: FoldContext, fold: RangeFold, source: Writer) -> Code:
    if fold.first is None or fold.last is None:
        return source.code(_up_to_its_last_term(fold))
    function: Function | None = None
    outer = _outer(fold)
    if _is_running(context, fold):
        function = _Running(_term_by_term(context, fold, outer), fold.product)
    elif function := _convolution(context, fold) or _stirling_transform(context, fold):
        outer = [*fold.free]
    elif _long_run(context, fold) and len(sums := separation.multiplied_out(fold)) > 1:
        if all(_has_structure(context, each) for each in sums):
            return source.code(Add(tuple(sums)))
    function = function or _term_by_term(context, fold, outer)
    limits = map(source.integer, (fold.first, fold.last))
    return Code(source.call(function, *limits, *source.variables(outer)), 1, False)


def _sieved(context: FoldContext, fold: DivisorFold) -> Callable[[], list[Native]] | None:
    """The sums for all n of the run, if the terms are f(d)*g(n/d)."""
    run = _long_run(context, fold)
    if not run or fold.number != run[0] or context.reads_the_run(fold.body):
        return None
    body, cofactor = divisor_sums.with_cofactor(fold)
    factors, indices = list(factors_of(body)), (fold.symbol, cofactor)
    sides = [
        [f for f in factors if f.free <= {fold.symbol}],
        [f for f in factors if f.free == {cofactor}],
    ]
    if sum(map(len, sides)) < len(factors) or run[1].stop > _LARGEST_START * len(run[1]):
        return None
    f, g = (context.function(times(*side), [index]) for side, index in zip(sides, indices))
    return _once(partial(divisor_sums.dirichlet_product, f, g, run[1][-1]))


def _over_divisors(context: FoldContext, fold: DivisorFold, source: Writer) -> Code:
    body, cofactor = divisor_sums.with_cofactor(fold)
    outer, lists, sieved = _outer(fold), divisor_sums.DivisorLists(), _sieved(context, fold)
    loop = _loop(context, fold, body, [fold.symbol, cofactor], outer)

    def over(n: Native, *values: Native) -> Native:
        if sieved and 0 < n < len(sums := sieved()):
            return sums[n]
        divisors = lists(n)
        return loop(len(divisors), zip(divisors, reversed(divisors)), *values)

    return Code(source.call(over, source.integer(fold.number), *source.variables(outer)), 1, False)


def code(context: FoldContext, fold: Fold, source: Writer) -> Code:
    scale, fold = _without_invariants(fold)
    if scale.free:
        return source.code(times(scale, fold))
    if isinstance(fold, DivisorFold):
        return _over_divisors(context, fold, source)
    assert isinstance(fold, RangeFold)
    return _over_a_range(context, fold, source)
