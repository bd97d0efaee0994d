"""Linear recurrences and differential equations, as results to look at and use."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq_poly, fmpz_poly

from fps.basics.numbers import full_repr, primitive
from fps.series.printing import as_latex, combination_text


def _lists(polynomials: Sequence[fmpz_poly]) -> list[list[int]]:
    return [[int(c) for c in p.coeffs()] for p in polynomials]


def derivative_name(order: int, name: str = "A") -> str:
    return name + "'" * order + "(x)"


class Recurrence(NamedTuple):
    """p0(n) a(n) + p1(n) a(n-1) + ... = 0 for n >= start.

    `coefficients` lists p0, p1, ..., each by ascending powers of n. Terms before the sequence's
    first count as 0.
    """

    coefficients: list[list[int]]
    start: int

    def __repr__(self) -> str:
        return f"Recurrence(coefficients={full_repr(self.coefficients)}, start={self.start})"

    def __str__(self) -> str:
        names = (f"a(n-{lag})" if lag else "a(n)" for lag in range(len(self.coefficients)))
        left = combination_text(zip(self.coefficients, names), "n", descending=True)
        return f"{left} = 0 for n >= {self.start}"

    def latex(self) -> str:
        return as_latex(str(self)).replace(" for n >=", r" \quad\text{for } n \ge")

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class DifferentialEquation(NamedTuple):
    """p0(x) A + p1(x) A' + ... = 0. `coefficients` lists p0, p1, ..., by ascending powers of x."""

    coefficients: list[list[int]]

    def __repr__(self) -> str:
        return f"DifferentialEquation(coefficients={full_repr(self.coefficients)})"

    def __str__(self) -> str:
        names = map(derivative_name, range(len(self.coefficients)))
        return combination_text(list(zip(self.coefficients, names))[::-1], "x") + " = 0"

    def latex(self) -> str:
        return as_latex(str(self))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def differential_equation(polynomials: Sequence[fmpz_poly]) -> DifferentialEquation:
    sign = -1 if next(c for c in polynomials[-1].coeffs() if c) < 0 else 1
    return DifferentialEquation(_lists([p * sign for p in polynomials]))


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
