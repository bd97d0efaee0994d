"""From an `Expr` and a domain of values to a Python function.

Each part of a formula becomes a closure that calls those of its own parts, so the tree is taken
apart once, however often it is evaluated. This is the method of Feeley and Lapalme, "Using closures
for code generation" (1987). The closures hold the order of evaluation, and the domain holds the
arithmetic. `domains` has the rationals, balls and number fields. The engine adds graphs, and the
parser adds series.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any, TypeAlias

from flint import fmpq

from fps.basics.divisors import divisors
from fps.basics.numbers import brief, whole_number
from fps.errors import DomainError
from fps.expressions.tree import (
    Add,
    Call,
    DivisorFold,
    Expr,
    Fold,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Rewritten,
    Symbol,
    is_truth,
)
from fps.settings import check_count

# The values of symbols.
Bindings: TypeAlias = Mapping[Symbol, Any]
# The domain is passed in. A closure that held it would make a cycle, and keep large values alive.
Code: TypeAlias = Callable[[Any, Bindings], Any]

# Bound to the product of the lengths of the sums around a formula, which has a limit.
TURNS = Symbol("turns")
# One term of a sum takes about as long as a hundred coefficients of a series.
_COST_OF_A_TERM = 100

UNBOUND: Bindings = MappingProxyType({})


class Domain:
    """A kind of value. A subclass gives the five operations, and may take over other formulas."""

    def __init__(self) -> None:
        self._compiled: dict[Expr, Code] = {}

    def number(self, value: fmpq) -> Any:
        raise NotImplementedError

    def add(self, terms: Iterable[Any]) -> Any:
        raise NotImplementedError

    def multiply(self, factors: Iterable[Any]) -> Any:
        raise NotImplementedError

    def power(self, base: Any, exponent: Any) -> Any:
        raise NotImplementedError

    def call(self, call: Call, arguments: list[Any]) -> Any:
        raise NotImplementedError

    def compile(self, expr: Expr) -> Callable[[Bindings], Any]:
        """A function from the values of the free symbols to that of the formula."""
        return partial(self.code(expr), self)

    def value(self, expr: Expr, at: Bindings = UNBOUND) -> Any:
        return (self._compiled.get(expr) or self.code(expr))(self, at)

    def integer(self, expr: Expr, at: Bindings, what: str, least: int | None = None) -> int:
        """A value that has to be an integer. `what` names it in the error."""
        return whole_number(self.value(expr, at), what, least)

    def code(self, expr: Expr) -> Code:
        """Parts are translated first, from a stack, so that depth takes no recursion here."""
        compiled, stack = self._compiled, [expr]
        while stack:
            if waiting := [part for part in stack[-1].parts if part not in compiled]:
                stack += reversed(waiting)
            elif (ready := stack.pop()) not in compiled:
                compiled[ready] = self.translate(ready, [compiled[part] for part in ready.parts])
        return compiled[expr]

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        match expr:
            case Rational(value):
                return lambda domain, at: domain.number(value)
            case Symbol():
                return lambda domain, at: at[expr]
            case Call("max") if is_truth(expr):
                return lambda domain, at: parts[0](domain, at) or parts[1](domain, at)
            case Add() | Mul() | Call():
                return _operation(expr, parts, [*map(self.code, getattr(expr, "conditions", ()))])
            case Pow():
                base, exponent = parts
                return lambda domain, at: domain.power(base(domain, at), exponent(domain, at))
            case Rewritten():
                return parts[0]
        return lambda domain, at: domain.evaluate(expr, at)

    def evaluate(self, expr: Expr, at: Bindings) -> Any:
        """The value of a formula that is more than an operation on the values of its parts."""
        if isinstance(expr, DivisorFold):
            indices = divisors(self.integer(expr.number, at, "a sum over divisors", 1))
            return self.fold(expr, indices, within(expr, len(indices), at))
        if not isinstance(expr, RangeFold):
            raise DomainError(f"a {type(expr).__name__} has no value of the kind that is needed")
        first, last = (
            self.integer(e, at, "a range") if e else None for e in (expr.first, expr.last)
        )
        if first is not None and last is not None and last < first - 1:
            note_backwards(expr)
        return self.fold_range(expr, first, last, at)

    def fold_range(self, fold: RangeFold, first: int | None, last: int | None, at: Bindings) -> Any:
        if first is None or last is None:
            raise DomainError(f"an infinite {fold.kind} has no value of the kind that is needed")
        return self.fold(fold, range(first, last + 1), within(fold, last - first + 1, at))

    def fold(self, fold: Fold, indices: Iterable[int], at: Bindings) -> Any:
        body, symbol = self._compiled.get(fold.body) or self.code(fold.body), fold.symbol
        values = (body(self, {**at, symbol: self.number(fmpq(k))}) for k in indices)
        return self.multiply(values) if fold.product else self.add(values)


def _operation(expr: Add | Mul | Call, parts: list[Code], conditions: list[Code]) -> Code:
    kind = type(expr)

    def code(domain: Domain, at: Bindings) -> Any:
        for condition in conditions:
            if condition(domain, at) == 0:
                return domain.number(fmpq())
        values = []
        for part in parts:  # A comprehension would take more of Python's stack.
            values.append(part(domain, at))
        if isinstance(expr, Call):
            return domain.call(expr, values)
        return domain.add(values) if kind is Add else domain.multiply(values)

    return code


def within(fold: Fold, length: int, at: Bindings) -> Bindings:
    """The bindings inside a sum of so many terms. It is refused if it would take too long."""
    turns = at.get(TURNS, 1) * max(length, 1)
    if turns > _COST_OF_A_TERM:
        what = f"a finite {fold.kind} of {brief(turns)} terms, at {_COST_OF_A_TERM} each,"
        check_count(_COST_OF_A_TERM * turns, what)
    return {**at, TURNS: turns}


def outside_sums(at: Bindings) -> Bindings:
    """For a part that does not work term by term, so that the sums around it do not count."""
    return {symbol: value for symbol, value in at.items() if symbol is not TURNS}


def note_backwards(fold: Fold) -> None:
    fold.note(
        f"a {fold.kind} whose limits run backwards is taken as empty, as in PARI; Maple and SymPy "
        "have the inverse of the one between them"
    )
