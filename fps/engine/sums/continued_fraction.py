"""G(start), where each G(k) is given in terms of the next: a continued fraction, or any such nest.

The value is the limit of cutting the nest off ever deeper. From some depth on, the first term of
every tail is proved in `value_regions`. The rest of the tail counts as unknown, and the nest is
deepened until that cannot reach the terms asked for. Levels that are Moebius maps are multiplied
as matrices, and any others are evaluated one after another.

A Python function that branches on its index has no form to prove anything from. Its caller vouches
for the deep levels, as the caller of `infinite_sum` does for the late terms, and they are sampled.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING

from flint import fmpq

from fps.basics import switch
from fps.basics.exponents import INF, Exponent
from fps.engine import build
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node, Task, done
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known, Placeholder, open_unknowns, traced_in
from fps.engine.rational_form import rational_form
from fps.engine.substitution import Substitution
from fps.engine.valuation import first_terms
from fps.errors import (
    Divergent,
    DivisionByZero,
    DomainError,
    PrecisionError,
    unrequested,
    users_code,
)
from fps.kernels import mobius
from fps.kernels.block import ONE, ZERO, Block, monomial, unknown
from fps.kernels.mobius import Mobius
from fps.settings import check_count, limits

if TYPE_CHECKING:
    from fps.engine.sums.value_regions import SymbolicLevel, Tails

# What is put beyond the last level: two numbers of no significance, or else those times x.
_SEEDS = [[monomial(fmpq(c, 1009), e) for c in (7919, -104729)] for e in (0, 1)]

# How many levels may be needed to fix a first term.
_LOOKAHEADS = (2, 6, 16)

# A level is searched through so many terms for one that is not 0.
_SEARCHED_TERMS = 32

# A level that gains no precision counts as gaining this, so that the deepening ends.
_LEAST_GAIN = Fraction(1, 4)
# After a sampled first term with a fractional exponent, no other is taken to come within this gap.
_LEAST_GAP = Fraction(1, 64)

# Terms beyond those asked for, against cancellation; and attempts in a row that may gain nothing.
_GUARD_TERMS, _MOST_STALLS = 4, 5

# Levels that are vouched for are used to the first of these depths at least, and tried at both.
_FAR_LEVELS = (64, 1024)

_NO_LIMIT = (
    "this continued fraction does not converge formally, as far as its form shows: nothing proves "
    "that its value stops depending on where it is cut off"
)


class ContinuedFraction(Node):
    """step(i, G) is level number i, with G for the next level.

    `form` is the symbolic level, if there is one. Without a proof from that, the fraction is
    refused unless it is `vouched` for.
    """

    step: Callable[[int, Node], Node]
    form: SymbolicLevel | None
    vouched: bool

    def describe(self) -> None:
        self._tail, self._around = Placeholder(), open_unknowns.get()
        sample = [self.level(0), self.level(1)]
        self.unknowns = (sample[0].unknowns | sample[1].unknowns) - {self._tail}
        self.symbolic = any(level.symbolic for level in sample)
        self.closed, self.whole, self.heavy, self.stride = False, False, True, 1
        self.order = INF if all(level.order == INF for level in sample) else None

    def rebuild(self, change: Callable[[Node], Node]) -> Node:
        def step(i: int, tail: Node) -> Node:
            return Substitution({self._tail: tail})(change(self.level(i)))

        old = self.form
        form = old and old._replace(view=lambda node: change(old.view(node)))
        return ContinuedFraction(step, form, self.vouched)

    def level(self, i: int) -> Node:
        return traced_in(self._around | {self._tail}, lambda: users_code(self.step, i, self._tail))

    def settle(self) -> Task[Exponent]:
        from fps.engine.sums.value_regions import (  # Most programs start sooner without.
            Tails,
            tails,
        )

        if (proved := self.form and tails(self.form)) is not None:
            _check_depth(proved.depth)
        elif not self.vouched:
            raise Divergent(_NO_LIMIT)
        else:
            self._try_far_levels()
        self._tails: Tails = proved or Tails(_FAR_LEVELS[0], self._sampled_first_term)
        return done(self._below(1).start)

    def _try_far_levels(self) -> None:
        """A level that no term needs may be undefined, so only divergence is an error here."""
        divergence = None
        with unrequested():
            try:
                # Tails that tend to 0 take ever more terms to tell apart, so they end the trial.
                all(map(self._sampled_first_term, _FAR_LEVELS))
            except Divergent as error:
                divergence = error
        if divergence:
            raise divergence

    def compute(self, n: Exponent) -> Task[Block]:
        return done(self._below(n))

    def _sampled_first_term(self, depth: int) -> Block:
        """The first term of the tail at this depth, or O(x) if more levels only delay it."""
        failure: Exception = Divergent(_NO_LIMIT)
        for seeds in _SEEDS:
            lows = []
            try:
                for count in _LOOKAHEADS:
                    levels = [self.level(depth + i) for i in range(count + 1)]
                    first, *others = (
                        self._start(levels[: count + extra], seed)
                        for seed in seeds
                        for extra in (0, 1)
                    )
                    if all((f.start, f.poly) == (first.start, first.poly) for f in others):
                        gap = 1 if first.whole else _LEAST_GAP
                        return first.limit(first.start + gap) if first else unknown(1)
                    lows.append(min(f.start for f in (first, *others)))
                if 1 <= lows[0] < lows[1] < lows[2]:
                    return unknown(1)
                break
            except DomainError as error:
                failure = error
        raise failure

    def _start(self, levels: list[Node], seed: Block) -> Block:
        """The first term of these levels, with the seed for the tail of the last."""
        node: Node = Known(seed)
        for level in reversed(levels):
            node = Substitution({self._tail: node})(level)
        if not (terms := run(first_terms(node, _SEARCHED_TERMS))) and terms.order != INF:
            raise PrecisionError("a level of this continued fraction shows no nonzero term")
        return monomial(terms.lead, terms.start) if terms else ZERO

    def _below(self, n: Exponent) -> Block:
        width, best = ceil(max(n, 0)) + _GUARD_TERMS, -INF
        depth, stalled = self._tails.depth, 0
        while True:
            depth, terms, deeper = self._attempt(depth, width, n)
            if terms.order >= n:
                return terms.cut(n)
            stalled = 0 if terms.order > best else stalled + 1
            # Levels with poles use up width before any term shows, so that is given more tries.
            hopeless = stalled > _MOST_STALLS and (deeper or width > 4 * limits.search)
            if hopeless or (stalled and self.order is None and best > -INF):
                break
            best = max(best, terms.order)
            depth, width = (2 * depth + 1, width) if deeper else (depth, 2 * width)
            _check_depth(depth)
        if self.order is None and terms.order > -INF:
            return terms
        if not deeper:
            raise DivisionByZero("a denominator of this continued fraction shows no nonzero term")
        raise Divergent(
            "this continued fraction does not converge formally: further levels fix no more terms"
        )

    def _attempt(self, depth: int, width: int, n: Exponent) -> tuple[int, Block, bool]:
        """Evaluate at least `depth` levels, to `width` terms each. Returns how many were taken,
        the terms that they fix, and whether more depth is needed rather than more width."""
        maps: list[Mobius] = []
        gain: Exponent = 0
        # A tail of which no term is known can be divided by only in a matrix.
        by_matrices = switch.enabled() or not self._tails.first_term(depth)
        while by_matrices and gain != INF and (len(maps) < depth or gain < n + 2):
            if (level := _as_mobius(self.level(len(maps)), self._tail, width)) is None:
                break
            maps.append(level)
            gain += max(level.gain, _LEAST_GAIN)
        else:
            if maps:
                tail = ONE if gain == INF else self._tails.first_term(len(maps))
                terms, reach = mobius.composite(maps, width).at(tail.exact() or tail, n)
                return len(maps), unknown(min(reach, n - 1)) if reach < n else terms, reach < n
        terms = self._tails.first_term(depth)
        with suppress(PrecisionError):
            for i in reversed(range(depth)):
                with_tail = Substitution({self._tail: Known(terms)})
                terms = expand(with_tail(self.level(i)), width + depth)
            return depth, terms, True
        return depth, unknown(-INF), True


def _check_depth(depth: int) -> None:
    """A level is a graph of its own, so against `limits.terms` it counts as many coefficients."""
    check_count(100 * depth, "this continued fraction, at 100 for each level,")


def _as_mobius(level: Node, tail: Node, width: int) -> Mobius | None:
    """The level as a map of the tail, if the tail occurs once, in sums, products and quotients."""

    def fraction(node: Node) -> tuple[Block, Block]:
        settle(node)
        if type(node) is not Known and node.degree is not None and node.degree <= width:
            if form := rational_form(node):
                return form
        start = node.valuation_bound
        return ZERO if start == INF else expand(node, start + width), ONE

    maps, node = [], level
    while node is not tail:
        inside = [child for child in node.children if tail in child.unknowns]
        if len(inside) != 1:
            if tail in node.unknowns:
                return None
            top, bottom = fraction(node)
            maps.append(Mobius(ZERO, top, ZERO, bottom, INF))
            break
        match node:
            case Sum(terms, weights):
                others = (build.scale(*p) for p in zip(terms, weights) if p[0] is not inside[0])
                top, bottom = fraction(build.total(others))
                weight = weights[terms.index(inside[0])]
                maps.append(Mobius(bottom.scale(weight), top, ZERO, bottom, 2 * bottom.start))
            case Product(left, right):
                top, bottom = fraction(right if left is inside[0] else left)
                maps.append(Mobius(top, ZERO, ZERO, bottom, top.start + bottom.start))
            case Power(_, -1):
                maps.append(mobius.RECIPROCAL)
            case _:
                return None
        (node,) = inside
    return mobius.composite([m.scaled() for m in maps], width)
