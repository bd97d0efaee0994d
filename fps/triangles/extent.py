"""Which entries a rule for T(n,k) is about: those that some case gives, within any stated range."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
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

# No range of rows starts as far down as this.
_FAR_BELOW = -(10**9)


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

    @property
    def moves(self) -> bool:
        """Whether a bound on k depends on n."""
        return any(ROW in bound.rest.tree.free for bound in self.on_k)

    def starts_below_zero(self) -> bool:
        """As "n >= -2" does, which holds at -1 and fails far below."""
        with suppress(DomainError):
            return any(
                holds(-1) and not holds(_FAR_BELOW) for holds in self.on_n if _unless(holds.tree)
            )
        return False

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


_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def _unless(condition: Expr) -> list[Expr]:
    """Inequalities that hold where one such as "k < 0 or k > 2*n" does not."""
    match condition:
        case Call("max", parts):
            return [opposite for part in parts for opposite in _unless(part)]
        case Call(sign, sides) if sign in _OPPOSITES:
            return [Call(_OPPOSITES[sign], sides)]
    return []


class Extent:
    """The usual range runs from row `top`, and from column `left` to n or for a square without end.

    A case takes that for any side on which it has no bound, and `assumed` records those sides.
    """

    def __init__(
        self,
        evaluator: SeriesDomain,
        cases: Sequence[EntryCase],
        stated: Sequence[Expr],
        square: bool,
    ) -> None:
        self.square, self.stated, self.assumed = square, RowBounds(evaluator, stated), set[str]()
        self._has_otherwise = any(case.otherwise for case in cases)
        self._is_split = sum(case.letters == 2 for case in cases) > 1
        # A case such as "0 if k > 2*n" gives no entries, but says where the triangle ends.
        zeros = [
            case for case in cases if case.value == ZERO and (case.conditions or not case.matches)
        ]
        ends = (c.conditions[0] for c in zeros if c.letters == 2 and len(c.conditions) == 1)
        self._between_zeros = [RowBounds(evaluator, [u]) for end in ends for u in _unless(end)]
        telling = [case for case in cases if case not in zeros] or cases
        self.cases = [(c, RowBounds(evaluator, c.test.parts)) for c in telling if not c.place]
        self._given: dict[int, list[int]] = {}
        for n, k in filter(None, (case.place for case in telling)):
            self._given.setdefault(n, []).append(k)
        for bounds in (self.stated, *(bounds for case, bounds in self.cases if case.letters)):
            if bounds.starts_below_zero():
                raise DomainError("the rows of a triangle cannot start before n = 0")
        fixed = [match.parts for case in cases for match in case.matches]
        rows, columns = (
            [int(at.value.p) for index, at in fixed if index == wanted and isinstance(at, Rational)]
            for wanted in (ROW, COLUMN)
        )
        self.left = min(1, max(min(columns, default=0), 0))
        self.top = max(min(rows), 0) if rows and min(rows) <= 1 else self.left

    def _usual(self, n: int) -> Span:
        low, high = self.left, inf if self.square else n
        for bounds in self._between_zeros:
            if bounds.moves and (ends := bounds.at(n)):
                low = min(low, int(ends[0])) if ends[0] > -inf else low
                high = max(high, ends[1]) if ends[1] < inf else high
        return low, high

    def _of_case(self, case: EntryCase, bounds: RowBounds, n: int, usual: Span) -> Span:
        is_early = n < self.top and not bounds.on_n and case.letters
        if is_early or (ends := bounds.at(n)) is None:
            return EMPTY
        low, high = ends
        if case.letters < 2:
            # Neither T(n,1) = n nor T(n,-1) = 0 puts a second entry in row 0.
            is_beyond = low > max(n, usual[1]) or (high < 0 and case.value == ZERO)
            if case.letters and not case.conditions and is_beyond:
                return EMPTY
        elif self._has_otherwise and len(bounds.on_k) < 2:
            self.assumed |= {"low", "high"}  # Its condition only tells it from the other case.
            return usual
        else:
            self.assumed |= {side for side, end in zip(("low", "high"), ends) if abs(end) == inf}
            if self._is_split and not bounds.moves:  # As in "if k <= 2".
                high = min(high, usual[1])
        return int(usual[0] if low == -inf else low), usual[1] if high == inf else high

    def span(self, n: int) -> Span:
        if n < 0 or (stated := self.stated.at(n)) is None:
            return EMPTY
        if -inf < stated[0] and stated[1] < inf:
            return int(stated[0]), stated[1]
        usual = self._usual(n)
        spans = {case: self._of_case(case, bounds, n, usual) for case, bounds in self.cases}
        spans = {case: span for case, span in spans.items() if span[0] <= span[1]}
        given = [(k, k) for k in self._given.get(n, ())]
        if not spans and not given:
            return EMPTY
        is_sparse = self._has_otherwise and all(case.letters < 2 for case in spans)
        lows, highs = zip(*spans.values(), *given, *[usual] * is_sparse)
        self.assumed -= {side for side, end in zip(("low", "high"), stated) if abs(end) < inf}
        return int(min(lows) if stated[0] == -inf else stated[0]), max(highs) if stated[
            1
        ] == inf else stated[1]

    def note(self, first_row: int) -> str | None:
        """What has been assumed so far."""
        low, high = self._usual(first_row + 2)
        has_low = "low" in self.assumed and low == self.left
        has_high = "high" in self.assumed and high == first_row + 2
        bounds = {
            (True, True): f"{low} <= k <= n",
            (True, False): f"k >= {low}",
            (False, True): "k <= n",
        }
        taken = bounds.get((has_low, has_high))
        return taken and f"the text gives no full range, so n >= {first_row} and {taken} are taken"
