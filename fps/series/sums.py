"""Infinite sums and products, from a function of the index."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from fps.basics.exact_integers import Exact
from fps.basics.exponents import Exponent
from fps.basics.numbers import NumberLike, to_integer, to_number, to_rational
from fps.engine.node import Node
from fps.engine.sums.like_terms import LikeTerms
from fps.engine.sums.nodes import (
    Family,
    InfiniteProduct,
    InfiniteSum,
    Request,
    View,
    first_that,
)
from fps.errors import Divergent, users_code
from fps.expressions.tree import Calculus, K, RangeFold
from fps.series.core import Series, SeriesLike, node_of, wrap
from fps.settings import limits

if TYPE_CHECKING:
    from fps.engine.sums.graph_exprs import GeneralTerm
    from fps.engine.sums.symbolic_terms import SymbolicTerms

TermFunction = Callable[[int], SeriesLike]
ValuationPromise = Callable[[int], NumberLike]

# A stated bound counts as reached once it holds, and has not fallen, over this many indices.
_WINDOW = 16
_CLAIMS = 3  # The promises for this many terms must also follow from the formula of the term.


class FunctionTerms:
    """The terms at start, start + step, ..., whose valuations the caller vouches for."""

    def __init__(
        self,
        product: bool,
        function: TermFunction,
        start: int,
        step: int,
        bound: ValuationPromise | None,
    ) -> None:
        self.function, self.start, self.step, self.bound = function, start, step, bound
        self.product, self._recogniser = product, LikeTerms(self)
        self._traced: list[SymbolicTerms | None] | None = None

    def unknowns(self, traced: frozenset[Node]) -> frozenset[Node]:
        return traced

    def whole(self, view: View) -> bool:
        return False

    def _symbolic(self) -> SymbolicTerms | None:
        """The same terms from a formula in k, if there is one. Term m is at k = step*start + m."""
        # Most programs have no sums, and start sooner without these.
        from fps.engine.sums.symbolic_terms import SymbolicTerms, new_domain
        from fps.series import tracing

        if self._traced is None:
            pure = tracing.exact_copy(self.function)
            body = pure and tracing.traced(pure, K, self.step)
            terms = None
            if body and not any(isinstance(part, Calculus) for part in body.walk()):
                fold = RangeFold(body, K, self.product, None, None)
                terms = SymbolicTerms(fold, {}, new_domain(), self.step * self.start, 1, None)
            self._traced = [terms]
        return self._traced[0]

    def parts(self, request: Request) -> Iterable[Node | int]:
        if terms := self._symbolic():
            claims = [(self.promise(number)[1], number) for number in request.numbers[:_CLAIMS]]
            if parts := terms.proved_parts(request, claims):
                return parts
        return self._recogniser.parts(request)

    def general_term(self) -> GeneralTerm | None:
        return terms.general_term() if (terms := self._symbolic()) else None

    def term(self, number: int) -> Node:
        return node_of(self.function(Exact(self.start + self.step * number)), "a term")

    def promise(self, number: int) -> tuple[int, Exponent]:
        index = self.start + self.step * number
        if self.bound is None:
            return index, min(number, index) if self.step > 0 else number
        bound = users_code(self.bound, Exact(index))
        return index, to_number(to_rational(bound, "a valuation bound"))

    def count(self, n: Exponent, view: View) -> int:
        if self.bound is None:
            return int(max(-(-n // 1) - (min(self.start, 0) if self.step > 0 else 0), 0))

        def reached(number: int) -> bool:
            if (first := self.promise(number)[1]) < n:
                return False
            later = [self.promise(number + i)[1] for i in range(1, _WINDOW + 1)]
            return bool(min(later) >= n and later[-1] >= first)

        if (count := first_that(reached)) is None:
            raise Divergent(
                f"the valuation bound does not reach {n} within {limits.terms:,} terms, so there "
                "is no formal limit in reach"
            )
        return count

    def node(self) -> Node:
        return (InfiniteProduct if self.product else InfiniteSum)(Family(self), self.product)


def _sum_or_product(
    term: TermFunction,
    start: int,
    valuation: ValuationPromise | None,
    two_sided: bool,
    product: bool,
) -> Series:
    start = to_integer(start, "start")
    if not callable(term) or isinstance(term, Series):
        raise TypeError("the term must be a function of the index, such as lambda k: x**k")
    if valuation is not None and not callable(valuation):
        raise TypeError("valuation must be a function of the index, such as lambda k: k // 2")
    upward = wrap(FunctionTerms(product, term, start, 1, valuation).node())
    if not two_sided:
        return upward
    downward = wrap(FunctionTerms(product, term, start - 1, -1, valuation).node())
    return upward * downward if product else upward + downward


def infinite_sum(
    term: TermFunction,
    start: int = 0,
    *,
    valuation: ValuationPromise | None = None,
    two_sided: bool = False,
) -> Series:
    """The sum of term(k) for k from `start` on, or with `two_sided` for all integers k.

    `term` and `valuation` are functions of k, and valuation(k) promises that term k has no power of
    x below that. It must tend to infinity, and not fall again once it has begun to rise. By default
    the term j steps from the start has none below x^j. The promise decides where to stop, and is
    checked on every term used.

    >>> infinite_sum(lambda k: x**k / (1 - x**k), 1).coefficients(7)
    [0, 1, 2, 2, 3, 2, 4]
    """
    return _sum_or_product(term, start, valuation, two_sided, product=False)


def infinite_product(
    term: TermFunction,
    start: int = 0,
    *,
    valuation: ValuationPromise | None = None,
    two_sided: bool = False,
) -> Series:
    """The product of term(k) for k from `start` on, or with `two_sided` for all integers k.

    `term` and `valuation` are as for `infinite_sum`, but the promise is about term(k) - 1.

    >>> infinite_product(lambda k: 1 / (1 - x**k), 1).coefficients(7)
    [1, 1, 2, 3, 5, 7, 11]
    """
    return _sum_or_product(term, start, valuation, two_sided, product=True)
