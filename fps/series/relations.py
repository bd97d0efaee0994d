"""Recurrences, and differential and algebraic equations, as results to look at and use."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias, TypeVar

from flint import fmpq_poly, fmpz, fmpz_poly

from fps.basics.numbers import full_repr, primitive, text, to_number
from fps.errors import DomainError
from fps.expressions.printer import Printer, unused
from fps.expressions.simplify import add
from fps.expressions.tree import Expr, N, X
from fps.rings import ring_of
from fps.rings.ring import Scalar
from fps.series.printing import applied, combination, power_of, scalar_of

# Turns a coefficient into an int or a Fraction or, if it holds symbols, a series without x.
ForTheUser: TypeAlias = Callable[[Any], Any]


def _lists(polynomials: Sequence[Any], shown: ForTheUser) -> list[list[Any]]:
    return [[int(c) if isinstance(c, fmpz) else shown(c) for c in p.coeffs()] for p in polynomials]


def _parameters(values: Iterable[Any]) -> set[str]:
    scalars = (scalar_of(value) for value in values if not isinstance(value, int))
    return {name for c in scalars for name in ring_of(c).parameters(c)}


class _RecurrenceFields(NamedTuple):
    coefficients: list[list[Any]]
    start: int


class Recurrence(_RecurrenceFields):
    """The linear recurrence p0(n) a(n) + p1(n) a(n-1) + ... = 0.

    `coefficients` lists p0, p1, ..., each by ascending powers of n, and the recurrence holds for n
    from `start` on. Terms before the sequence's first count as 0. The coefficients are
    integers, or series without x if they hold parameters or constants.

    >>> fps.exp(x).recurrence()  # n a(n) - a(n-1) = 0
    Recurrence(coefficients=[[0, 1], [-1]], start=0)
    """

    _initial: Mapping[int, Any] | None = None

    def __repr__(self) -> str:
        return f"Recurrence(coefficients={full_repr(self.coefficients)}, start={self.start})"

    def _side(self, lags: range, sign: int = 1, as_latex: bool = False) -> str:
        a = unused("a", self._taken)
        pairs = (([sign * c for c in self.coefficients[j]], applied(a, add(N, -j))) for j in lags)
        return Printer(as_latex, False, self._taken).write(combination(pairs, N, falling=True))

    @property
    def _taken(self) -> set[str]:
        return _parameters(chain(*self.coefficients, (self._initial or {}).values()))

    def __str__(self) -> str:
        left = self._side(range(len(self.coefficients)))
        return f"{left} = 0 for {unused('n', self._taken)} >= {self.start}"

    def oeis(self) -> str:
        """A line in the style of the OEIS, with the initial terms, which `fps.parse` reads back.

        >>> (1 / (1 - 2 * x)).recurrence().oeis()
        'a(n) = 2*a(n-1) for n >= 1, with a(0) = 1'
        """
        if not self._initial:
            raise DomainError("this recurrence has no initial terms; take it from a series")
        a, n = (unused(letter, self._taken) for letter in "an")
        given = ", ".join(f"{a}({m}) = {text(value)}" for m, value in self._initial.items())
        left, right = self._side(range(1)), self._side(range(1, len(self.coefficients)), -1)
        return f"{left} = {right} for {n} >= {max(self._initial) + 1}, with {given}"

    def latex(self) -> str:
        """The recurrence as LaTeX.

        >>> print((1 / (1 - 2 * x)).recurrence().latex())
        a(n) - 2 a(n-1) = 0 \\quad\\text{for } n \\ge 1
        """
        left = self._side(range(len(self.coefficients)), as_latex=True)
        return rf"{left} = 0 \quad\text{{for }} {unused('n', self._taken)} \ge {self.start}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class _EquationFields(NamedTuple):
    coefficients: list[list[Any]]


class _DerivedEquation(_EquationFields):
    _head: str | None = None

    def _term(self, name: str, place: int) -> Expr:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}(coefficients={full_repr(self.coefficients)})"

    @property
    def _taken(self) -> set[str]:
        return _parameters(chain(*self.coefficients))

    def _left(self, as_latex: bool = False) -> str:
        name = unused("A", self._taken)
        pairs = [(p, self._term(name, i)) for i, p in enumerate(self.coefficients)]
        return Printer(as_latex, False, self._taken).write(combination(pairs[::-1], X))

    def __str__(self) -> str:
        return f"{self._left()} = 0"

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
        name = f"{unused('A', self._taken)}({unused('x', self._taken)})"
        return f"{'E.g.f.' if egf else 'G.f.'} {name} satisfies {self}, with {name} = {self._head}"

    def latex(self) -> str:
        """The equation as LaTeX.

        >>> print(fps.exp(x).differential_equation().latex())
        A'(x) - A(x) = 0
        """
        return f"{self._left(as_latex=True)} = 0"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class DifferentialEquation(_DerivedEquation):
    """The linear differential equation p0(x) A + p1(x) A' + ... = 0.

    `coefficients` lists p0, p1, ..., each by ascending powers of x.

    >>> fps.exp(x**2).differential_equation()  # -2x A + A' = 0
    DifferentialEquation(coefficients=[[0, -2], [1]])
    """

    def _term(self, name: str, place: int) -> Expr:
        return applied(name, X, place)


class AlgebraicEquation(_DerivedEquation):
    """The polynomial equation p0(x) + p1(x) A + p2(x) A^2 + ... = 0.

    `coefficients` lists p0, p1, ..., each by ascending powers of x.

    >>> fps.sqrt(1 + x).algebraic_equation()  # -(1 + x) + A^2 = 0
    AlgebraicEquation(coefficients=[[-1, -1], [], [1]])
    """

    def _term(self, name: str, place: int) -> Expr:
        return power_of(place, applied(name))


E = TypeVar("E", bound=_DerivedEquation)


def equation(kind: type[E], polynomials: Sequence[Any], head: str | None, shown: ForTheUser) -> E:
    lowest = next(c for c in polynomials[-1].coeffs() if c)
    sign = (
        -1
        if (lowest < 0 if isinstance(lowest, fmpz) else ring_of(lowest).is_negative(lowest))
        else 1
    )
    relation = kind(_lists([p * sign for p in polynomials], shown))
    relation._head = head
    return relation


def with_initial(
    weights: Sequence[Any], start: int, initial: Mapping[int, Scalar], shown: ForTheUser = to_number
) -> Recurrence:
    relation = Recurrence(_lists(weights, shown), start)
    relation._initial = {n: shown(value) for n, value in initial.items()}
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
    return Recurrence(_lists(primitive([p // common * sign for p in scaled]), to_number), start)
