"""What a Python function does with an index, found by calling it once with a stand-in.

Only a pure function is called so. A stand-in takes arithmetic, and any attempt to look at its value
is a TypeError, after which the function has no symbolic form.
"""

from __future__ import annotations

import builtins
import dis
import math
import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from types import CellType, FunctionType, GeneratorType, SimpleNamespace
from typing import Any, NoReturn

from fps.basics.budget import NotApplicable
from fps.basics.exact_integers import Exact
from fps.basics.numbers import to_rational
from fps.engine.node import Node
from fps.engine.nodes.leaves import Placeholder, open_unknowns, traced_in
from fps.engine.sums.graph_exprs import as_expr
from fps.errors import FPSError
from fps.expressions.structure import is_whole, polynomial, raised, times
from fps.expressions.tree import (
    MINUS_ONE,
    ONE,
    ZERO,
    Add,
    Apply,
    Call,
    Expr,
    Index,
    NamedSequence,
    RangeFold,
    inverted,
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
        # The generators that `sum` is reading, each with the ranges that it has entered.
        self.reading: list[tuple[Any, list[_TracedRange]]] = []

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


class _TracedRange:
    """A range with a stand-in for an end. A generator that is being summed may run over it, and is
    given one item, which is a new index."""

    def __init__(self, first: Expr, last: Expr, trace: _Trace) -> None:
        self.first, self.last, self.trace = first, last, trace
        self.index: Index | None = None
        self.ended = False

    def __iter__(self) -> _TracedRange:
        return _TracedRange(self.first, self.last, self.trace)

    def __next__(self) -> _StandIn:
        reading = self.trace.reading
        if not reading or reading[-1][0].gi_frame is not sys._getframe(1):
            raise TypeError
        if self.index is not None:
            self.ended = True
            raise StopIteration
        self.index = Index("k", 1 + sum(len(ranges) for _, ranges in reading))
        reading[-1][1].append(self)
        return _StandIn(self.index, self.trace)


def _range(*ends: Any) -> Any:
    if (held := next((end for end in ends if isinstance(end, _StandIn)), None)) is None:
        return range(*ends)
    first, stop = map(held.trace.expr, (0, *ends)[-2:])
    if len(ends) > 2 or not is_whole(first) or not is_whole(stop):
        raise TypeError
    return _TracedRange(first, Add((stop, MINUS_ONE)), held.trace)


def _folding(real: Callable[..., Any], product: bool) -> Callable[..., Any]:
    """A version of `sum` or `prod` that takes a generator expression over such ranges."""

    def function(items: Any, *others: Any, **options: Any) -> Any:
        frame = items.gi_frame if type(items) is GeneratorType else None
        source = frame and frame.f_locals.get(".0")  # What a generator expression runs over.
        if not isinstance(source, _TracedRange):
            return real(items, *others, **options)
        trace, ranges = source.trace, list[_TracedRange]()
        # With := in it, the generator could carry a value from one item to the next.
        if (
            others
            or options
            or any(
                step.opname == "STORE_DEREF" and step.argval in items.gi_code.co_freevars
                for step in dis.get_instructions(items.gi_code)
            )
        ):
            raise TypeError
        trace.reading.append((items, ranges))
        term = trace.expr(next(items, None))
        is_plain = term.numeric and not any(each.ended for each in ranges)
        folds = [(each.index, each.first, each.last) for each in ranges]
        if not is_plain or next(items, items) is not items or len(ranges) > len(folds):
            raise TypeError
        trace.reading.pop()
        for index, first, last in reversed(folds):
            assert index
            term = RangeFold(term, index, product, first, last)
        return _StandIn(term, trace)

    return function


def _refusing_ranges(real: Callable[..., Any]) -> Callable[..., Any]:
    """For `zip` and `enumerate`, which would count the one item."""

    def function(*arguments: Any, **options: Any) -> Any:
        if any(isinstance(argument, _TracedRange) for argument in (*arguments, *options.values())):
            raise TypeError
        return real(*arguments, **options)

    return function


def _of_naturals(name: str, real: Callable[..., int]) -> Callable[..., Any]:
    """A version of `real` that takes stand-ins.

    Python's function refuses negative arguments. So each must be linear in the index and never
    fall, or within a sum is divided by the condition that it is not negative.
    """

    def function(*values: Any) -> Any:
        if (held := next((v for v in values if isinstance(v, _StandIn)), None)) is None:
            return Exact(real(*values))
        arguments = tuple(map(held.trace.expr, values))
        factors: list[Expr] = [Call(name, arguments)]
        starts: dict[object, Expr] = {
            each.index: each.first for _, ranges in held.trace.reading for each in ranges
        }
        for argument in arguments:
            p = polynomial(argument, held.trace.index)
            if p is not None and len(p) <= 2 and p.denom() == 1 and p[1] >= 0:
                continue
            if not starts or not is_whole(argument):
                raise TypeError
            if name == "binomial" and starts.get(argument) not in (ZERO, ONE):
                factors.append(inverted(Call(">=", (argument, ZERO))))
        return held.like(times(*factors))

    return function


def _fraction(*values: Any) -> Any:
    if any(isinstance(value, _StandIn) for value in values):
        return values[0] / values[1] if values[1:] else values[0]
    return Fraction(*values)


_MATH = {
    "factorial": _of_naturals("factorial", math.factorial),
    "comb": _of_naturals("binomial", math.comb),
    "prod": _folding(math.prod, True),
}
_BUILTINS = {
    "range": _range,
    "sum": _folding(sum, False),
    "zip": _refusing_ranges(zip),
    "enumerate": _refusing_ranges(enumerate),
}
_REPLACED = {
    id(Fraction): _fraction,
    **{id(getattr(builtins, name)): function for name, function in _BUILTINS.items()},
    id(math): SimpleNamespace(**vars(math) | _MATH),
    **{id(getattr(math, name)): function for name, function in _MATH.items()},
}


def exact_copy(function: Callable[..., Any]) -> Callable[..., Any] | None:
    """A copy of a pure function, or None for any other.

    In the copy, Fraction, factorial, comb, range, sum and prod take stand-ins, and quotients of
    factorials and binomials are exact.
    """
    if type(function) is not FunctionType or not is_pure(function):
        return None

    def replaced(value: object) -> object:
        return _REPLACED.get(id(value), value)

    names = _BUILTINS | {name: replaced(value) for name, value in function.__globals__.items()}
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
