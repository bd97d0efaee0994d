"""What a part of a formula comes to: a number, or a series."""

from collections.abc import Callable, Iterable, Mapping
from typing import Protocol, TypeAlias

from flint import fmpq

from fps.basics.budget import spend
from fps.basics.numbers import rational_power, to_number
from fps.basics.switch import only_rational
from fps.errors import DomainError
from fps.notation.names.tree import Argument, Expression, Symbol, Unknown, Use, Variable
from fps.notation.source import Source
from fps.series.core import Series, constant_of, node_of, to_series
from fps.series.inspection import is_constant
from fps.series.making import named, x
from fps.settings import check_number

Value: TypeAlias = fmpq | Series

# The values of bound symbols. The variable and the parameters are here only while they have others.
Bindings: TypeAlias = Mapping[Symbol, Value]


class Context(Protocol):
    """What the parts of evaluation need of the whole."""

    source: Source
    variable: Variable

    def value(self, tree: Expression, bindings: Bindings) -> Value: ...

    def on_numbers(self, name: str) -> Callable[..., fmpq]: ...

    def note_backwards(self, product: bool) -> None: ...

    def applied(self, tree: Use, values: list[Value], bindings: Bindings) -> Value: ...


def value_of(symbol: Symbol, bindings: Bindings) -> Value:
    if symbol in bindings:
        return bindings[symbol]
    return x if isinstance(symbol, Variable) else named(symbol.name)


def formal_name(letter: Symbol) -> str:
    """The parameter that stands for a further letter of an unknown."""
    return f"{letter.name}_" if isinstance(letter, Argument) else letter.name


def simplest(value: Value) -> Value:
    """A series that is plainly a number, as that number."""
    if isinstance(value, Series) and type(constant := constant_of(node_of(value))) is fmpq:
        return constant
    return value


def raised(base: Value, exponent: Value) -> Value:
    if isinstance(base, fmpq) and isinstance(exponent, fmpq):
        try:
            return rational_power(base, to_number(exponent))
        except DomainError:
            if only_rational() or not base:
                raise
    return to_series(base) ** exponent


def moving(tree: Expression, symbol: Symbol, bindings: Bindings) -> list[Symbol]:
    """The other symbols of a tree whose values hold x."""
    others = (need for need in tree.needs if not isinstance(need, Unknown) and need != symbol)
    return [other for other in others if not is_constant(value_of(other, bindings))]


def total(values: Iterable[Value]) -> Value:
    number, series = fmpq(), None
    for value in values:
        if isinstance(value, fmpq):
            # A sum of fractions takes a gcd, which is far dearer than an addition.
            rate = 1000 if number.q == 1 or value.q == 1 else 20
            spend(1 + (number.height_bits() + value.height_bits()) // rate)
            number += value
            check_number(number.height_bits())
        else:
            series = value if series is None else series + value
    return number if series is None else series + number if number else series


def multiplied(values: Iterable[Value]) -> Value:
    number, series = fmpq(1), None
    for value in values:
        if isinstance(value, fmpq):
            check_number(number.height_bits() + value.height_bits())
            spend(1 + (number.height_bits() + value.height_bits()) // 500)
            number *= value
        else:
            series = value if series is None else series * value
    return number if series is None else series * number
