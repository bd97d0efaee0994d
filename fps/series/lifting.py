"""The symbolic term of a Python function that is nothing but arithmetic on its index.

The function is read, and never called with a stand-in. Any call, test or other instruction that is
not known here means that it has no such term, so a newer Python can cost time but not an answer.
"""

import dis
from fractions import Fraction
from types import FunctionType, ModuleType
from typing import NamedTuple

from flint import fmpq

from fps.engine.sums.forms import power, times
from fps.engine.sums.terms import Add, Fixed, Index, Term, negated, number
from fps.series.core import Series, node_of

_IDLE = ("RESUME", "COPY_FREE_VARS", "NOP")
_LARGEST_POWER = 64


class _Item(NamedTuple):
    """`integer` says that Python has an int here, whose quotients and inverses are floats."""

    term: Term
    integer: bool


class _NotArithmetic(Exception):
    pass


def _item(value: object) -> _Item:
    if type(value) is _Item:
        return value
    if type(value) is int or type(value) is Fraction:
        return _Item(number(fmpq(value.numerator, value.denominator)), type(value) is int)
    if type(value) is Series and not (node := node_of(value)).unknowns:
        return _Item(Fixed(node), False)
    raise _NotArithmetic


def _operation(symbol: str, a: _Item, b: _Item, natural: Index | None) -> _Item:
    """`natural` is the index, if it is never negative."""
    p, q, integer = a.term, b.term, a.integer and b.integer
    if symbol in ("+", "-"):
        return _Item(Add((p, q if symbol == "+" else negated(q))), integer)
    if symbol == "*":
        return _Item(times(p, q), integer)
    if symbol == "/" and not integer:
        return _Item(times(p, power(q, number(-1))), False)
    exact = b.integer and (not a.integer or q in (natural, *map(number, range(_LARGEST_POWER))))
    if symbol == "**" and q.numeric and (exact or not p.numeric):
        return _Item(power(p, q), integer)
    raise _NotArithmetic


def lifted(function: object, index: Index, natural: bool) -> Term | None:
    if type(function) is not FunctionType or function.__code__.co_argcount != 1:
        return None
    code, k = function.__code__, _Item(index, True)
    cells = dict(zip(code.co_freevars, function.__closure__ or ()))
    stack: list[object] = []
    try:
        for step in dis.get_instructions(code):
            match step.opname:
                case "LOAD_FAST" | "LOAD_FAST_BORROW" if step.arg == 0:
                    stack.append(k)
                case "LOAD_CONST" | "LOAD_SMALL_INT":
                    stack.append(step.argval)
                case "LOAD_GLOBAL":
                    stack.append(function.__globals__[step.argval])
                case "LOAD_DEREF":
                    stack.append(cells[step.argval].cell_contents)
                case "LOAD_ATTR" if type(stack[-1]) is ModuleType:
                    stack.append(vars(stack.pop())[step.argval])
                case "UNARY_NEGATIVE":
                    a = _item(stack.pop())
                    stack.append(a._replace(term=negated(a.term)))
                case "BINARY_OP":
                    b, a = _item(stack.pop()), _item(stack.pop())
                    stack.append(_operation(step.argrepr, a, b, index if natural else None))
                case "RETURN_VALUE":
                    return _item(stack.pop()).term
                case other if other not in _IDLE:
                    break
    except (_NotArithmetic, KeyError, ValueError):
        pass  # A name that has no value is for the call itself to report.
    return None
