"""Pickling. The format is described in docs/storage.md, and names no class of the engine.

Stored pickles refer to `load` by this module's name, so neither may move.
"""

import copyreg
import pickle
from collections.abc import Callable, Sequence
from fractions import Fraction
from importlib import import_module
from typing import Any, TypeAlias, cast

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.exponents import INF
from fps.basics.switch import as_stored
from fps.engine import build
from fps.engine.equations.nodes import Solution, System
from fps.engine.node import Node, walk
from fps.engine.nodes import analytic, arithmetic, termwise
from fps.engine.nodes.leaves import Batch, Known, Pentagonal, Placeholder, Recurrent, Rule, Stored
from fps.engine.sums.continued_fraction import ContinuedFraction
from fps.engine.sums.nodes import Family, InfiniteFold, InfiniteProduct, InfiniteSum
from fps.errors import DomainError, FPSError
from fps.kernels.block import Block, block
from fps.rings import LOADERS, ring_of
from fps.series.core import Series, node_of, wrap
from fps.series.limited import Limited
from fps.series.making import CoefficientFunction
from fps.series.sums import FunctionTerms

# Format 2 is written only for a series that holds constants.
VERSION = 2

# An operation, the numbers of its operands, and its other data.
Step: TypeAlias = tuple[str, list[int], Any]

# Operations whose arguments are plain data.
_KINDS: dict[str, type[Node]] = {
    "terms": Known,
    "recurrence": Recurrent,
    "unknown": Placeholder,
    "sum": arithmetic.Sum,
    "product": arithmetic.Product,
    "power": arithmetic.Power,
    "function": analytic.Function,
    "compose": analytic.Compose,
    "revert": analytic.Revert,
    "derivative": termwise.Derivative,
    "integral": termwise.Integral,
    "hadamard": termwise.Hadamard,
    "borel": termwise.Borel,
    "laplace": termwise.Laplace,
    "divisor-sum": termwise.DivisorSum,
    "expect": termwise.Expect,
    "section": termwise.Section,
    "substitute": termwise.Substitute,
    "parameter-derivative": termwise.ParameterDerivative,
    "solution": Solution,
}
# These are stored as the call that made them.
_HOLDING_CODE = (
    Batch,
    Limited,
    Rule,
    InfiniteSum,
    InfiniteProduct,
    ContinuedFraction,
    Pentagonal,
    termwise.ParameterAverage,
)
# Their last field is not stored, since `build.may_widen` gives it from their last operand.
_WIDENED = (analytic.Function, analytic.Compose, arithmetic.Power)
_NAMES = {kind: name for name, kind in _KINDS.items()}


class NotStorable(FPSError, pickle.PicklingError):
    """The series holds a function that pickle cannot store."""


def _has_no_stored_form(node: Node) -> bool:
    return isinstance(node, _HOLDING_CODE) or (isinstance(node, Recurrent) and node.symbolic)


def remembered(series: Series, name: str, *arguments: object) -> Series:
    """A series that `fps.<name>(*arguments)` makes. If it holds code, pickles store that call."""
    node = node_of(series)
    if not node.unknowns and any(map(_has_no_stored_form, walk(node))):
        return wrap(Stored(node, name, arguments))
    return series


def _encode(value: Any) -> object:
    """A value in built-in types alone, in which a tuple is a tag and its data."""
    if isinstance(value, Block):
        return ("block", *map(_encode, (value.poly, value.start, value.step, value.order)))
    if isinstance(value, Fraction):
        return "exponent", value.numerator, value.denominator
    if isinstance(value, fmpz_poly):
        return "integers", [int(c) for c in value.coeffs()]
    if isinstance(value, fmpq | fmpq_poly) or hasattr(value, "ring"):
        return ring_of(value).store(value)
    if isinstance(value, dict):
        return "mapping", {name: _encode(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item) for item in value]
    return ("infinity",) if value == INF else value


_DECODERS: dict[str, Callable[..., object]] = {
    "block": lambda *parts: block(*map(_decode, parts)),
    **LOADERS,
    "exponent": Fraction,
    "integers": fmpz_poly,
    "mapping": lambda items: {name: _decode(item) for name, item in items.items()},
    "infinity": lambda: INF,
}


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decode, value))
    return _DECODERS[value[0]](*value[1:]) if isinstance(value, tuple) else value


def _storable(function: object) -> object:
    try:
        pickle.dumps(function)
    except Exception as error:
        raise NotStorable(
            f"this series holds the function {getattr(function, '__qualname__', function)}, which "
            "cannot be pickled. Define it at the top level of a module, or store its terms."
        ) from error
    return function


def _step(node: Node, number: Callable[[Node], int]) -> Step:
    match node:
        case Stored(name=name, arguments=arguments):
            stored = [
                _storable(a) if callable(a) and not isinstance(a, Series) else a for a in arguments
            ]
            return "call", [], [name, stored]
        case Rule(CoefficientFunction(function=function)):
            return "rule", [], [_storable(function)]
        case InfiniteFold(Family(source=FunctionTerms() as s)):
            data = [_storable(s.function), s.start, s.step, _storable(s.bound)]
            if node.unknowns:
                raise NotStorable(
                    "a function that sums within an equation cannot be pickled; use parse"
                )
            return "infinite-sum" if type(node) is InfiniteSum else "infinite-product", [], data
        case ContinuedFraction():
            raise NotStorable(
                "a function that nests within an equation cannot be pickled; use parse"
            )
    children = [number(child) for child in node.children]
    if type(node) is System:
        placeholders = [number(u) for u in node.placeholders]
        return "system", children, [placeholders, _encode(node.initial), node.iterate]
    plain = node.weights if type(node) is arithmetic.Sum else node.data()
    return _NAMES[type(node)], children, _encode(plain[:-1] if type(node) in _WIDENED else plain)


def _reduce(series: Series) -> tuple[Callable[..., Series], tuple[int, list[Step]]]:
    steps: list[Step] = []
    numbers: dict[Node, int] = {}

    def number(node: Node) -> int:
        if node not in numbers:
            steps.append(_step(node, number))
            numbers[node] = len(steps) - 1
        return numbers[node]

    for node in walk(node_of(series), lambda node: type(node) is not Stored):
        number(node)
    return load, (2 if _has_constants([data for *_, data in steps]) else 1, steps)


def _has_constants(data: object) -> bool:
    # A ring's own form holds no other ring's, and may be millions of numbers long.
    if type(data) is tuple and data and type(data[0]) is str and data[0] in LOADERS:
        return data[0] == "constant"
    items = data.values() if type(data) is dict else data
    return type(data) in (list, tuple, dict) and any(map(_has_constants, cast(list[object], items)))


def load(version: int, steps: Sequence[Step]) -> Series:
    if version not in range(1, VERSION + 1):
        raise DomainError(f"this series was stored in format {version}; upgrade fps to read it")
    nodes: list[Node] = []
    for name, numbers, data in steps:
        children = [nodes[i] for i in numbers]
        node: Node
        if name == "call":
            module, _, function = f"fps.{data[0]}".rpartition(".")
            with as_stored():
                node = node_of(getattr(import_module(module), function)(*data[1]))
        elif name == "rule":
            node = Rule(CoefficientFunction(data[0]))
        elif name.startswith("infinite"):
            node = FunctionTerms(name != "infinite-sum", *data).node()
        elif name == "system":
            node = System(children, tuple(nodes[i] for i in data[0]), _decode(data[1]), data[2])
        elif name == "sum":
            node = arithmetic.Sum(tuple(children), _decode(data))
        else:
            fields = _decode(data)
            if _KINDS[name] in _WIDENED:
                fields = *fields, build.may_widen(children[-1])
            node = _KINDS[name](*children, *fields)
        nodes.append(node)
    return wrap(nodes[-1])


copyreg.pickle(Series, _reduce)
