"""Which entries a rule for T(n,k) is about: those that some case gives, within any stated range."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from flint import fmpq

from fps.errors import DomainError
from fps.expressions.tree import ZERO, Add, Call, Expr, Rational, negated
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.sequences.cases import linear_parts
from fps.notation.sequences.index_formula import IndexFormula
from fps.triangles.cases import COLUMN, ROW, EntryCase

# The first and the last k of a row. The last may be infinite, and is less than the first if it is
# empty.
Span = tuple[int, float]
EMPTY: Span = 0, -1


class _Inequality(NamedTuple):
    """slope(n)*k + rest(n) stands in this relation to 0."""

    sign: str
    slope: IndexFormula
    rest: IndexFormula


class RowBounds:
    """What some conditions say of n alone, and their linear bounds on k."""

    def __init__(self, evaluator: SeriesDomain, conditions: Iterable[Expr]) -> None:
        def in_n(tree: Expr) -> IndexFormula:
            return IndexFormula(evaluator, {ROW: ROW}, tree)

        self.on_n, self.on_k = list[IndexFormula](), list[_Inequality]()
        for condition in conditions:
            if COLUMN not in condition.free:
                self.on_n.append(in_n(condition))
            elif isinstance(condition, Call) and condition.name in ("=", "<", "<=", ">", ">="):
                left, right = condition.arguments
                if parts := linear_parts(Add((left, negated(right))), COLUMN):
                    self.on_k.append(_Inequality(condition.name, *map(in_n, parts)))

    def at(self, n: int) -> tuple[float, float] | None:
        """The least and greatest k that they allow, or None if they rule the row out."""
        if not all(condition(n) for condition in self.on_n):
            return None
        low, high = -inf, inf
        for sign, slope_at, rest_at in self.on_k:
            slope, rest = slope_at(n), rest_at(n)
            if not isinstance(slope, fmpq) or not isinstance(rest, fmpq):
                raise DomainError(f"a bound on k must be a rational number, and is none in row {n}")
            if slope:
                edge, strict = -rest / slope, "=" not in sign
                if sign == "=" or (sign[0] == ">") == (slope > 0):
                    low = max(low, int(edge.floor() + 1 if strict else edge.ceil()))
                if sign == "=" or (sign[0] == "<") == (slope > 0):
                    high = min(high, int(edge.ceil() - 1 if strict else edge.floor()))
        return low, high


class Extent:
    """`top` and `left` are the first row and column, for any case that does not say."""

    def __init__(
        self,
        evaluator: SeriesDomain,
        cases: Sequence[EntryCase],
        stated: Sequence[Expr],
        square: bool,
    ) -> None:
        self.square, self.stated = square, RowBounds(evaluator, stated)
        # A case such as "0 if k > n" only repeats where the triangle ends.
        telling = [
            case for case in cases if case.value != ZERO or (case.matches and not case.conditions)
        ]
        self.cases = [(case, RowBounds(evaluator, case.test.parts)) for case in telling or cases]
        self._is_split = sum(case.letters == 2 for case in cases) > 1
        fixed = [match.parts for case in cases for match in case.matches]
        rows, columns = (
            [int(at.value.p) for index, at in fixed if index == wanted and isinstance(at, Rational)]
            for wanted in (ROW, COLUMN)
        )
        self.left = min(1, max(min(columns, default=0), 0))
        self.top = max(min(rows), 0) if rows and min(rows) <= 1 else self.left
        # The sides for which it has had to take the usual bound.
        self.assumed = set[str]()

    def _of_case(self, case: EntryCase, limits: RowBounds, n: int, usual: Span) -> Span:
        if (bounds := limits.at(n)) is None or (n < self.top and not limits.on_n and case.letters):
            return EMPTY
        low, high = bounds
        if case.letters == 2:
            # Among several cases, "if k <= 2" tells them apart, and does not lengthen the first
            # rows.
            if self._is_split and not any(ROW in bound.rest.tree.free for bound in limits.on_k):
                high = min(high, usual[1])
            self.assumed |= {
                side for side, bound in zip(("low", "high"), bounds) if abs(bound) == inf
            }
        elif case.letters and not case.conditions and low > max(n, usual[1]):
            return EMPTY  # T(n,1) = n does not put a second entry in row 0.
        return int(usual[0] if low == -inf else low), usual[1] if high == inf else high

    def span(self, n: int) -> Span:
        if n < 0 or (stated := self.stated.at(n)) is None:
            return EMPTY
        if -inf < stated[0] and stated[1] < inf:
            return int(stated[0]), stated[1]
        usual = self.left, inf if self.square else n
        spans = [self._of_case(case, limits, n, usual) for case, limits in self.cases]
        if not (spans := [span for span in spans if span[0] <= span[1]]):
            return EMPTY
        self.assumed -= {side for side, bound in zip(("low", "high"), stated) if abs(bound) < inf}
        low, high = min(span[0] for span in spans), max(span[1] for span in spans)
        return int(low if stated[0] == -inf else stated[0]), high if stated[1] == inf else stated[1]
