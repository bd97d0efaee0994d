"""What a Python function does with an index, found by calling it once with a stand-in.

Only a pure function is called so. A stand-in takes arithmetic, and any attempt to look at its value
is a TypeError, after which the function has no symbolic form.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from types import CellType, FunctionType, SimpleNamespace
from typing import Any, NoReturn

from fps.basics.budget import NotApplicable
from fps.basics.exact_integers import Exact
from fps.basics.numbers import to_rational
from fps.engine.node import Node
from fps.engine.nodes.leaves import Placeholder, open_unknowns, traced_in
from fps.engine.sums.graph_exprs import as_expr
from fps.errors import FPSError
from fps.expressions.structure import polynomial, raised, times
from fps.expressions.tree import (
    MINUS_ONE,
    ZERO,
    Add,
    Apply,
    Call,
    Expr,
    Index,
    NamedSequence,
    negated,
    number,
)
from fps.series.core import Deferring, Series, node_of, wrap
from fps.series.purity import is_pure

# What a function may raise because it was given a stand-in, or would have raised anyway.
_FAILURES = (
    TypeError,
    AttributeError,
    ArithmeticError,
    LookupError,
    ValueError,
    RecursionError,
    FPSError,
)


def _quotient(a: Expr, b: Expr) -> Expr:
    return times(a, raised(b, MINUS_ONE))


_OPERATIONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "add": lambda a, b: Add((a, b)),
    "sub": lambda a, b: Add((a, negated(b))),
    "mul": times,
    "truediv": _quotient,
    "pow": raised,
    "floordiv": lambda a, b: Call("floor", (_quotient(a, b),)),
    "mod": lambda a, b: Call("mod", (a, b)),
}


class _Trace:
    """One call. A stand-in that meets a series becomes a placeholder, which `holes` records."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self.holes: dict[Node, Expr] = {}

    def run(self, call: Callable[[], object]) -> Expr | None:
        # A sum that is made meanwhile says that it may hold this, and so has no formula.
        marker = Placeholder()
        self.holes[marker] = ZERO
        with suppress(NotApplicable, *_FAILURES):
            return self.expr(traced_in(open_unknowns.get() | {marker}, call))
        return None

    def expr(self, value: object) -> Expr:
        if isinstance(value, Series):
            return as_expr(node_of(value), self.holes)
        return value.term if isinstance(value, _StandIn) else number(to_rational(value))

    def series(self, term: Expr) -> Series:
        self.holes[node := Placeholder()] = term
        return wrap(node)


class _StandIn(Deferring):
    """A number that depends on the index."""

    __slots__ = ("term", "trace")

    def __init__(self, term: Expr, trace: _Trace) -> None:
        self.term, self.trace = term, trace

    def like(self, term: Expr) -> _StandIn:
        return _StandIn(term, self.trace)

    def __neg__(self) -> _StandIn:
        return self.like(negated(self.term))

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError

    __bool__ = __eq__ = __ne__ = __hash__ = __str__ = __repr__ = __format__ = _refuse


def _method(name: str, reflected: bool) -> Callable[[_StandIn, object], object]:
    def apply(self: _StandIn, other: object) -> object:
        order, trace = -1 if reflected else 1, self.trace
        if isinstance(other, Series) and not (name == "pow" and reflected):
            return getattr(operator, name)(*[trace.series(self.term), other][::order])
        term = _OPERATIONS[name](*[self.term, trace.expr(other)][::order])
        return trace.series(term) if isinstance(other, Series) else self.like(term)

    return apply


for _name in _OPERATIONS:
    setattr(_StandIn, f"__{_name}__", _method(_name, False))
    setattr(_StandIn, f"__r{_name}__", _method(_name, True))


def _of_naturals(name: str, real: Callable[..., int]) -> Callable[..., Any]:
    """A version of `real` that takes stand-ins.

    Python's function refuses negative arguments, so each must be linear in the index and never
    fall.
    """

    def function(*values: Any) -> Any:
        if (held := next((v for v in values if isinstance(v, _StandIn)), None)) is None:
            return Exact(real(*values))
        arguments = tuple(map(held.trace.expr, values))
        for p in (polynomial(argument, held.trace.index) for argument in arguments):
            if p is None or len(p) > 2 or p.denom() != 1 or p[1] < 0:
                raise TypeError
        return held.like(Call(name, arguments))

    return function


def _fraction(*values: Any) -> Any:
    if any(isinstance(value, _StandIn) for value in values):
        return values[0] / values[1] if values[1:] else values[0]
    return Fraction(*values)


_MATH = {
    "factorial": _of_naturals("factorial", math.factorial),
    "comb": _of_naturals("binomial", math.comb),
}
_REPLACED = {
    id(Fraction): _fraction,
    id(math): SimpleNamespace(**vars(math) | _MATH),
    **{id(getattr(math, name)): function for name, function in _MATH.items()},
}


def exact_copy(function: Callable[..., Any]) -> Callable[..., Any] | None:
    """A copy of a pure function, or None for any other.

    In the copy, Fraction, factorial and comb take stand-ins, and quotients of their values are
    exact.
    """
    if type(function) is not FunctionType or not is_pure(function):
        return None

    def replaced(value: object) -> object:
        return _REPLACED.get(id(value), value)

    names = {name: replaced(value) for name, value in function.__globals__.items()}
    cells = tuple(CellType(replaced(cell.cell_contents)) for cell in function.__closure__ or ())
    copy = FunctionType(function.__code__, names, function.__name__, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


class Reader:
    """The `a` of a rule, which takes an index in round or square brackets."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read = read

    def __call__(self, n: Any) -> Any:
        return self._read(n)

    __getitem__ = __call__


def traced_rule(rule: Callable[..., Any], index: Index, a: NamedSequence) -> Expr | None:
    """rule(a, index) as a formula in numbers, for an `exact_copy`."""
    n = _StandIn(index, trace := _Trace(index))
    term = trace.run(lambda: rule(Reader(lambda at: n.like(Apply(a, (trace.expr(at),)))), n))
    return term if term and term.numeric else None


def traced(function: Callable[..., Any], index: Index, sign: int, *others: object) -> Expr | None:
    """function(sign*index, *others) as a formula, for an `exact_copy` and an index that rises."""
    k = _StandIn(times(number(sign), index), trace := _Trace(index))
    return trace.run(lambda: function(k, *others))
