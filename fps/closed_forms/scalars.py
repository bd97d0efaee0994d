"""Formulas that hold parameters or constants: their values, and where they have none."""

from collections.abc import Iterator
from contextlib import suppress
from math import prod
from typing import Any

from flint import fmpq

from fps.basics.numbers import factorial, to_number, whole_number
from fps.errors import DomainError
from fps.expressions.compiler import Code
from fps.expressions.domains import RationalDomain
from fps.expressions.functions import BUILTINS
from fps.expressions.simplify import add, factors_of, multiply, terms_of
from fps.expressions.tree import ZERO, Call, Expr, Pow, Symbol
from fps.operators.polynomials import FieldValue, are_rational, simplest
from fps.rings import parameters


def parameters_in(formula: Expr) -> set[str]:
    return {symbol.name for symbol in formula.free if type(symbol) is Symbol}


class ScalarDomain(RationalDomain):
    """Rational functions of parameters, with constants. A plain `Symbol` is a parameter."""

    def join(self, series: FieldValue, other: FieldValue, product: bool) -> FieldValue:
        return series * other if product else series + other

    def combine(self, values: Any, product: bool) -> FieldValue:
        return simplest(super().combine(values, product))

    def power(self, base: FieldValue, exponent: FieldValue) -> FieldValue:
        if isinstance(base, fmpq):
            with suppress(*[DomainError] * (exponent.q > 1)):
                return super().power(base, exponent)
        elif exponent.q == 1:
            return simplest(base ** int(exponent.p))
        from fps.rings import constants  # Most programs have none, and start sooner without them.

        return simplest(constants.power(base, to_number(exponent)))

    def call(self, call: Call, arguments: list[Any]) -> FieldValue:
        if call.name in ("binomial", "pochhammer") and not are_rational(arguments):
            top, count = arguments[0], whole_number(arguments[1], f"the index of {call.name}")
            if call.name == "binomial":
                return fmpq() if count < 0 else _rising(top - count + 1, count) / factorial(count)
            return _rising(top, whole_number(count, "pochhammer", 0))
        if call.name in ("pi", "unit") or BUILTINS[call.name].of_series:
            from fps.rings import constants

            named = {"pi": constants.PI, "unit": constants.I}.get(call.name)
            return named or simplest(constants.function(call.name, *arguments))
        return super().call(call, arguments)

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        if type(expr) is Symbol:
            return lambda domain, at: parameters.parameter(expr.name)
        return super().translate(expr, parts)


def _rising(first: FieldValue, count: int) -> FieldValue:
    return prod((first + i for i in range(count)), start=fmpq(1))


def _divisors(formula: Expr, start: int) -> Iterator[Expr]:
    names = parameters_in(formula)
    for part in formula.walk():
        if isinstance(part, Pow) and parameters_in(part.base) & names:
            bound = {symbol: fmpq(start) for symbol in part.exponent.free}
            later = {symbol: value + 1 for symbol, value in bound.items()}
            first, second = (RationalDomain().value(part.exponent, at) for at in (bound, later))
            if first < 0 or second < first:
                yield from (f.base if isinstance(f, Pow) else f for f in factors_of(part.base))


def exceptions(formula: Expr, start: int) -> list[tuple[Expr, Expr]]:
    """Equations in the parameters, one of which holds wherever the formula divides by 0."""
    equations: list[tuple[Expr, Expr]] = []
    for divisor in dict.fromkeys(filter(parameters_in, _divisors(formula, start))):
        terms = terms_of(divisor)
        if (letter := next((u for u in terms if type(u) is Symbol), None)) is not None:
            rest = add(*(multiply(-1, term) for term in terms if term != letter))
            if letter not in rest.free:
                equations.append((letter, rest))
                continue
        equations.append((divisor, ZERO))
    return equations
