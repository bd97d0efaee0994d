"""Conversions to SymPy, python-flint and NumPy."""

from collections.abc import Callable, Sequence
from operator import mul

from flint import fmpq_poly, fmpq_series

from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import NumberLike, to_count
from fps.errors import DomainError
from fps.optional import Foreign, require
from fps.series import inspection
from fps.series.core import Coefficient, Series, to_series
from fps.series.functions import ELEMENTARY

SYMPY_NAMES = {name: name.replace("arc", "a") for name in ELEMENTARY} | {"lambertw": "LambertW"}


def to_fmpq_poly(f: Series, n: int | None = None) -> fmpq_poly:
    """The terms below x^n, or all of a polynomial or truncated series. `polynomial` goes back."""
    if n is not None and to_count(n, "n"):
        f[n - 1]
    return inspection.as_fmpq_poly(f if n is None else f.truncate(n))


def to_fmpq_series(f: Series, n: int | None = None) -> fmpq_series:
    """With precision n, or the order of a truncated series. `ogf` goes back."""
    if n is None and f.order is None:
        raise DomainError("this series is endless, so an fmpq_series needs an n to cut it at")
    count = to_count(n, "n") if n is not None else -int(-(f.order or 0) // 1)
    return fmpq_series(to_fmpq_poly(f, count), prec=count)


def to_numpy(f: Series, count: int, egf: bool = False) -> Foreign:
    """The first terms as a NumPy array of objects, so that none overflows."""
    array = require("numpy", "numpy").empty(to_count(count, "count"), dtype=object)
    for i, term in enumerate(f.egf_terms(count) if egf else f.coefficients(count)):
        array[i] = term
    return array


class _SymPy:
    def __init__(self, variable: Foreign) -> None:
        self.sympy = require("sympy", "sympy")
        self.symbol = self.sympy.Symbol(variable) if isinstance(variable, str) else variable

    def number(self, value: Coefficient) -> Foreign:
        if str(self.symbol) in inspection.parameters_of(value):
            raise DomainError(
                f"{self.symbol} is a parameter of this series; choose another variable"
            )
        return inspection.coefficient_to_sympy(value, self.sympy)

    def terms(self, terms: Sequence[tuple[Exponent, Coefficient]], order: Exponent) -> Foreign:
        z = self.symbol
        total = self.sympy.Add(*(self.number(c) * z ** self.number(e) for e, c in terms))
        return total if order == INF else total + self.sympy.O(z ** self.number(order), z)

    def sum(self, weights: Sequence[Coefficient], terms: Sequence[Foreign]) -> Foreign:
        return self.sympy.Add(*map(mul, map(self.number, weights), terms))

    def product(self, left: Foreign, right: Foreign) -> Foreign:
        return left * right

    def power(self, base: Foreign, exponent: Exponent, negative: Callable[[], bool]) -> Foreign:
        """SymPy's odd root of what is negative is complex, so the sign is taken out."""
        sign = -1 if exponent.denominator > 1 and exponent.denominator % 2 and negative() else 1
        return sign ** (exponent.numerator % 2) * (sign * base) ** self.number(exponent)

    def function(self, name: str, argument: Foreign) -> Foreign:
        return getattr(self.sympy, SYMPY_NAMES[name])(argument)


def to_sympy(f: Series, n: NumberLike | None = None, variable: Foreign = "x") -> Foreign:
    """The terms below x^n, plus O(x^n). Without n, a truncated series whole, or the formula."""
    f = to_series(f)
    return inspection.rebuilt(f if n is None else f.truncate(n), _SymPy(variable), "SymPy")
