"""What a Python rule does, found by calling it once with stand-ins for n and the terms.

A stand-in takes only arithmetic. Any attempt to look at its value is noted, even if the rule
catches the error, and then the rule has no symbolic form.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from types import CellType, FunctionType, SimpleNamespace
from typing import Any, NoReturn

from flint import fmpq

from fps.basics.numbers import as_rational, binomial, factorial, whole_number
from fps.engine.sums.forms import power, times
from fps.engine.sums.terms import Add, Arithmetic, Index, Term, negated, number


class _Inspected(BaseException):
    pass


class _StandIn:
    __slots__ = ("_marks", "_term")

    def __init__(self, term: Term, marks: list[object]) -> None:
        self._term, self._marks = term, marks

    def _refuse(self, *_: object) -> NoReturn:
        self._marks.append(self)
        raise _Inspected

    def _with(self, other: object, make: Callable[[Term, Term], Term]) -> _StandIn:
        if type(other) not in (_StandIn, int, Fraction):
            self._refuse()
        term = other._term if type(other) is _StandIn else number(as_rational(other) or 0)
        return _StandIn(make(self._term, term), self._marks)

    def __add__(self, other: object) -> _StandIn:
        return self._with(other, lambda a, b: Add((a, b)))

    def __sub__(self, other: object) -> _StandIn:
        return self._with(other, lambda a, b: Add((a, negated(b))))

    def __rsub__(self, other: object) -> _StandIn:
        return -self + other

    def __neg__(self) -> _StandIn:
        return self * -1

    def __mul__(self, other: object) -> _StandIn:
        return self._with(other, times)

    def __truediv__(self, other: object) -> _StandIn:
        return self._with(other, lambda a, b: times(a, power(b, number(-1))))

    def __rtruediv__(self, other: object) -> _StandIn:
        return self**-1 * other

    def __pow__(self, other: object) -> _StandIn:
        return self._with(other, power)

    def __rpow__(self, other: object) -> _StandIn:
        return self._with(other, lambda a, b: power(b, a))

    __radd__, __rmul__ = __add__, __mul__

    def __getattr__(self, name: str) -> NoReturn:
        self._refuse()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What `isinstance` falls back on."""
        self._refuse()


for _name in """
bool index int float hash eq ne lt le gt ge str repr format abs round trunc floor ceil floordiv
rfloordiv mod rmod divmod rdivmod and rand or ror xor rxor lshift rlshift rshift rrshift invert
""".split():
    setattr(_StandIn, f"__{_name}__", _StandIn._refuse)


def _symbolic(real: Callable[..., Any], make: Callable[..., object]) -> Callable[..., object]:
    return lambda *values: (make if _StandIn in map(type, values) else real)(*values)


def _factorial(n: _StandIn) -> _StandIn:
    return n._with(
        0,
        lambda a, _: Arithmetic(
            "factorial", lambda m: fmpq(factorial(whole_number(m, "n!", 0))), (a,)
        ),
    )


def _comb(n: object, k: object) -> _StandIn:
    holder: Any = n if type(n) is _StandIn else k
    top: _StandIn = holder._with(n, lambda _, a: a)
    return top._with(
        k,
        lambda a, b: Arithmetic(
            "binomial", lambda m, j: binomial(fmpq(m), whole_number(j, "comb")), (a, b)
        ),
    )


_FRACTION = _symbolic(Fraction, lambda top, bottom=1: top / bottom)
_MATH = {"factorial": _symbolic(math.factorial, _factorial), "comb": _symbolic(math.comb, _comb)}
_REPLACED = {
    id(Fraction): _FRACTION,
    id(math): SimpleNamespace(**vars(math) | _MATH),
    **{id(getattr(math, name)): function for name, function in _MATH.items()},
}


def _taking_stand_ins(rule: FunctionType) -> FunctionType:
    """A copy in which Fraction, factorial and comb are versions that do."""

    def replaced(value: object) -> object:
        return _REPLACED.get(id(value), value)

    names = {name: replaced(value) for name, value in rule.__globals__.items()}
    cells = tuple(CellType(replaced(cell.cell_contents)) for cell in rule.__closure__ or ())
    copy = FunctionType(rule.__code__, names, rule.__name__, rule.__defaults__, cells)
    copy.__kwdefaults__ = rule.__kwdefaults__
    return copy


class Reader:
    """The `a` of a rule, which takes an index in round or square brackets."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read = read

    def __call__(self, n: Any) -> Any:
        return self._read(n)

    __getitem__ = __call__


def traced(rule: object, index: Index, term: Callable[..., Any]) -> Term | None:
    """rule(a, index) as a term. `term` is what a(...) then stands for."""
    if type(rule) is not FunctionType or {"type", "id"} & set(rule.__code__.co_names):
        return None
    marks: list[object] = []
    n = _StandIn(index, marks)
    try:
        a = Reader(lambda place: n._with(place, lambda _, p: Arithmetic("a()", term, (p,))))
        found = n._with(_taking_stand_ins(rule)(a, n), lambda _, value: value)
    except (_Inspected, Exception):
        return None
    return None if marks else found._term
