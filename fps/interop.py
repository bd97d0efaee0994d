"""Conversions to SymPy, python-flint and NumPy."""

from collections.abc import Iterable
from functools import reduce
from math import ceil
from operator import mul

from flint import fmpq, fmpq_poly, fmpq_series

from fps.basics.numbers import NumberLike, to_count
from fps.errors import DomainError
from fps.expressions.compiler import Code, Domain
from fps.expressions.printer import PreparedSum
from fps.expressions.tree import Call, Expr, Symbol, X
from fps.optional import Foreign, require
from fps.series import inspection
from fps.series.core import Series, to_series
from fps.series.functions import ELEMENTARY

SYMPY_NAMES = {name: name.replace("arc", "a") for name in ELEMENTARY} | {"lambertw": "LambertW"}
_IN_CONSTANTS = {"pi": "pi", "unit": "I", "erf": "erf", "si": "Si"}


def to_fmpq_poly(f: Series, n: int | None = None) -> fmpq_poly:
    """The terms of `f` with exponents below `n`, as a python-flint polynomial.

    Without `n`, it is all of a polynomial or a truncated series. `polynomial` converts back.

    >>> fps.to_fmpq_poly(1 / (1 - 2 * x), 3)
    4*x^2 + 2*x + 1
    """
    if n is not None and to_count(n, "n"):
        f[n - 1]
    return inspection.as_fmpq_poly(f if n is None else f.truncate(n))


def to_fmpq_series(f: Series, n: int | None = None) -> fmpq_series:
    """`f` as a python-flint series with precision `n`, by default the order of a truncated series.

    `ogf` converts back.

    >>> fps.to_fmpq_series(fps.exp(x), 3).coeffs()
    [1, 1, 1/2]
    """
    if n is None and f.order is None:
        raise DomainError("this series is endless, so an fmpq_series needs an n to cut it at")
    count = to_count(n, "n") if n is not None else ceil(f.order or 0)
    return fmpq_series(to_fmpq_poly(f, count), prec=count)


def to_numpy(f: Series, count: int, egf: bool = False) -> Foreign:
    """The first `count` coefficients of `f`, or with `egf` its e.g.f. terms, as a NumPy array.

    The array holds Python objects, so that no term overflows.

    >>> fps.to_numpy(1 / (1 - x), 5, egf=True)
    array([1, 1, 2, 6, 24], dtype=object)
    """
    array = require("numpy", "numpy").empty(to_count(count, "count"), dtype=object)
    for i, term in enumerate(f.egf_terms(count) if egf else f.coefficients(count)):
        array[i] = term
    return array


class _SymPyDomain(Domain):
    def __init__(self, variable: Foreign) -> None:
        super().__init__()
        self.sympy = require("sympy", "sympy")
        self.symbol = self.sympy.Symbol(variable) if isinstance(variable, str) else variable

    def number(self, value: fmpq) -> Foreign:
        return self.sympy.Rational(int(value.p), int(value.q))

    def add(self, terms: Iterable[Foreign]) -> Foreign:
        return self.sympy.Add(*terms)

    def multiply(self, factors: Iterable[Foreign]) -> Foreign:
        return reduce(mul, factors)

    def power(self, base: Foreign, exponent: Foreign) -> Foreign:
        return base**exponent

    def call(self, call: Call, arguments: list[Foreign]) -> Foreign:
        if call.name == "order":
            return self.sympy.O(*arguments, self.symbol)
        theirs = getattr(self.sympy, (SYMPY_NAMES | _IN_CONSTANTS)[call.name])
        return theirs(*arguments) if arguments else theirs

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        if isinstance(expr, PreparedSum):
            return self.code(expr.expand())
        if not isinstance(expr, Symbol):
            return super().translate(expr, parts)
        if expr != X and expr.name == str(self.symbol):
            raise DomainError(
                f"{self.symbol} is a parameter of this series; choose another variable"
            )
        symbol = self.symbol if expr == X else self.sympy.Symbol(expr.name)
        return lambda domain, at: symbol


def to_sympy(f: Series, n: NumberLike | None = None, variable: Foreign = "x") -> Foreign:
    """The terms of `f` with exponents below `n`, plus O(x^n), as a SymPy expression.

    Without `n`, it is the formula of an elementary series, or all of a truncated one. `variable` is
    the symbol, or its name, that stands for x.

    >>> fps.to_sympy(fps.tan(x), 4), fps.to_sympy(fps.tan(x), variable="t")
    (x + x**3/3 + O(x**4), tan(t))
    """
    f = to_series(f)
    domain = _SymPyDomain(variable)
    return domain.value(inspection.formula_of(f if n is None else f.truncate(n), "SymPy"))
