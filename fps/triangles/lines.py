"""Series along a triangle that one formula gives: its columns, diagonals and sums over rows.

Each has the terms of the table, and knows their formula. That gives it a recurrence and a law.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq

from fps.basics.budget import NotApplicable, if_applicable, require
from fps.errors import FPSError
from fps.expressions.structure import affine, times
from fps.expressions.tree import Add, Call, Expr, Index, Mul, RangeFold, negated, number
from fps.notation.meaning.lowering import lowered
from fps.notation.sequences.cases import linear_parts
from fps.series import tables
from fps.series.core import Series
from fps.series.tables import SymbolicRule, Table
from fps.triangles.cases import COLUMN, ROW
from fps.triangles.grid import RuleGrid

# The ends that the conditions state are compared with those of so many rows.
_COMPARED = 12
_K = Index("k", 0)


def with_formula(
    term: Callable[[int], Any], formula: Expr | None, start: int, symbolic: bool
) -> Series:
    """The sum of term(n) x^n, where term n is the formula at `ROW` = n from `start` on."""
    table = Table("a", lambda n: tables.exact(term(n)), 0)
    rule = SymbolicRule(formula, ROW, 0, start, True) if formula else None
    return tables.generating_function(table, (), rule, symbolic)


class ExplicitRule:
    """From row `start` on, the entries are `value`, for k between the `ends`."""

    def __init__(self, grid: RuleGrid) -> None:
        require(len(grid.general) == 1 and not grid.recursive)
        self.grid, case = grid, grid.general[0]
        require(case.letters == 2 and not case.matches and not case.otherwise)
        self.value, self.start = case.value, max([grid.first_row, *(n + 1 for n in grid.given)])
        bounds: tuple[list[Expr], list[Expr]] = [], []
        for condition in (*case.conditions, *grid.stated):
            require(isinstance(condition, Call) and condition.name in ("<", "<=", ">", ">="))
            assert isinstance(condition, Call)
            low, high = condition.parts[:: 1 if condition.name[0] == "<" else -1]
            self._take(Add((high, negated(low))), "=" not in condition.name, bounds)
        require(all(len(side) <= 1 for side in bounds))
        usual = number(grid.extent.left), ROW
        self.ends = [self.term(side[0] if side else end, None) for side, end in zip(bounds, usual)]
        for n in range(self.start, self.start + _COMPARED):
            values = (
                grid.evaluator.value(side[0] if side else end, {ROW: fmpq(n)})
                for side, end in zip(bounds, usual)
            )
            require(tuple(values) == grid.span(n))

    def _take(self, slack: Expr, strict: bool, bounds: tuple[list[Expr], list[Expr]]) -> None:
        """The condition says that the slack is positive, or if not `strict` that it is at least
        0."""
        if COLUMN not in slack.free:
            require((p := affine(slack, ROW)) is not None and p[1] > 0)
            assert p is not None
            self.start = max(self.start, int((-p[0] / p[1]).floor()) + 1)
            return
        slope, rest = linear_parts(slack, COLUMN) or (ROW, ROW)
        if (c := affine(slope, None)) is None or not c:
            raise NotApplicable
        edge, is_upper = times(number(-1 / c[0]), rest), bool(c[0] < 0)
        rounded = Call("floor" if is_upper != strict else "ceiling", (edge,))
        end = Add((rounded, number(-1 if is_upper else 1))) if strict else rounded
        bounds[is_upper].append(end)

    def term(self, tree: Expr, k: Expr | None) -> Expr:
        try:
            return lowered(self.grid.evaluator, tree, {ROW: ROW, COLUMN: k or _K}, {})
        except FPSError:
            raise NotApplicable from None

    def along(self, k: Expr) -> Expr:
        """The entry in this column, which is a formula in the row."""
        within = Call("<=", (self.ends[0], k)), Call("<=", (k, self.ends[1]))
        return Mul((*within, self.term(self.value, k)))

    def summed(self, weight: Callable[[Expr], Expr]) -> Expr:
        return RangeFold(times(self.term(self.value, None), weight(_K)), _K, False, *self.ends)


def series_of(
    grid: object,
    term: Callable[[int], Any],
    formula: Callable[[ExplicitRule], Expr],
    symbolic: bool = False,
) -> Series:
    """The sum of term(n) x^n. It has the formula too, if one rule gives all the later entries."""
    if not isinstance(grid, RuleGrid):
        return with_formula(term, None, 0, symbolic)
    rule = if_applicable(lambda: ExplicitRule(grid))
    known = if_applicable(lambda: formula(rule)) if rule else None
    return with_formula(term, known, rule.start if rule else 0, symbolic or bool(grid.parameters))
