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

from flint import fmpq

from fps.basics.exact_integers import Exact
from fps.basics.numbers import binomial, factorial, to_rational, whole_number
from fps.engine.node import Node
from fps.engine.nodes.leaves import Placeholder
from fps.engine.sums.forms import polynomial, power, times
from fps.engine.sums.terms import Add, Arithmetic, Fixed, Index, Term, negated, number
from fps.series.core import Deferring, Series, node_of, wrap
from fps.series.purity import is_pure

# What a function may raise because it was given a stand-in, or would have raised anyway.
_FAILURES = (TypeError, AttributeError, ArithmeticError, LookupError, ValueError, RecursionError)


def _floor(term: Term) -> Term:
    return Arithmetic("floor", _floor_of, (term,))


def _floor_of(value: fmpq | int) -> fmpq:
    return fmpq(fmpq(value).floor())


def _quotient(a: Term, b: Term) -> Term:
    return times(a, power(b, number(-1)))


_OPERATIONS: dict[str, Callable[[Term, Term], Term]] = {
    "add": lambda a, b: Add((a, b)),
    "sub": lambda a, b: Add((a, negated(b))),
    "mul": times,
    "truediv": _quotient,
    "pow": power,
    "floordiv": lambda a, b: _floor(_quotient(a, b)),
    "mod": lambda a, b: Add((a, negated(times(b, _floor(_quotient(a, b)))))),
}


class _StandIn(Deferring):
    """A number that depends on the index. Where it meets a series, it becomes a placeholder, which
    `parts` records; without `parts`, it may meet none."""

    __slots__ = ("index", "parts", "term")

    def __init__(self, term: Term, index: Index, parts: dict[Node, Term] | None) -> None:
        self.term, self.index, self.parts = term, index, parts

    def like(self, term: Term) -> _StandIn:
        return _StandIn(term, self.index, self.parts)

    def as_series(self, term: Term) -> Series:
        if self.parts is None:
            raise TypeError
        self.parts[node := Placeholder()] = term
        return wrap(node)

    def __neg__(self) -> _StandIn:
        return self.like(negated(self.term))

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError

    __bool__ = __eq__ = __ne__ = __hash__ = __str__ = __repr__ = __format__ = _refuse


def _term_of(value: object) -> Term:
    return value.term if isinstance(value, _StandIn) else number(to_rational(value))


def _method(name: str, reflected: bool) -> Callable[[_StandIn, object], object]:
    def apply(self: _StandIn, other: object) -> object:
        order = -1 if reflected else 1
        if not isinstance(other, Series):
            return self.like(_OPERATIONS[name](*[self.term, _term_of(other)][::order]))
        if name == "pow" and reflected:
            return self.as_series(power(Fixed(node_of(other)), self.term))
        return getattr(operator, name)(*[self.as_series(self.term), other][::order])

    return apply


for _name in _OPERATIONS:
    setattr(_StandIn, f"__{_name}__", _method(_name, False))
    setattr(_StandIn, f"__r{_name}__", _method(_name, True))


def _of_naturals(
    name: str, real: Callable[..., int], exact: Callable[..., fmpq]
) -> Callable[..., Any]:
    """Python's function refuses negative arguments, so they must be seen never to fall."""

    def function(*values: Any) -> Any:
        if (held := next((v for v in values if isinstance(v, _StandIn)), None)) is None:
            return Exact(real(*values))
        arguments = tuple(map(_term_of, values))
        for p in (polynomial(argument, held.index, {}) for argument in arguments):
            if p is None or len(p) > 2 or p.denom() != 1 or p[1] < 0:
                raise TypeError
        return held.like(Arithmetic(name, exact, arguments))

    return function


def _fraction(*values: Any) -> Any:
    if any(isinstance(value, _StandIn) for value in values):
        return values[0] / values[1] if values[1:] else values[0]
    return Fraction(*values)


_MATH = {
    "factorial": _of_naturals(
        "factorial", math.factorial, lambda m: fmpq(factorial(whole_number(m, "n!", 0)))
    ),
    "comb": _of_naturals(
        "binomial", math.comb, lambda m, j: binomial(fmpq(m), whole_number(j, "comb"))
    ),
}
_REPLACED = {
    id(Fraction): _fraction,
    id(math): SimpleNamespace(**vars(math) | _MATH),
    **{id(getattr(math, name)): function for name, function in _MATH.items()},
}


def exact_copy(function: Callable[..., Any]) -> Callable[..., Any] | None:
    """Of a pure function, one in which Fraction, factorial and comb take stand-ins, and in which
    quotients of their values are exact."""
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


def traced_rule(rule: Callable[..., Any], index: Index, term: Callable[..., Any]) -> Term | None:
    """rule(a, index) as a term, for an `exact_copy`. `term` is what a(...) then stands for."""
    n = _StandIn(index, index, None)
    with suppress(*_FAILURES):
        return _term_of(
            rule(Reader(lambda at: n.like(Arithmetic("a()", term, (_term_of(at),)))), n)
        )
    return None


def traced_level(
    level: Callable[..., Any], index: Index, tail: Node
) -> tuple[Term, dict[Node, Term]] | None:
    """level(index, tail) as a term, for an `exact_copy`; and what its placeholders stand for."""
    parts: dict[Node, Term] = {}
    with suppress(*_FAILURES):
        value = level(_StandIn(index, index, parts), wrap(tail))
        return Fixed(node_of(value)) if isinstance(value, Series) else _term_of(value), parts
    return None
