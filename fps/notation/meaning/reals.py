"""floor and ceiling of expressions such as 1/2 + sqrt(k), decided by ball arithmetic."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import prod
from operator import neg, truediv
from typing import Any

from flint import arb, fmpq

from fps.basics.flint_state import at_precision
from fps.basics.switch import rational_only
from fps.errors import DomainError, UndecidableError
from fps.notation.meaning.values import Value
from fps.notation.names.tree import Add, Builtin, Expression, Invert, Multiply, Negate, Power
from fps.series import numerical
from fps.series.core import to_scalar


def floor(tree: Expression, evaluate: Callable[[Expression], Value], sign: int) -> fmpq:
    """sign * floor(sign * tree). `evaluate` gives a number or a constant.

    Exact roots and logarithms would cost far more than balls, so they are the last resort.
    """

    def exact(tree: Expression) -> fmpq:
        with rational_only():
            if not isinstance(value := evaluate(tree), fmpq):
                raise DomainError("not rational")
        return value

    def ball(tree: Expression) -> Any:
        with suppress(DomainError):
            return arb(exact(tree))
        if isinstance(tree, Builtin) and tree.name in ("sqrt", "log", "exp") and not tree.primes:
            return getattr(ball(tree.arguments[0]), tree.name)()
        if type(tree) in _OPERATIONS:
            return _OPERATIONS[type(tree)](*map(ball, tree.parts))
        value = numerical.ball(to_scalar(evaluate(tree)), bits)
        return value.real if value.imag.is_zero() else arb.nan()

    with suppress(DomainError):
        return fmpq((sign * exact(tree)).floor() * sign)
    for bits in (128, 2048):
        value = at_precision(lambda: (sign * ball(tree)).floor(), bits)
        if not value.is_finite():
            raise DomainError("floor and ceiling need a real number")
        if abs(value) < 2**1000 and (whole := value.unique_fmpz()) is not None:
            return fmpq(whole * sign)
    if isinstance(last := evaluate(tree), fmpq):
        return fmpq((sign * last).floor() * sign)
    raise UndecidableError("a number under floor or ceiling is too close to an integer to tell")


_OPERATIONS: dict[type[Expression], Callable[..., Any]] = {
    Add: lambda *terms: sum(terms),
    Multiply: lambda *factors: prod(factors),
    Negate: neg,
    Invert: partial(truediv, 1),
    Power: pow,
}
