"""Conversions to and from SymPy, python-flint and NumPy."""

from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from flint import fmpq_poly, fmpq_series

from fps import special
from fps.engine.analytic import Function
from fps.engine.arithmetic import Power, Product, Sum
from fps.engine.evaluate import settle
from fps.engine.leaves import Known
from fps.engine.node import Node, walk
from fps.engine.rational_form import rational_form
from fps.engine.reading import order_of, terms_below
from fps.errors import DomainError, LimitError
from fps.kernels import termwise
from fps.kernels.block import ONE, Block
from fps.kernels.exponents import INF
from fps.kernels.numbers import NumberLike, to_count
from fps.kernels.param_poly import ParamPoly
from fps.kernels.ring import Scalar
from fps.optional import require
from fps.series.comparison import starts_negative
from fps.series.core import Series, node_of, to_series
from fps.series.functions import ELEMENTARY
from fps.series.making import O, named, x

_SYMPY_NAMES = {name: name.replace("arc", "a") for name in ELEMENTARY} | {"lambertw": "LambertW"}
_BESSEL = {"besselj": special.bessel_j, "besseli": special.bessel_i}


def _all_terms(f: Series, n: NumberLike | None, what: str) -> Block:
    """A polynomial or a truncated series whole; any series below x^n."""
    node = node_of(f if n is None else f.truncate(n))
    if (order := order_of(node)) != INF:
        return terms_below(node, order).limit(order)
    settle(node)
    if (form := rational_form(node)) is None or form[1] is not ONE:
        raise DomainError(f"this series is endless, so {what} needs an n to cut it at")
    return form[0]


def _rational_poly(terms: Block, what: str) -> fmpq_poly:
    termwise.require_power_series(terms, what)
    if isinstance(terms.poly, ParamPoly):
        raise DomainError(f"{what} cannot hold parameters; give them values with subs")
    return fmpq_poly(terms.spread(0, 1))


def to_fmpq_poly(f: Series, n: int | None = None) -> fmpq_poly:
    """The terms below x^n, or all of a polynomial or truncated series. `polynomial` goes back."""
    if n is not None and to_count(n, "n"):
        f[n - 1]
    return _rational_poly(_all_terms(f, n, "an fmpq_poly"), "an fmpq_poly")


def to_fmpq_series(f: Series, n: int | None = None) -> fmpq_series:
    """With precision n, or the order of a truncated series. `ogf` goes back."""
    if n is None and f.order is None:
        raise DomainError("this series is endless, so an fmpq_series needs an n to cut it at")
    count = to_count(n, "n") if n is not None else -int(-(f.order or 0) // 1)
    return fmpq_series(to_fmpq_poly(f, count), prec=count)


def to_numpy(f: Series, count: int, egf: bool = False) -> Any:
    """The first terms as a NumPy array of objects, so that none overflows."""
    array = require("numpy", "numpy").empty(to_count(count, "count"), dtype=object)
    for i, term in enumerate(f.egf_terms(count) if egf else f.coefficients(count)):
        array[i] = term
    return array


def to_sympy(f: Series, n: NumberLike | None = None, variable: Any = "x") -> Any:
    """The terms below x^n, plus O(x^n). Without n, a truncated series whole, or the formula."""
    sympy = require("sympy", "sympy")
    symbol = sympy.Symbol(variable) if isinstance(variable, str) else variable

    def number(value: Scalar) -> Any:
        if not isinstance(value, ParamPoly):
            return sympy.Rational(int(value.numerator), int(value.denominator))
        if str(symbol) in value.parameters():
            raise DomainError(f"{symbol} is a parameter of this series; choose another variable")
        symbols = [sympy.Symbol(name) for name in value.top.context().names()]
        top, bottom = (
            sympy.Add(
                *(number(c) * sympy.Mul(*map(pow, symbols, map(int, e))) for e, c in p.terms())
            )
            for p in value.whole_parts()
        )
        return top / bottom

    def polynomial(terms: Block) -> Any:
        total = sympy.Add(*(number(c) * symbol ** number(e) for e, c in terms.terms()))
        return (
            total if terms.order == INF else total + sympy.O(symbol ** number(terms.order), symbol)
        )

    root = node_of(f)
    nodes = list(walk(root))
    if (
        n is not None
        or not root.closed
        or any(type(p) not in (Known, Sum, Product, Power, Function) for p in nodes)
    ):
        return polynomial(_all_terms(f, n, "SymPy"))
    settle(root)
    found: dict[Node, Any] = {}
    for node in nodes:
        parts = [found[child] for child in node.children]
        if type(node) is Known:
            found[node] = polynomial(node.block)
        elif type(node) is Sum:
            found[node] = sympy.Add(*map(mul, map(number, node.args), parts))
        elif type(node) is Product:
            found[node] = sympy.Mul(*parts)
        elif type(node) is Power:
            e = node.args[0]
            sign = -1 if e.denominator > 1 and starts_negative(node.children[0]) else 1
            found[node] = sign ** (e.numerator % 2) * (sign * parts[0]) ** number(e)
        else:
            found[node] = getattr(sympy, _SYMPY_NAMES[node.args[0]])(*parts)
    return found[root]


def from_sympy(expression: Any, variable: Any = None) -> Series:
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

    def convert(e: Any) -> Series:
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
            if e.exp.is_Rational and not e.exp.is_Integer and starts_negative(node_of(base)):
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
