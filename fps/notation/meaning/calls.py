"""The built-in functions, where an argument or the value is a series."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq

from fps import special
from fps.basics.numbers import brief, factorial, whole_number
from fps.errors import DomainError
from fps.expressions.functions import CONDITIONS
from fps.notation.meaning.values import Value, raised, simplest
from fps.notation.vocabulary import OF_A_SERIES
from fps.series import numerical
from fps.series.core import Series, to_scalar, to_series
from fps.series.functions import ELEMENTARY, arcsin, sqrt
from fps.series.inspection import is_constant, parameters_of
from fps.series.inverses import INVERSES
from fps.series.making import O, x
from fps.settings import check_count

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **ELEMENTARY,
    **INVERSES,
    **{name: getattr(special, name) for name in special.__all__},
    "pi": lambda: 2 * arcsin(1),
    "unit": lambda: sqrt(-1),
    "sqrt": lambda u: raised(u, fmpq(1, 2)),
    "catalan_series": lambda u: (2 / (1 + sqrt(1 - 4 * x)))(u),
    "order": O,
}
# Those whose first argument is an integer, with its name for messages.
_ORDERS = {
    "polylog": "the order of a polylogarithm",
    "bessel_i": "a Bessel series",
    "bessel_j": "a Bessel series",
}
# A constant that is not seen to differ from 0 at this precision is not compared.
_BITS = 128
# Each factor of the binomial of a series counts as so many terms against the limit on size.
_COST_OF_A_FACTOR = 1000


def on_series(name: str, values: list[Value]) -> Value | None:
    """The value of a built-in, or None if it is one of numbers or cannot take these series."""
    if name in _ORDERS:
        return to_series(_FUNCTIONS[name](whole_number(values[0], _ORDERS[name]), values[1]))
    if name in _FUNCTIONS:
        return simplest(_FUNCTIONS[name](*values))
    if not any(isinstance(value, Series) for value in values):
        return None
    if name in OF_A_SERIES:
        return on_series(OF_A_SERIES[name], values)
    if name == "binomial":
        return _binomial(values[0], whole_number(values[1], "the lower index of binomial"))
    if name == "pochhammer":
        k = whole_number(values[1], name, 0)
        return _binomial(values[0] + (k - 1), k) * factorial(k)
    if name in CONDITIONS:
        difference = simplest(to_series(values[0]) - values[1])
        return fmpq(int(CONDITIONS[name](_sign(difference, name), 0)))
    return None


def _sign(difference: Value, name: str) -> fmpq | int:
    """For comparing real constants, as in d < sqrt(n)."""
    if isinstance(difference, fmpq):
        return difference
    if is_constant(difference) and not parameters_of(difference):
        ball = numerical.ball(to_scalar(difference), _BITS)
        if ball.imag.is_zero() and ball.real != 0:
            return 1 if ball.real > 0 else -1
    raise DomainError(f"{name} needs real numbers, but its sides differ by {brief(difference)}")


def _binomial(top: Value, k: int) -> Value:
    check_count(k * _COST_OF_A_FACTOR, "this binomial coefficient")
    product: Value = fmpq(int(k >= 0)) / factorial(max(k, 0))
    for i in range(k):
        product = (top - i) * product
    return product
