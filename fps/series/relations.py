"""Recurrences, and differential and algebraic equations, as results to look at and use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.numbers import Number, full_repr, primitive, text, to_number
from fps.errors import DomainError
from fps.expressions.simplify import add
from fps.expressions.tree import Expr, N, X
from fps.series.printing import applied, combination, power_of, show


def _lists(polynomials: Sequence[fmpz_poly]) -> list[list[int]]:
    return [[int(c) for c in p.coeffs()] for p in polynomials]


class _RecurrenceFields(NamedTuple):
    coefficients: list[list[int]]
    start: int


class Recurrence(_RecurrenceFields):
    """The linear recurrence p0(n) a(n) + p1(n) a(n-1) + ... = 0.

    `coefficients` lists p0, p1, ..., each by ascending powers of n, and the recurrence holds for n
    from `start` on. Terms before the sequence's first count as 0.

    >>> fps.exp(x).recurrence()  # n a(n) - a(n-1) = 0
    Recurrence(coefficients=[[0, 1], [-1]], start=0)
    """

    _initial: Mapping[int, Number] | None = None

    def __repr__(self) -> str:
        return f"Recurrence(coefficients={full_repr(self.coefficients)}, start={self.start})"

    def _side(self, lags: range, sign: int = 1, as_latex: bool = False) -> str:
        pairs = (([sign * c for c in self.coefficients[j]], applied("a", add(N, -j))) for j in lags)
        return show(combination(pairs, N, falling=True), as_latex)

    def __str__(self) -> str:
        return f"{self._side(range(len(self.coefficients)))} = 0 for n >= {self.start}"

    def oeis(self) -> str:
        """A line in the style of the OEIS, with the initial terms, which `fps.parse` reads back.

        >>> (1 / (1 - 2 * x)).recurrence().oeis()
        'a(n) = 2*a(n-1) for n >= 1, with a(0) = 1'
        """
        if not self._initial:
            raise DomainError("this recurrence has no initial terms; take it from a series")
        given = ", ".join(f"a({n}) = {text(value)}" for n, value in self._initial.items())
        left, right = self._side(range(1)), self._side(range(1, len(self.coefficients)), -1)
        return f"{left} = {right} for n >= {max(self._initial) + 1}, with {given}"

    def latex(self) -> str:
        """The recurrence as LaTeX.

        >>> print((1 / (1 - 2 * x)).recurrence().latex())
        a(n) - 2 a(n-1) = 0 \\quad\\text{for } n \\ge 1
        """
        left = self._side(range(len(self.coefficients)), as_latex=True)
        return rf"{left} = 0 \quad\text{{for }} n \ge {self.start}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class _EquationFields(NamedTuple):
    coefficients: list[list[int]]


class _DerivedEquation(_EquationFields):
    _head: str | None = None

    def _name(self, place: int) -> Expr:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}(coefficients={full_repr(self.coefficients)})"

    def _left(self) -> Expr:
        return combination([(p, self._name(i)) for i, p in enumerate(self.coefficients)][::-1], X)

    def __str__(self) -> str:
        return f"{show(self._left())} = 0"

    def oeis(self, egf: bool = False) -> str:
        """A line in the style of the OEIS, with the first terms, which `fps.parse` reads back.

        With `egf` it is labelled as an exponential generating function.

        >>> fps.exp(x).differential_equation().oeis(egf=True)
        "E.g.f. A(x) satisfies A'(x) - A(x) = 0, with A(x) = 1 + O(x)"
        """
        if self._head is None:
            raise DomainError(
                "only a power series that a few first terms single out has such a line"
            )
        return f"{'E.g.f.' if egf else 'G.f.'} A(x) satisfies {self}, with A(x) = {self._head}"

    def latex(self) -> str:
        """The equation as LaTeX.

        >>> print(fps.exp(x).differential_equation().latex())
        A'(x) - A(x) = 0
        """
        return f"{show(self._left(), as_latex=True)} = 0"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class DifferentialEquation(_DerivedEquation):
    """The linear differential equation p0(x) A + p1(x) A' + ... = 0.

    `coefficients` lists p0, p1, ..., each by ascending powers of x.

    >>> fps.exp(x**2).differential_equation()  # -2x A + A' = 0
    DifferentialEquation(coefficients=[[0, -2], [1]])
    """

    def _name(self, place: int) -> Expr:
        return applied("A", X, place)


class AlgebraicEquation(_DerivedEquation):
    """The polynomial equation p0(x) + p1(x) A + p2(x) A^2 + ... = 0.

    `coefficients` lists p0, p1, ..., each by ascending powers of x.

    >>> fps.sqrt(1 + x).algebraic_equation()  # -(1 + x) + A^2 = 0
    AlgebraicEquation(coefficients=[[-1, -1], [], [1]])
    """

    def _name(self, place: int) -> Expr:
        return power_of(place, applied("A"))


E = TypeVar("E", bound=_DerivedEquation)


def equation(kind: type[E], polynomials: Sequence[fmpz_poly], head: str | None) -> E:
    sign = -1 if next(c for c in polynomials[-1].coeffs() if c) < 0 else 1
    relation = kind(_lists([p * sign for p in polynomials]))
    relation._head = head
    return relation


def with_initial(
    weights: Sequence[fmpz_poly], start: int, initial: Mapping[int, fmpq]
) -> Recurrence:
    relation = Recurrence(_lists(weights), start)
    relation._initial = {n: to_number(value) for n, value in initial.items()}
    return relation


def recurrence(weights: Sequence[fmpz_poly], start: int, egf: bool = False) -> Recurrence:
    """Weights that hold from `start` on, without their common factor; with `egf`, for n! a(n)."""
    scaled, falling, common = [], fmpq_poly([1]), fmpq_poly()
    for lag, weight in enumerate(weights):
        scaled.append(falling * weight)
        common = common.gcd(scaled[-1])
        falling *= fmpq_poly([-lag, 1]) if egf else 1
    start = max([start, *(int(root.p) + 1 for root, _ in common.roots() if root.q == 1)])
    sign = -1 if scaled[0].leading_coefficient() < 0 else 1
    return Recurrence(_lists(primitive([p // common * sign for p in scaled])), start)
