"""A linear recurrence for T(n,k), with coefficients that are polynomials in n and k.

Such a recurrence is a linear partial differential equation for the generating function. A short one
is guessed from the first rows, and is then proved by showing that the function satisfies that
equation. Failing that, a rational or D-finite function gives one by its differential equation in x.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, reduce
from itertools import product
from math import prod

from flint import fmpq, fmpq_mpoly, nmod_mat

from fps.basics import modular
from fps.basics.budget import MILLION, NotApplicable, budget, failure, require, spend
from fps.basics.numbers import to_number
from fps.errors import FPSError
from fps.expressions.structure import times
from fps.expressions.tree import ZERO, Add, Apply, Expr, K, N, NamedFunction, inverted, number
from fps.series import triangles
from fps.series.core import Series, node_of
from fps.series.making import named, polynomial, x
from fps.series.printing import sum_of
from fps.triangles.generated import SeriesGrid
from fps.triangles.statements import (
    BY_K,
    BY_N,
    RowTable,
    TriangleRelation,
    entry_of,
    expanded,
    factors,
    rule,
)

# For each (i, j), the polynomial that multiplies T(n-i, k-j). Their sum is 0.
Weights = dict[tuple[int, int], fmpq_mpoly]

# A recurrence is guessed from the rows between the first two numbers, and confirmed up to the
# third.
FIRST_ROW, _SEARCHED_ROWS, _ROWS = 8, 26, 36
# One that is only sought for speed is guessed from so many.
_FEW_ROWS = 14
# The most rows that a guess looks back, its highest degree, and the most unknowns that it has.
_DEEPEST, _HIGHEST_DEGREE, _MOST_UNKNOWNS = 4, 3, 130
# Rows that grow longer faster than this many entries at a time are not searched.
_STEEPEST = 4


def _right_side(weights: Weights) -> Expr:
    def entry(i: int, j: int) -> Expr:
        places = (Add((letter, number(-c))) if c else letter for letter, c in ((N, i), (K, j)))
        return Apply(NamedFunction("T", (), frozenset()), tuple(places))

    content, (_, *lead) = weights[0, 0].factor()[0], factors(weights[0, 0])
    lags = sorted(weights.keys() - {(0, 0)}, key=lambda lag: (lag[0], -lag[1]))
    total = sum_of(times(*factors(-weights[lag] / content), entry(*lag)) for lag in lags)
    return times(total, inverted(times(*lead))) if lead else total


def _written(weights: Weights, start: int, table: RowTable, fixed: int | None) -> TriangleRelation:
    # No row can reach further than this, by the recurrence and the first rows.
    slope = max([1, *(-(-j // i) for i, j in weights if i)])
    reach = (k - slope * n for n, row in enumerate(table[:start]) for k, c in enumerate(row) if c)
    last = expanded(slope * BY_N + max([0, *reach]))
    return rule(_right_side(weights), start, (ZERO, last), table, fixed)


def _shapes(slope: int) -> list[tuple[list[tuple[int, int]], int]]:
    """The lags and the degree of each ansatz, those with fewest unknowns first."""
    shapes = []
    for depth, degree, right, own in product(
        range(1, _DEEPEST + 1), range(_HIGHEST_DEGREE + 1), (0, 1), (0, 1)
    ):
        lags = [(0, j) for j in range(1, own + 1)]
        lags += [(i, j) for i in range(1, depth + 1) for j in range(-right, slope * i + 1 + own)]
        shapes.append((len(lags) * (degree + 1) * (degree + 2) // 2, lags, degree))
    return [(lags, degree) for size, lags, degree in sorted(shapes) if size <= _MOST_UNKNOWNS]


def _guesses(table: RowTable, rows: range) -> Iterator[tuple[Weights, int]]:
    """Recurrences that hold in these rows, and whose leading coefficient is free of k. Each comes
    with its number of unknowns."""
    slope = max(-(-(len(row) - 1) // n) for n, row in enumerate(table) if n >= FIRST_ROW)
    if not 0 <= slope <= _STEEPEST:
        return
    slope = max(slope, 1)
    places = [(n, k) for n in rows for k in range(-1, slope * n + 2)]
    values = [c for row in table for c in row]

    @cache
    def shifted(i: int, j: int, p: int) -> list[int]:
        return modular.residues([entry_of(table, n - i, k - j) for n, k in places], p) or [0] * len(
            places
        )

    @cache
    def column(i: int, j: int, a: int, b: int, p: int) -> list[int]:
        return [n**a * k**b * c for (n, k), c in zip(places, shifted(i, j, p))]

    first = next(modular.primes(values))
    for lags, degree in _shapes(slope):
        powers = [(a, total - a) for total in range(degree + 1) for a in range(total + 1)]
        unknowns = [(*lag, *power) for power in powers for lag in lags]
        unknowns += [(0, 0, a, 0) for a in range(degree + 1)]
        if 2 * len(unknowns) > len(places):
            continue
        spend(len(unknowns) * len(places) // 2)
        reduced, rank = nmod_mat([column(*u, first) for u in unknowns], first).transpose().rref()
        pivots, j = [], 0
        for i in range(rank):
            while not int(reduced[i, j]):
                j += 1
            pivots.append(unknowns[j])
        if (lead := next((u for u in unknowns[-degree - 1 :] if u not in pivots), None)) is None:
            continue
        used = [u for u in pivots if unknowns.index(u) < unknowns.index(lead)] + [lead]
        columns = lambda p, used=used: [column(*u, p) for u in used]  # noqa: E731
        if (relation := modular.relation(modular.primes(values), columns, len(used))) is not None:
            weights: Weights = {}
            for (i, j, a, b), c in zip(used, relation.weights):
                weights[i, j] = weights.get((i, j), 0 * BY_N) + c * BY_N**a * BY_K**b
            yield {lag: p for lag, p in weights.items() if not p.is_zero()}, len(used) - 1


def _start(weights: Weights, table: RowTable, proved_from: int) -> int:
    """The first row from which on it gives every entry, if it holds from `proved_from` on."""
    reach = [j for _, j in weights]

    def fails(n: int) -> bool:
        width = max(len(table[max(n - i, 0)]) for i, _ in weights) + max(reach)
        rest = (
            sum(
                (
                    p(fmpq(n), fmpq(k)) * entry_of(table, n - i, k - j)
                    for (i, j), p in weights.items()
                ),
                fmpq(),
            )
            for k in range(min(reach), width)
        )
        return any(rest)

    linear = (f for f, _ in weights[0, 0].factor()[1] if f.total_degree() == 1)
    roots = [-f(fmpq(), fmpq()) / f.leading_coefficient() for f in linear]
    singular = [int(root.p) for root in roots if root.q == 1]
    last_failure = next((n for n in reversed(range(proved_from)) if fails(n)), -1)
    return max([last_failure, *singular]) + 1


def _is_proved(weights: Weights, start: int, grid: SeriesGrid) -> bool | None:
    """Whether the generating function of the recurrence's left side is a polynomial in x, or
    None if that is not decided.

    For an e.g.f., a row is moved up by differentiating, and the left side for row n + depth is at
    x^n.
    """
    depth = max(i for i, _ in weights) if grid.egf else 0
    y = named(grid.letter)

    @cache
    def term(i: int, j: int, a: int, b: int) -> Series:
        if b:
            return y * term(i, j, a, b - 1).derivative(grid.letter)
        if a:
            return x * (f := term(i, j, a - 1, 0)).derivative() + depth * f
        f = grid.series
        for _ in range(depth - i if grid.egf else 0):
            f = f.derivative()
        return y**j * (f if grid.egf else x**i * f)

    monomials = ((lag, m, c) for lag, p in weights.items() for m, c in zip(p.monoms(), p.coeffs()))
    total = sum((to_number(c) * term(*lag, *map(int, m)) for lag, m, c in monomials), 0 * x)
    with suppress(FPSError):
        return bool(total == polynomial(total.coefficients(max(start - depth, 0))))
    return None


def _from_the_equation(grid: SeriesGrid) -> tuple[Weights, int] | None:
    """By the differential equation in x, with the row from which it holds."""
    if (plan := triangles.row_recurrence(node_of(grid.series), grid.letter)) is None:
        return None
    lowest = next(d for d, w in enumerate(plan.weights[0]) if w)
    weights: Weights = {}
    for i, by_power in enumerate(plan.weights):
        falling = prod((BY_N - m for m in range(i if grid.egf else 0)), start=BY_N**0)
        for d, w in enumerate(by_power):
            if w:
                weights[i, d - lowest] = falling * sum(
                    c * BY_N**e for e, c in enumerate(w.coeffs())
                )
    common = reduce(fmpq_mpoly.gcd, weights.values())
    roots = [int(root) + 1 for root, _ in plan.weights[0][lowest].roots()]
    return {lag: p / common for lag, p in weights.items()}, max(
        [plan.given, len(plan.weights), *roots]
    )


def _is_a_multiple(a: Weights, b: Weights) -> bool:
    alike = a.keys() == b.keys() and all(a[lag] * b[0, 0] == b[lag] * a[0, 0] for lag in a)
    return alike and a[0, 0].total_degree() == b[0, 0].total_degree() == 0


def shortcut(table_of: Callable[[int], RowTable], grid: SeriesGrid) -> TriangleRelation:
    """A short recurrence that few rows suggest, and that is proved."""
    table = table_of(_FEW_ROWS)
    for weights, _ in _guesses(table, range(FIRST_ROW, _FEW_ROWS)):
        require((0, 0) in weights and weights.keys() - {(0, 0)})
        require(_is_proved(weights, start := _start(weights, table, FIRST_ROW), grid))
        return _written(weights, start, table, None)
    raise NotApplicable


def find(
    table_of: Callable[[int], RowTable], grid: SeriesGrid | None, known: Weights | None
) -> TriangleRelation:
    """`table_of` gives so many rows, each from k = 0. `grid` has their generating function, and
    `known` is a recurrence that holds for all k after the first rows."""
    guessed = None
    with budget(10 * MILLION) as work, suppress(NotApplicable):
        table = table_of(min(_ROWS, (grid and grid.known_rows) or _ROWS))
        for weights, unknowns in (
            _guesses(table, range(FIRST_ROW, _SEARCHED_ROWS)) if len(table) == _ROWS else ()
        ):
            if (0, 0) in weights and weights.keys() - {(0, 0)}:
                if (start := _start(weights, table, _ROWS)) <= FIRST_ROW:
                    is_proved = _is_a_multiple(weights, known or {}) or (
                        _is_proved(weights, start, grid) if grid else None
                    )
                    if is_proved is False:
                        break
                    fixed = None if is_proved else unknowns + sum(map(len, table[:start]))
                    guessed = _written(weights, start, table, fixed)
                    break
        if guessed and guessed.derived:
            return guessed
        if grid is not None and (derived := _from_the_equation(grid)) is not None:
            start = _start(derived[0], table := table_of(derived[1] + 1), derived[1])
            return _written(derived[0], start, table, None)
    if guessed:
        return guessed
    raise failure(
        work,
        "a recurrence for T(n,k)",
        "fps could not derive a recurrence for T(n,k), and no short one fits the first rows",
    )
