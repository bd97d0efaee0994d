"""A term's value at given indices, and the values of a numeric term at many."""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from operator import add, mul
from typing import TypeAlias

from flint import fmpq, fmpz_poly

from fps.basics import divisors
from fps.basics.budget import spend
from fps.basics.numbers import brief, rational_power, to_number, whole_number
from fps.basics.switch import rational_only
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.sums import forms
from fps.engine.sums.terms import (
    Add,
    Arithmetic,
    Composed,
    DivisorFold,
    Elementary,
    Fixed,
    Fold,
    Hinted,
    Index,
    Indices,
    Multiply,
    Opaque,
    Power,
    RangeFold,
    Term,
    Value,
)
from fps.rings.ring import Operand
from fps.settings import check_count, check_number

# Makes the node of a sum or product over a range, either end of which may be open.
Folder: TypeAlias = Callable[[RangeFold, Indices, int | None, int | None], Node]

# A longer finite sum of series is handed to the schemes.
_SHORT = 8


def as_node(value: Value) -> Node:
    return build.constant(value) if isinstance(value, fmpq) else value


def simplest(value: Value) -> Value:
    """A node that is plainly a number, as that number."""
    if isinstance(value, Node) and value.degree == 0 and not value.unknowns:
        if isinstance(constant := expand(value, 1).coefficient(0), fmpq):
            return constant
    return value


def combined(values: Iterable[Value], product: bool) -> Value:
    number, series = fmpq(int(product)), None
    for value in values:
        if isinstance(value, fmpq):
            check_number(number.height_bits() + value.height_bits() * product)
            spend(1 + (number.height_bits() + value.height_bits()) // 1000)
            number = number * value if product else number + value
        elif series is None:
            series = value
        else:
            series = build.multiply(series, value) if product else build.add(series, value)
    if series is None:
        return number
    return build.scale(series, number) if product else build.add(series, as_node(number))


def _function(name: str, argument: Value) -> Node:
    """The bounds on a sum take a function's argument to have the usual constant term."""
    with rational_only():
        return build.function(name, as_node(argument))


def raised(base: Value, exponent: Value) -> Value:
    if isinstance(exponent := simplest(exponent), Node):
        return _function("exp", build.multiply(exponent, _function("log", base)))
    e = to_number(exponent)
    if isinstance(base, fmpq):
        return rational_power(base, e)
    if type(e) is int:
        return build.power(base, e)
    with rational_only():
        return build.power(base, e)


class Values:
    """Remembers where each inner sum or product has got to, so that it can be extended."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._partial: dict[Term, tuple[object, int, Value]] = {}

    def node(self, term: Term, at: Indices) -> Node:
        return as_node(self.value(term, at))

    def integer(self, term: Term, at: Indices, what: str, least: int | None = None) -> int:
        return whole_number(simplest(self.value(term, at)), what, least)

    def value(self, term: Term, at: Indices, steps: int = 1) -> Value:
        """`steps` counts the turns of the finite sums around the term, to bound their product."""
        spend(3)
        match term:
            case Fixed():
                return term.value
            case Index():
                return fmpq(at[term])
            case Multiply() if term.conditions and not all(
                self.value(c, at) for c in term.conditions
            ):
                return fmpq()
            case Multiply() | Add():
                values = []
                for part in term.parts:  # A comprehension would take more of Python's stack.
                    values.append(self.value(part, at, steps))
                return combined(values, type(term) is Multiply)
            case Power():
                return raised(
                    self.value(term.base, at, steps), self.value(term.exponent, at, steps)
                )
            case Arithmetic():
                return fmpq(term.function(*[self.value(a, at, steps) for a in term.arguments]))
            case Elementary():
                return _function(term.name, self.value(term.argument, at, steps))
            case Composed():
                inner = as_node(self.value(term.argument, at, steps))
                with rational_only():
                    return build.compose(term.outer, inner)
            case Hinted():
                return self.value(term.term, at, steps)
            case Opaque():
                inputs = [simplest(self.value(t, at, steps)) for t in term.inputs]
                with rational_only():
                    return term.evaluate(inputs)
            case DivisorFold():
                found = divisors.divisors(self.integer(term.number, at, "a sum over divisors", 1))
                check_count(100 * steps * len(found), "this sum over divisors")
                return self._over(term, found, at, steps * len(found))
        assert isinstance(term, RangeFold)
        return self._range(term, at, steps)

    def _over(self, fold: Fold, ks: Iterable[int], at: Indices, steps: int) -> Value:
        values = (self.value(fold.body, {**at, fold.index: k}, steps) for k in ks)
        return combined(values, fold.product)

    def _range(self, fold: RangeFold, at: Indices, steps: int) -> Value:
        first, last = (
            self.integer(e, at, "a range") if e else None for e in (fold.first, fold.last)
        )
        if first is None or last is None:
            return self._folder(fold, at, first, last)
        if last < first - 1:
            fold.remark(fold.product)
        key = first, [at[index] for index in fold.body.indices - {fold.index}]
        known, reached, value = self._partial.get(fold, (None, 0, fmpq()))
        if known != key or not first <= reached <= last:
            reached, value = first - 1, fmpq(int(fold.product))
        ks = range(reached + 1, last + 1)
        steps *= max(last - reached, 1)
        # A term costs about as much as a hundred in a block.
        check_count(100 * steps, f"a finite {fold.kind} of {brief(steps)} terms, at 100 each,")
        if len(ks) <= _SHORT or (fold.product and not fold.numeric):
            more = self._over(fold, ks, at, steps)
        elif fold.numeric:
            column = self.column(fold.body, fold.index, ks, at, steps)
            more = combined(map(fmpq, column), True) if fold.product else fmpq(sum(column))
        else:
            more = self._folder(fold, at, ks[0], ks[-1])
        value = combined([value, more], fold.product)
        self._partial[fold] = key, max(last, first - 1), value
        return value

    def column(
        self, term: Term, index: Index, ks: Sequence[int], at: Indices, steps: int = 1
    ) -> list[Operand]:
        """The values of a term that is free of x: ints where that is quick to see, or scalars."""
        if not ks:
            return []
        spend(5 + len(ks) // 2)
        if index not in term.indices:
            return [self._scalar(term, at, steps)] * len(ks)
        if (p := forms.polynomial(term, index, at)) is not None and p:
            *lower, top = map(int, p.numer().coeffs())
            values: list[Operand] = [top] * len(ks)
            for c in reversed(lower):
                values = list(map(mul, values, ks))
                values = list(map(add, values, repeat(c))) if c else values
            d = int(p.denom())
            return values if d == 1 else [fmpq(v, d) if v % d else v // d for v in values]
        match term:
            case Multiply() if term.conditions:
                pass
            case Add() | Multiply():
                values, *others = (self.column(part, index, ks, at, steps) for part in term.parts)
                for other in others:
                    values = list(map(add if isinstance(term, Add) else mul, values, other))
                return values
            case Arithmetic("binomial", _, (above, below)) if index not in above.indices:
                n, places = self._scalar(above, at, steps), self.column(below, index, ks, at, steps)
                if type(n) is int and 0 <= n <= min(4 * len(ks), 10**4):
                    if all(type(k) is int for k in places):
                        row = (fmpz_poly([1, 1]) ** n).coeffs()
                        return [int(row[k]) if 0 <= k <= n else 0 for k in places]
                return [term.function(n, k) for k in places]
            case Arithmetic() | Power(numeric=True):
                columns = [self.column(part, index, ks, at, steps) for part in term.parts]
                return list(
                    map(term.function if isinstance(term, Arithmetic) else _power, *columns)
                )
        return [self._scalar(term, {**at, index: k}, steps) for k in ks]

    def _scalar(self, term: Term, at: Indices, steps: int) -> Operand:
        value = self.value(term, at, steps)
        found = value if isinstance(value, fmpq) else expand(value, 1).coefficient(0)
        return int(found.p) if isinstance(found, fmpq) and found.q == 1 else found


def _power(base: int | fmpq, exponent: int | fmpq) -> int | fmpq:
    if type(base) is int and type(exponent) is int and 0 < abs(exponent * base.bit_length()) < 4096:
        small: int = base ** abs(exponent)
        return small if exponent > 0 or abs(small) == 1 else fmpq(1, small)
    value = rational_power(fmpq(base), to_number(fmpq(exponent)))
    return int(value.p) if value.q == 1 else value
