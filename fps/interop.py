"""Conversions to and from SymPy, python-flint and NumPy."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from operator import add, mul

from flint import fmpq_poly, fmpq_series

from fps import special
from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import NumberLike, to_count
from fps.errors import DomainError, LimitError
from fps.optional import Foreign, require
from fps.series import inspection
from fps.series.core import Coefficient, Series, to_series
from fps.series.functions import ELEMENTARY
from fps.series.making import O, named, x

_SYMPY_NAMES = {name: name.replace("arc", "a") for name in ELEMENTARY} | {"lambertw": "LambertW"}
_BESSEL = {"besselj": special.bessel_j, "besseli": special.bessel_i}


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
        """SymPy's root of what is negative is complex, so the sign is taken out."""
        sign = -1 if exponent.denominator > 1 and negative() else 1
        return sign ** (exponent.numerator % 2) * (sign * base) ** self.number(exponent)

    def function(self, name: str, argument: Foreign) -> Foreign:
        return getattr(self.sympy, _SYMPY_NAMES[name])(argument)


def to_sympy(f: Series, n: NumberLike | None = None, variable: Foreign = "x") -> Foreign:
    """The terms below x^n, plus O(x^n). Without n, a truncated series whole, or the formula."""
    f = to_series(f)
    return inspection.rebuilt(f if n is None else f.truncate(n), _SymPy(variable), "SymPy")


def from_sympy(expression: Foreign, variable: Foreign = None) -> Series:
    """A SymPy expression, expanded in `variable`: by default its x, or its only symbol."""
    sympy = require("sympy", "sympy")
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    if not isinstance(expression, sympy.Expr):
        return to_series(expression, "a SymPy expression")
    names = {symbol.name for symbol in expression.free_symbols}
    if len(names) < len(symbols := expression.free_symbols):
        twice = min(name for name in names if sum(s.name == name for s in symbols) > 1)
        raise DomainError(
            f"two different symbols are both named {twice}; rename one, or merge them"
        )
    if variable is None and len(names) > 1 and "x" not in names:
        raise DomainError(f"say which symbol is the variable: {', '.join(sorted(names))}")
    letter = (
        str(variable) if variable is not None else "x" if "x" in names else min(names, default="x")
    )
    functions = {theirs: ELEMENTARY[ours] for ours, theirs in _SYMPY_NAMES.items()}

    def convert(e: Foreign) -> Series:
        if e.is_Symbol:
            return x if e.name == letter else named(e.name)
        if e.is_Rational:
            return to_series(Fraction(e.p, e.q))
        if e.is_Float:
            raise TypeError(f"{e} is a Float, which is not exact. Write sympy.Rational instead.")
        if e.is_Add or e.is_Mul:
            return reduce(add if e.is_Add else mul, map(convert, e.args))
        if e.is_Pow:
            base = convert(e.base)
            if e.exp.is_Rational and not e.exp.is_Integer and inspection.starts_negative(base):
                raise DomainError(
                    f"SymPy takes the complex root in {e}, and fps only real ones; take the root "
                    "of the negative instead"
                )
            return base ** convert(e.exp)
        if type(e).__name__ in _BESSEL and e.args[0].is_Integer:
            return _BESSEL[type(e).__name__](int(e.args[0]), convert(e.args[1]))
        if e.is_Order and not any(e.point) and {str(v) for v in e.variables} <= {letter}:
            return O(convert(e.expr))
        if type(e).__name__ in functions and len(e.args) == 1:
            return functions[type(e).__name__](convert(e.args[0]))
        if e.is_number and e.is_rational is False:
            raise DomainError(f"{e} has no counterpart among series with rational coefficients")
        raise DomainError(f"fps cannot convert {e}; fps.parse and fps.special have more functions")

    try:
        return convert(expression)
    except RecursionError:
        raise LimitError("the expression is nested too deeply") from None
