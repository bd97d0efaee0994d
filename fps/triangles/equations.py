"""The equation that a linear recurrence for T(n,k) gives for its generating function.

Multiplying by n or k is x d/dx or y d/dy, and a shift is a power of x or y. So the recurrence is a
linear partial differential equation, apart from the places where it does not hold: the first rows,
and some lines along each side. If all the conditions of the rule are linear, one far row shows
which case applies on each of those lines.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import product
from math import ceil, inf
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz

from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import factorial, to_number, to_rational
from fps.classical import stirling2
from fps.expressions.functions import CONDITIONS
from fps.expressions.simplify import multiply, power
from fps.expressions.structure import times
from fps.expressions.tree import (
    ZERO,
    Add,
    Apply,
    Call,
    Diff,
    Expr,
    Mul,
    NamedFunction,
    Parameter,
    Pow,
    Symbol,
    X,
    number,
)
from fps.notation.meaning.lowering import lowered
from fps.operators.formulas import in_factors
from fps.operators.polynomials import coprime, from_values, simplest
from fps.series import indexed, tables
from fps.series.core import Series, from_scalar
from fps.series.making import named, ogf, polynomial
from fps.series.printing import scalar_of, show, sum_of
from fps.triangles.cases import COLUMN, ROW, EntryCase
from fps.triangles.grid import RuleGrid
from fps.triangles.lines import with_formula
from fps.triangles.statements import (
    BY_K,
    BY_N,
    UNIT,
    expanded,
    polynomial_of,
    quotient_of,
)

# For each (i, j), the polynomial that multiplies T(n-i, k-j).
Weights: TypeAlias = dict[tuple[int, int], fmpq_mpoly]

# A row beyond all the numbers in a rule, and the last row from which the lines may be steady.
_FAR_ROW, _LATEST_START = 10**6, 80
_Y = Parameter("y")


def _weights(case: EntryCase, name: str) -> Weights:
    """The case as a sum that is 0. It must be linear, with nothing added."""
    terms = {(0, 0): (UNIT, UNIT)}
    for coefficient, entry in tables.linear_form(case.value, name):
        if entry is None:
            raise NotApplicable
        lags = [index - polynomial_of(u) for index, u in zip((BY_N, BY_K), entry.arguments)]
        # In T(n,0) = T(n-1,1), a column is a number.
        for match in case.matches:
            if match.parts[0] == COLUMN:
                lags = [lag.compose(BY_N, polynomial_of(match.parts[1])) for lag in lags]
        require(all(lag.is_constant() and lag[0, 0].q == 1 for lag in lags) and lags[0][0, 0] >= 0)
        (p, q), place = quotient_of(coefficient), (int(lags[0][0, 0].p), int(lags[1][0, 0].p))
        top, bottom = terms.get(place, (0 * UNIT, UNIT))
        terms[place] = top * q - p * bottom, bottom * q
    scale = reduce(lambda a, b: a * b / a.gcd(b), (bottom for _, bottom in terms.values()))
    return {lag: top * scale / bottom for lag, (top, bottom) in terms.items() if not top.is_zero()}


def _lines(condition: Expr) -> Iterator[fmpq_mpoly]:
    """The linear forms whose signs decide it, with integer coefficients."""
    if isinstance(condition, Call) and condition.name in CONDITIONS:
        form = polynomial_of(condition.parts[0]) - polynomial_of(condition.parts[1])
        require(form.total_degree() <= 1)
        yield form * reduce(fmpz.lcm, (c.q for c in form.coeffs()), fmpz(1))
    else:
        require(isinstance(condition, Mul) or getattr(condition, "name", "") == "max")
        yield from (form for part in condition.parts for form in _lines(part))


class RuleEquation:
    """The sum of the `weights` times the entries, and of `on_the_edge` times those of column 0, is
    the coefficient of x^n y^k in `right`. The second are keyed by the lag in n, and by k."""

    def __init__(self, grid: RuleGrid) -> None:
        self.grid, (low, high) = grid, grid.span(_FAR_ROW)
        require(not grid.parameters and high < inf and grid.span(_FAR_ROW + 1)[0] == low >= 0)
        slope = int(grid.span(_FAR_ROW + 1)[1] - high)
        self.main = self._case(_FAR_ROW, int(low + high) // 2)
        require(slope > 0 and self.main and grid.reads_entries(self.main))
        assert self.main
        self.weights, self.on_the_edge = _weights(self.main, grid.name), Weights()
        forms = [f for u in (*(c.test for c in grid.general), *grid.stated) for f in _lines(u)]
        require(all(not 0 < -f[1, 0] / f[0, 1] < slope for f in forms if f[0, 1]))
        numbers: list[Any] = [
            *grid.given,
            *(c for f in forms for c in f.coeffs()),
            grid.first_row,
            1,
        ]
        reach = max(abs(j) + slope * i for i, j in self.weights)
        self.width = reach + ceil(max(map(abs, numbers))) + 1
        self.start = 2 * self.width + self.depth
        require(self.start <= _LATEST_START)
        self._known: list[Expr] = []
        for own in (0, slope):
            for offset in range(-self.width, self.width + 1):
                self._take_line(own, offset)

    @property
    def depth(self) -> int:
        return max(i for i, _ in self.weights)

    def _case(self, n: int, k: int) -> EntryCase | None:
        """None if the entry is outside the triangle."""
        low, high = self.grid.span(n)
        applying = (case for case in self.grid.general if self.grid.cases[case][0](n, k))
        if low <= k <= high and (case := next(applying, None)) is None:
            raise NotApplicable
        return case if low <= k <= high else None

    def _take_line(self, slope: int, offset: int) -> None:
        """What the recurrence leaves over at k = slope*n + offset."""
        k, line = slope * _FAR_ROW + offset, slope * BY_N + offset
        if (own := self._case(_FAR_ROW, k)) is self.main:
            return
        weights = {lag: p.compose(BY_N, line) for lag, p in self.weights.items()}
        if own and self.grid.reads_entries(own):
            other = {lag: p.compose(BY_N, line) for lag, p in _weights(own, self.grid.name).items()}
            require(other[0, 0].is_constant())
            scale = weights[0, 0] / other[0, 0]
            for lag, p in other.items():
                weights[lag] = weights.get(lag, 0 * UNIT) - scale * p
        y = indexed.fixed(indexed.to_operand(named("y")))
        for (i, j), p in weights.items():
            if p.is_zero() or not (case := self._case(_FAR_ROW - i, k - j)):
                continue
            if self.grid.reads_entries(case):
                require(k == j)
                self.on_the_edge[i, k] = -p
                continue
            at: dict[Symbol, Expr] = {
                ROW: expanded(BY_N - i, (ROW,)),
                COLUMN: expanded(line - j, (ROW,)),
            }
            value = lowered(self.grid.evaluator, case.value, at, {})
            self._known.append(times(expanded(p, (ROW,)), value, Pow(y, expanded(line, (ROW,)))))

    def _left_over(self, n: int) -> Any:
        """In row n, as a polynomial in y and 1/y."""
        grid, terms = self.grid, defaultdict[int, fmpq](fmpq)
        for (i, j), p in self.weights.items():
            low, high = grid.span(n - i)
            for k in range(low + j, int(high) + j + 1):
                terms[k] += p(fmpq(n), fmpq(k)) * to_rational(grid.entry(n - i, k - j))
        for (i, k), p in self.on_the_edge.items():
            terms[k] += p(fmpq(n), fmpq()) * to_rational(grid.entry(n - i, 0))
        return sum((to_number(c) * named("y") ** k for k, c in terms.items() if c), 0 * named("y"))

    @cached_property
    def right(self) -> tuple[Any, Any]:
        """Its numerator and denominator, as polynomials in x."""
        formula = Add((ZERO, *self._known))
        recurrence = with_formula(self._left_over, formula, self.start, True).recurrence()
        require(all(len(p) <= 1 for p in recurrence.coefficients))
        bottom = from_values(scalar_of(p[0] if p else 0) for p in recurrence.coefficients)
        count = max(recurrence.start, 0)
        head = from_values(scalar_of(self._left_over(n)) for n in range(count))
        return (bottom * head).truncate(count), bottom

    def holds_after(self, row: int) -> bool:
        """Whether the recurrence holds for all k in all later rows."""
        return not self.on_the_edge and len(self.right[1]) == 1 and len(self.right[0]) <= row + 1

    def _operator(self, weights: Weights, egf: bool) -> dict[tuple[int, int], Any]:
        """The polynomial in x that multiplies each derivative in x and y."""
        y, terms = scalar_of(named("y")), defaultdict[tuple[int, int], Any](fmpq_poly)
        for (i, j), p in weights.items():
            shifted = p.compose(BY_N + (self.depth if egf else i), BY_K + j)
            for (a, b), c in zip(shifted.monoms(), shifted.coeffs()):
                for s, t in product(range(a + 1), range(b + 1)):
                    if weight := c * int(stirling2(int(a), s) * stirling2(int(b), t)):
                        order, shift = (s + self.depth - i, s) if egf else (s, s + i)
                        terms[order, t] += from_values([weight * y ** (t + j)]).left_shift(shift)
        return {orders: p for orders, p in terms.items() if p}

    def formula(self) -> tuple[Any, Any] | None:
        """The generating function as a quotient, if the equation has no derivative."""
        operator = self._operator(self.weights, False)
        if self.on_the_edge or operator.keys() != {(0, 0)}:
            return None
        top, bottom = coprime([self.right[0], self.right[1] * operator[0, 0]])
        return top, bottom

    def series(self) -> Series | None:
        if (form := self.formula()) is None:
            return None
        top, bottom = (polynomial([from_scalar(simplest(c)) for c in p.coeffs()]) for p in form)
        return top / bottom

    def written(self, egf: bool) -> tuple[str, str]:
        """As text and as LaTeX."""
        label = "E.g.f." if egf else "G.f."
        if not egf and (form := self.formula()):
            whole = multiply(_in_x(form[0]), power(_in_x(form[1]), -1))
            return f"{label}: {show(whole)}", rf"\text{{{label}: }} {show(whole, True)}"
        top, bottom = self.right
        if egf:
            require(len(bottom) == 1 and not self.on_the_edge)
            values = (top[n] / factorial(n - self.depth) for n in range(self.depth, len(top)))
            top = from_values(values)
        pairs = [
            (p * bottom, _derivative(orders, second))
            for weights, second in ((self.weights, _Y), (self.on_the_edge, ZERO))
            for orders, p in sorted(self._operator(weights, egf).items(), reverse=True)
        ]
        *coefficients, top = coprime([*(p for p, _ in pairs), top])
        sign = -1 if show(_in_x(coefficients[0])).startswith("-") else 1
        left = sum_of(times(_in_x(sign * p), u) for p, (_, u) in zip(coefficients, pairs))
        right = _in_x(sign * top)
        line = f"{label} A(x,y) satisfies {show(left).replace(', ', ',')} = {show(right)}"
        if egf:
            rows = (self._row(n) / factorial(n) for n in range(max(self.depth, 1)))
            line += f", with A(x,y) = {ogf(list(rows))}"
        return line, f"{show(left, True)} = {show(right, True)}"

    def _row(self, n: int) -> Series:
        low, high = self.grid.span(n)
        entries = ((k, to_rational(self.grid.entry(n, k))) for k in range(low, int(high) + 1))
        return sum((to_number(c) * named("y") ** k for k, c in entries), 0 * named("y"))


def _in_x(p: Any) -> Expr:
    return in_factors(p, X, falling=False) if p else ZERO


def _derivative(orders: tuple[int, int], second: Expr) -> Expr:
    u: Expr = Apply(NamedFunction("A", (), frozenset()), (X, second))
    for letter, order in zip((X, _Y), orders):
        u = Diff(u, letter, number(order)) if order else u
    return u
