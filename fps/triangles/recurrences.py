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

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, nmod_mat

from fps.basics import modular
from fps.basics.budget import MILLION, NotApplicable, budget, failure, spend
from fps.basics.numbers import text, to_number
from fps.errors import FPSError
from fps.expressions.structure import times
from fps.expressions.tree import Add, Apply, Expr, K, N, NamedFunction, Pow, inverted, number
from fps.series import triangles
from fps.series.core import Series, node_of
from fps.series.making import named, polynomial, x
from fps.series.printing import show, sum_of, value_latex
from fps.triangles.generated import SeriesGrid

_RING = fmpq_mpoly_ctx.get(("n", "k"), "deglex")
_N, _K = _RING.gens()

# For each (i, j), the polynomial that multiplies T(n-i, k-j). Their sum is 0.
Weights = dict[tuple[int, int], fmpq_mpoly]
Table = list[list[fmpq]]

# A recurrence is guessed from the rows between the first two numbers, and confirmed up to the
# third.
_FIRST_ROW, _SEARCHED_ROWS, _ROWS = 8, 26, 36
# The most rows that a guess looks back, its highest degree, and the most unknowns that it has.
_DEEPEST, _HIGHEST_DEGREE, _MOST_UNKNOWNS = 4, 3, 130
# Rows that grow longer faster than this many entries at a time are not searched.
_STEEPEST = 4


class TriangleRecurrence:
    """A recurrence for T(n,k), as `Triangle.recurrence` gives it. It prints with its first entries.

    Attributes:
        start: The first row for which it holds.
        derived: Whether it is proved. If not, it is a guess from the first rows.

    >>> recurrence = fps.triangle("1/(1 - x - x*y)").recurrence()
    >>> recurrence.start, recurrence.derived
    (1, True)
    """

    def __init__(self, start: int, derived: bool, text: str, latex: str) -> None:
        self.start, self.derived, self._text, self._latex = start, derived, text, latex

    def __repr__(self) -> str:
        return self._text

    def latex(self) -> str:
        r"""The recurrence and its first entries in LaTeX.

        >>> print(fps.triangle("1/(1 - x - x*y)").recurrence().latex())
        T(n, k) = T(n-1, k-1) + T(n-1, k) \quad (n \ge 1), \quad T(0, 0) = 1
        """
        return self._latex

    def _repr_latex_(self) -> str:
        return f"${self._latex}$"


def _right_side(weights: Weights) -> Expr:
    def entry(i: int, j: int) -> Expr:
        places = (Add((letter, number(-c))) if c else letter for letter, c in ((N, i), (K, j)))
        return Apply(NamedFunction("T", (), frozenset()), tuple(places))

    content, (_, *lead) = weights[0, 0].factor()[0], _factors(weights[0, 0])
    lags = sorted(weights.keys() - {(0, 0)}, key=lambda lag: (lag[0], -lag[1]))
    total = sum_of(times(*_factors(-weights[lag] / content), entry(*lag)) for lag in lags)
    return times(total, inverted(times(*lead))) if lead else total


def _written(weights: Weights, start: int, table: Table, fixed: int | None) -> TriangleRecurrence:
    """`fixed` is the number of entries that fixed a guess, or None if it is proved."""
    entries = [(n, k, c) for n, row in enumerate(table[:start]) for k, c in enumerate(row) if c]
    has_zeros = len(entries) < start * (start + 1) // 2 or any(k > n for n, k, _ in entries)
    # No row can reach further than this, by the recurrence and the first rows.
    slope = max([1, *(-(-j // i) for i, j in weights if i)])
    offset = max([0, *(k - slope * n for n, k, _ in entries)])
    last = sum_of([times(number(slope), N), *[number(offset)] * bool(offset)])
    right = _right_side(weights)
    given = [f"T({n},{k}) = {text(c)}" for n, k, c in entries] + [
        "T(n,k) = 0 otherwise"
    ] * has_zeros
    line = f"T(n,k) = {show(right).replace(', ', ',')} for n >= {start} and 0 <= k <= {show(last)}"
    line += f", with {', '.join(given)}" * bool(given)
    given = [f"T({n}, {k}) = {value_latex(c)}" for n, k, c in entries]
    given += [r"T(n, k) = 0 \text{ otherwise}"] * has_zeros
    latex = rf"T(n, k) = {show(right, True)} \quad (n \ge {start}), \quad " + r",\ ".join(given)
    if fixed is not None:
        more = sum(map(len, table)) - fixed
        line += f" (a guess: {fixed} terms fixed it, {more} more confirmed it)"
        latex += r" \quad \text{(a guess)}"
    return TriangleRecurrence(start, fixed is None, line, latex)


def _factors(p: fmpq_mpoly) -> list[Expr]:
    def monomial(c: fmpq, exponents: tuple[int, ...]) -> Expr:
        powers = (u if e == 1 else Pow(u, number(e)) for u, e in zip((N, K), exponents) if e)
        return times(number(c), *powers)

    content, factors = p.factor()
    factors.sort(key=lambda pair: (len(pair[0]), pair[0].total_degree(), str(pair[0])))
    sums = [(sum_of(map(monomial, f.coeffs(), f.monoms())), e) for f, e in factors]
    return [number(content), *(u if e == 1 else Pow(u, number(e)) for u, e in sums)]


def _at(table: Table, n: int, k: int) -> fmpq:
    return table[n][k] if n >= 0 and 0 <= k < len(table[n]) else fmpq()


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


def _guesses(table: Table) -> Iterator[tuple[Weights, int]]:
    """Recurrences whose leading coefficient is free of k, each with its number of unknowns."""
    slope = max(-(-(len(row) - 1) // n) for n, row in enumerate(table) if n >= _FIRST_ROW)
    if not 0 <= slope <= _STEEPEST:
        return
    slope = max(slope, 1)
    places = [(n, k) for n in range(_FIRST_ROW, _SEARCHED_ROWS) for k in range(-1, slope * n + 2)]
    values = [c for row in table for c in row]

    @cache
    def shifted(i: int, j: int, p: int) -> list[int]:
        return modular.residues([_at(table, n - i, k - j) for n, k in places], p) or [0] * len(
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
                weights[i, j] = weights.get((i, j), 0 * _N) + c * _N**a * _K**b
            yield {lag: p for lag, p in weights.items() if not p.is_zero()}, len(used) - 1


def _start(weights: Weights, table: Table, proved_from: int) -> int:
    """The first row from which on it gives every entry, if it holds from `proved_from` on."""
    reach = [j for _, j in weights]

    def fails(n: int) -> bool:
        width = max(len(table[max(n - i, 0)]) for i, _ in weights) + max(reach)
        rest = (
            sum(
                (p(fmpq(n), fmpq(k)) * _at(table, n - i, k - j) for (i, j), p in weights.items()),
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


def _is_proved(weights: Weights, start: int, grid: SeriesGrid) -> bool:
    """Whether the generating function of the recurrence's left side is a polynomial in x.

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
    return False


def _from_the_equation(grid: SeriesGrid) -> tuple[Weights, int] | None:
    """By the differential equation in x, with the row from which it holds."""
    if (plan := triangles.row_recurrence(node_of(grid.series), grid.letter)) is None:
        return None
    lowest = next(d for d, w in enumerate(plan.weights[0]) if w)
    weights: Weights = {}
    for i, by_power in enumerate(plan.weights):
        falling = prod((_N - m for m in range(i if grid.egf else 0)), start=_N**0)
        for d, w in enumerate(by_power):
            if w:
                weights[i, d - lowest] = falling * sum(c * _N**e for e, c in enumerate(w.coeffs()))
    common = reduce(fmpq_mpoly.gcd, weights.values())
    roots = [int(root) + 1 for root, _ in plan.weights[0][lowest].roots()]
    return {lag: p / common for lag, p in weights.items()}, max(
        [plan.given, len(plan.weights), *roots]
    )


def find(table_of: Callable[[int], Table], grid: SeriesGrid | None) -> TriangleRecurrence:
    """`table_of` gives so many rows, each from k = 0. `grid` has their generating function."""
    guessed = None
    with budget(10 * MILLION) as work, suppress(NotApplicable):
        table = table_of(min(_ROWS, (grid and grid.known_rows) or _ROWS))
        for weights, unknowns in _guesses(table) if len(table) == _ROWS else ():
            if (0, 0) in weights and weights.keys() - {(0, 0)}:
                if (start := _start(weights, table, _ROWS)) <= _FIRST_ROW:
                    is_proved = grid is not None and _is_proved(weights, start, grid)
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
