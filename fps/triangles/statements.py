"""What is said of a triangle, and the polynomials in n and k that it is said with."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import text
from fps.expressions.structure import affine, times
from fps.expressions.tree import Add, Apply, Expr, K, Mul, N, Pow, Rational, SquareBrackets, number
from fps.series.printing import show, sum_of, value_latex
from fps.triangles.cases import COLUMN, ROW

RING = fmpq_mpoly_ctx.get(("n", "k"), "deglex")
UNIT, (BY_N, BY_K) = RING.constant(1), RING.gens()

# Rows 0, 1, ..., each from k = 0.
RowTable: TypeAlias = list[list[fmpq]]
Entry: TypeAlias = tuple[int, int, fmpq]

# A guard against multiplying a high power out.
_HIGHEST_POWER = 20


class TriangleRelation:
    """A recurrence or a closed form for T(n,k), or an equation for its generating function.

    Attributes:
        start: The first row for which it holds.
        derived: Whether it is proved. If not, it is a guess from the first rows.

    >>> recurrence = fps.triangle("1/(1 - x - x*y)").recurrence()
    >>> recurrence.start, recurrence.derived
    (1, True)
    """

    def __init__(self, start: int, text: str, latex: str, guess: str = "") -> None:
        self.start, self.derived, self._text, self._guess = start, not guess, text, guess
        self._latex = latex + r" \quad \text{(a guess)}" * bool(guess)

    def __repr__(self) -> str:
        return f"{self._text} (a guess: {self._guess})" if self._guess else self._text

    def latex(self) -> str:
        r"""The relation in LaTeX.

        >>> print(fps.triangle("1/(1 - x - x*y)").recurrence().latex())
        T(n, k) = T(n-1, k-1) + T(n-1, k) \quad (n \ge 1), \quad T(0, 0) = 1
        """
        return self._latex

    def _repr_latex_(self) -> str:
        return f"${self._latex}$"


def rule(
    right: Expr, start: int, ends: Sequence[Expr], table: RowTable, fixed: int | None
) -> TriangleRelation:
    """T(n,k) = right between the ends, after the rows before `start`, which are listed.

    `fixed` is the number of entries that fixed a guess, or None if it is proved.
    """
    entries = [(n, k, c) for n, row in enumerate(table[:start]) for k, c in enumerate(row) if c]
    has_zeros = len(entries) < start * (start + 1) // 2 or any(k > n for n, k, _ in entries)
    if has_zeros and not entry_of(table, 0, 0):
        entries.insert(0, (0, 0, fmpq()))  # This shows where the rows and columns start.
    given = [f"T({n},{k}) = {text(c)}" for n, k, c in entries]
    given += ["T(n,k) = 0 otherwise"] * has_zeros
    line = f"T(n,k) = {re.sub(r'(?<=T[(]n)([^()]*), ', _tight, show(right))} for n >= {start}"
    line += f" and {show(ends[0])} <= k <= {show(ends[1])}"
    line += f", with {', '.join(given)}" * bool(given)
    given = [f"T({n}, {k}) = {value_latex(c)}" for n, k, c in entries]
    given += [r"T(n, k) = 0 \text{ otherwise}"] * has_zeros
    within = rf",\ {show(ends[0], True)} \le k \le {show(ends[1], True)}"
    latex = rf"T(n, k) = {show(right, True)} \quad (n \ge {start}"
    latex += within * (not any(isinstance(u, Apply) for u in right.walk())) + ")"
    latex += (r", \quad " + r",\ ".join(given)) * bool(given)
    more = sum(map(len, table)) - (fixed or 0)
    guess = "" if fixed is None else f"{fixed} terms fixed it, {more} more confirmed it"
    return TriangleRelation(start, line, latex, guess)


def _tight(match: re.Match[str]) -> str:
    """The OEIS writes T(n-1,k), without a space."""
    return f"{match[1]},"


def entry_of(table: RowTable, n: int, k: int) -> fmpq:
    return table[n][k] if n >= 0 and 0 <= k < len(table[n]) else fmpq()


def expanded(p: fmpq_mpoly, letters: Sequence[Expr] = (N, K)) -> Expr:
    """The terms that are subtracted come last, unless all are."""

    def monomial(c: fmpq, exponents: tuple[int, ...]) -> Expr:
        powers = (u if e == 1 else Pow(u, number(e)) for u, e in zip(letters, exponents) if e)
        return times(number(c), *powers)

    terms = [*zip(p.coeffs(), p.monoms())]
    if terms and terms[0][0] < 0:
        terms.sort(key=lambda term: term[0] < 0)
    return sum_of(monomial(*term) for term in terms) if terms else number(0)


def factors(p: fmpq_mpoly) -> list[Expr]:
    """Its content, and then its irreducible factors."""
    content, parts = p.factor()
    parts.sort(key=lambda pair: (len(pair[0]), pair[0].total_degree(), str(pair[0])))
    return [
        number(content),
        *(expanded(f) if e == 1 else Pow(expanded(f), number(e)) for f, e in parts),
    ]


def quotient_of(u: Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """The numerator and denominator of a formula that is rational in `ROW` and `COLUMN`."""
    match u:
        case Rational(value):
            return value * UNIT, UNIT
        case _ if u in (ROW, COLUMN):
            return BY_N if u == ROW else BY_K, UNIT
        case SquareBrackets(inner):
            return quotient_of(inner)
        case Add(terms):
            pairs = map(quotient_of, terms)
            return reduce(lambda a, b: (a[0] * b[1] + b[0] * a[1], a[1] * b[1]), pairs)
        case Mul(parts):
            return reduce(lambda a, b: (a[0] * b[0], a[1] * b[1]), map(quotient_of, parts))
        case Pow(base, exponent) if (e := affine(exponent, None)) is not None and e[0].q == 1:
            require(abs(count := int(e[0].p)) <= _HIGHEST_POWER)
            top, bottom = quotient_of(base)[:: 1 if count > 0 else -1]
            require(not bottom.is_zero() and max(len(top), len(bottom)) ** abs(count) < 10**6)
            return top ** abs(count), bottom ** abs(count)
    raise NotApplicable


def polynomial_of(u: Expr) -> fmpq_mpoly:
    top, bottom = quotient_of(u)
    require(bottom.is_constant())
    return top / bottom
