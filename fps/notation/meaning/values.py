"""What a part of a formula comes to: a number, or a series."""

from typing import Protocol, TypeAlias

from flint import fmpq

from fps.basics.numbers import rational_power, to_number
from fps.basics.switch import only_rational
from fps.errors import DomainError
from fps.expressions.compiler import Bindings
from fps.expressions.tree import Apply, Argument, Expr, Symbol, Variable
from fps.notation.source import Source
from fps.series.core import Series, constant_of, node_of, to_series
from fps.series.inspection import is_constant
from fps.series.making import named, x

Value: TypeAlias = fmpq | Series


class Context(Protocol):
    """What the parts of evaluation need of the whole."""

    source: Source
    variable: Variable

    def value(self, expr: Expr, at: Bindings) -> Value: ...

    def applied(self, tree: Apply, values: list[Value], bindings: Bindings) -> Value: ...


def value_of(symbol: Symbol, bindings: Bindings) -> Value:
    """The variable and the parameters are bound only while they have other values."""
    if symbol in bindings:
        value: Value = bindings[symbol]
        return value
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
    if isinstance(base, fmpq) and not base and isinstance(exponent, Series):
        raise DomainError("a power of 0 depends on the sign of its exponent, which is not a number")
    return to_series(base) ** exponent


def moving(tree: Expr, symbol: Symbol, bindings: Bindings) -> list[Symbol]:
    """The other symbols of a tree whose values hold x."""
    others = (need for need in tree.free if isinstance(need, Symbol) and need != symbol)
    return [other for other in others if not is_constant(value_of(other, bindings))]
