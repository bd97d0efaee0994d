"""From a SymPy expression to a series."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from operator import add, mul

from flint import fmpq

from fps import special
from fps.errors import DomainError, LimitError
from fps.expressions.structure import raised, times
from fps.expressions.tree import NOWHERE, ZERO, Add, Call, Expr, Index, Mul, RangeFold
from fps.interop import SYMPY_NAMES
from fps.optional import Foreign, require
from fps.series import indexed, inspection
from fps.series.auxiliary import averaged, bound_name, stand_in
from fps.series.core import Series, constant_of, node_of, to_series
from fps.series.functions import ELEMENTARY, arcsin, exp, sqrt
from fps.series.inverses import INVERSES
from fps.series.making import O, named, x
from fps.series.points import Point
from fps.series.storage import remembered
from fps.settings import check_count

_OF_ONE: dict[str, Callable[[Series], Series]] = {
    **{theirs: ELEMENTARY[ours] for ours, theirs in SYMPY_NAMES.items()},
    **{name.replace("arc", "a"): function for name, function in INVERSES.items()},
    "erf": special.erf,
    "erfc": lambda u: 1 - special.erf(u),
    "Si": special.si,
    "elliptic_k": special.elliptic_k,
    "elliptic_e": special.elliptic_e,
}
_OF_AN_ORDER: dict[str, Callable[[int, Series], Series]] = {
    "besselj": special.bessel_j,
    "besseli": special.bessel_i,
    "polylog": special.polylog,
}
_CONSTANTS: dict[str, Callable[[], Series]] = {
    "Pi": lambda: 2 * arcsin(1),
    "Exp1": lambda: exp(1),
    "ImaginaryUnit": lambda: sqrt(-1),
    "GoldenRatio": lambda: (1 + sqrt(5)) / 2,
}

_DERIVATIVE_COST = 1000  # Each derivative counts as so many terms: a guard against huge orders.

# What some symbols stand for, by name. The others are parameters.
Meanings = Mapping[str, Series]


def from_sympy(expression: Foreign, variable: Foreign = None, at: Foreign = None) -> Series:
    """The series of a SymPy `expression` in `variable`: by default its x, or its only symbol.

    It is expanded at the point `at`, by default 0. Then x stands for the variable less that point,
    or for its inverse if the point is "oo".

    >>> import sympy
    >>> fps.from_sympy(sympy.log(sympy.Symbol("t")), at=1).truncate(3)
    x - x^2/2 + O(x^3)
    """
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
    try:
        if at is sympy.oo or (isinstance(at, str) and at == "oo"):
            point = Point(None)
        else:
            point = Point.of(_series(at, {}) if isinstance(at, sympy.Expr) else at or 0)
        series = _series(expression, {letter: point.variable(letter)})
    except RecursionError:
        raise LimitError("the expression is nested too deeply") from None
    return remembered(series, "from_sympy", expression, variable, at)


def _series(e: Foreign, meanings: Meanings) -> Series:
    kind = type(e).__name__
    if e.is_Symbol:
        return meanings[e.name] if e.name in meanings else named(e.name)
    if e.is_Rational:
        return to_series(Fraction(e.p, e.q))
    if e.is_Float:
        raise TypeError(f"{e} is a Float, which is not exact. Write sympy.Rational instead.")
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]()
    if e.is_Add or e.is_Mul:
        return reduce(add if e.is_Add else mul, [_series(part, meanings) for part in e.args])
    if e.is_Pow:
        base, exponent = _series(e.base, meanings), _series(e.exp, meanings)
        if e.exp.is_Rational and e.exp.q % 2 and e.exp.q > 1 and inspection.starts_negative(base):
            # SymPy's odd root of a negative number is not the real one.
            return exp(2 * arcsin(1) * sqrt(-1) * exponent) * (-base) ** exponent
        return base**exponent
    if kind in _OF_ONE and len(e.args) == 1:
        return _OF_ONE[kind](_series(e.args[0], meanings))
    if kind in _OF_AN_ORDER and e.args[0].is_Integer:
        return _OF_AN_ORDER[kind](int(e.args[0]), _series(e.args[1], meanings))
    if kind == "hyper":
        upper, lower = ([_series(c, meanings) for c in side] for side in (e.ap, e.bq))
        return special.hypergeometric(upper, lower, _series(e.argument, meanings))
    if e.is_Order and {str(v) for v in e.variables} <= meanings.keys():
        return O(_series(e.expr, meanings))
    if kind == "Derivative":
        return _derivative(e, meanings)
    if kind == "Integral":
        return _integral(e, meanings)
    if kind in ("Sum", "Product"):
        return indexed.evaluated(_term(e, meanings, {}))
    raise DomainError(f"fps cannot convert {e}; fps.parse and fps.special have more functions")


def _derivative(e: Foreign, meanings: Meanings) -> Series:
    f = _series(e.expr, meanings)
    for symbol, count in e.variable_count:
        moving = meanings.get(symbol.name)
        if not count.is_Integer or len(meanings) > 1 or not symbol.is_Symbol:
            raise DomainError(f"fps cannot convert {e}; call its doit() first")
        if moving is None and symbol.name in set().union(*map(_letters, meanings.values())):
            raise DomainError(f"the point of expansion depends on {symbol}; call doit() first")
        check_count(_DERIVATIVE_COST * int(count), "this derivative")
        for _ in range(count):
            f = (
                f.derivative(symbol.name)
                if moving is None
                else f.derivative() / moving.derivative()
            )
    return f


def _letters(f: Series) -> frozenset[str]:
    return inspection.parameters_of(f[0])


def _integral(e: Foreign, meanings: Meanings) -> Series:
    *inner, (symbol, *ends) = e.limits
    body = e.func(e.function, *inner) if inner else e.function
    if not ends and symbol.name in meanings and len(meanings) == 1:
        return (_series(body, meanings) * meanings[symbol.name].derivative()).integral()
    if len(ends) != 2:
        raise DomainError(f"{e} needs two limits, or has to be in the variable")
    lower, upper = (_series(end, meanings) for end in ends)
    if {s.name for s in body.free_symbols - {symbol}}.isdisjoint(meanings):
        origin = lower if inspection.is_constant(lower) else 0 * x
        primitive = _series(body, {symbol.name: origin + x}).integral()
        return primitive(upper - origin) - primitive(lower - origin)
    name = bound_name(len(meanings))
    path = lower + (upper - lower) * stand_in(name)
    return averaged(_series(body, {**meanings, symbol.name: path}) * (upper - lower), name)


def _backwards(remark: str) -> None:
    raise DomainError("the limits of a sum or product run backwards; call doit() first")


def _term(e: Foreign, meanings: Meanings, running: Mapping[Foreign, Index]) -> Expr:
    kind = type(e).__name__
    if kind in ("Sum", "Product"):
        *inner, (symbol, *ends) = e.limits
        index = Index(symbol.name, 1 + max((i.depth for i in running.values()), default=0))
        body = e.func(e.function, *inner) if inner else e.function
        if ends[0].is_infinite and ends[0] > 0 or ends[1].is_infinite and ends[1] < 0:
            _backwards("")
        first, last = (None if end.is_infinite else _term(end, meanings, running) for end in ends)
        term = _term(body, meanings, {**running, symbol: index})
        return RangeFold(term, index, kind == "Product", first, last, at=NOWHERE, note=_backwards)
    if e.free_symbols.isdisjoint(running):
        value = constant_of(node := node_of(_series(e, meanings)))
        return indexed.fixed(value if isinstance(value, fmpq) else node)
    if e.is_Symbol:
        return running[e]
    parts = tuple(_term(part, meanings, running) for part in e.args)
    if e.is_Add or e.is_Mul:
        return Add(parts) if e.is_Add else times(*parts)
    if e.is_Pow and (e.exp.is_integer or not e.exp.is_Rational or e.exp.q % 2 == 0):
        return raised(*parts)
    if kind in ("factorial", "binomial") and all(part.numeric for part in parts):
        if kind == "factorial" or e.args[1].is_nonnegative:
            return Call(kind, parts)
        # SymPy's binomial is 0 at every negative k.
        return Mul((Call(">=", (parts[1], ZERO)), Call(kind, parts)))
    if kind in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh") and len(parts) == 1:
        return Call(kind, parts)
    raise DomainError(f"fps cannot convert {e} within a sum; fps.parse reads more")
