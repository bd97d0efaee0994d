"""Whether calling a Python function once more can change anything, judged from its instructions.

Only such a function is called with stand-ins. One that takes an item from an iterator, say, must
be called exactly as Python would call it.
"""

import builtins
import dis
import math
from collections.abc import Iterator
from fractions import Fraction
from inspect import getattr_static
from types import CodeType, FunctionType, NoneType

from flint import fmpq, fmpz

from fps.series.core import Series

_VALUES = (int, bool, Fraction, fmpq, fmpz, str, range, NoneType, Series)

_FUNCTIONS = {
    id(function)
    for function in (
        *(sum, range, abs, min, max, pow, len, enumerate, zip, reversed, list, tuple, Fraction),
        *(math.factorial, math.comb, math.prod),
    )
}

# These write outside the function, bring in other code, or let it see that a stand-in was refused.
_FORBIDDEN = (
    "STORE_GLOBAL", "STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE", "DELETE_", "IMPORT_",
    "PUSH_EXC_INFO", "BEFORE_WITH", "IS_OP", "MATCH_",
)  # fmt: skip

# Attributes that only read, whatever they are attributes of.
_READING = ("items", "keys", "values", "derivative", "integral", "compose", "power")

_UNKNOWN = object()


def is_pure(value: object, seen: frozenset[int] = frozenset()) -> bool:
    """Whether a function, or a value that one refers to, is pure. False proves nothing."""
    if id(value) in seen or type(value) in _VALUES or id(value) in _FUNCTIONS:
        return True
    seen |= {id(value)}
    if type(value) in (list, tuple, dict) and isinstance(value, list | tuple | dict):
        items = value.values() if isinstance(value, dict) else value
        return all(is_pure(item, seen) for item in items)
    if type(value) is not FunctionType:
        return False
    if value.__module__ in ("fps.series.functions", "fps.series.inverses", "fps.special"):
        return True
    defaults = [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
    try:
        cells = dict(zip(value.__code__.co_freevars, value.__closure__ or ()))
        outer = {name: cell.cell_contents for name, cell in cells.items()}
    except ValueError:
        return False
    used = _references(value.__code__, outer, vars(builtins) | value.__globals__)
    return all(is_pure(each, seen) for each in (*defaults, *used))


def _references(
    code: CodeType, outer: dict[str, object], names: dict[str, object]
) -> Iterator[object]:
    """The values that code takes from outside, with any attributes of them looked up."""
    last: list[object] = []
    for step in dis.get_instructions(code):
        name, operation = step.argval, step.opname
        if operation in ("LOAD_ATTR", "LOAD_METHOD") and name not in _READING:
            last = [getattr_static(last[0], name, _UNKNOWN) if last else _UNKNOWN]
            continue
        yield from last
        last = []
        if operation == "LOAD_GLOBAL":
            last = [names.get(name, _UNKNOWN)]
        elif operation == "LOAD_DEREF" and name in outer:
            last = [outer[name]]
        elif operation.startswith(_FORBIDDEN) or (operation == "STORE_DEREF" and name in outer):
            yield _UNKNOWN
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            visible = {name: outer[name] for name in inner.co_freevars if name in outer}
            yield from _references(inner, visible, names)
