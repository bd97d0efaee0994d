"""floor and ceiling of expressions such as 1/2 + sqrt(k), decided by ball arithmetic."""

from collections.abc import Callable
from functools import partial
from math import prod
from operator import neg, truediv
from typing import Any

from flint import arb, fmpq

from fps.basics.flint_state import at_precision
from fps.errors import DomainError, UndecidableError
from fps.notation.names.tree import Add, Builtin, Expression, Invert, Multiply, Negate, Power


def floor(tree: Expression, exact: Callable[[Expression], fmpq], sign: int) -> fmpq:
    """sign * floor(sign * tree). `exact` evaluates a tree, or refuses one that is irrational."""

    def ball(tree: Expression) -> Any:
        try:
            return arb(exact(tree))
        except DomainError:
            if (
                isinstance(tree, Builtin)
                and tree.name in ("sqrt", "log", "exp")
                and not tree.primes
            ):
                return getattr(ball(tree.arguments[0]), tree.name)()
            if type(tree) not in _OPERATIONS:
                raise
        return _OPERATIONS[type(tree)](*map(ball, tree.parts))

    try:
        return fmpq((sign * exact(tree)).floor() * sign)
    except DomainError:
        pass
    for bits in (128, 2048):
        value = at_precision(lambda: (sign * ball(tree)).floor(), bits)
        if not value.is_finite():
            raise DomainError("floor and ceiling need a real number")
        if abs(value) < 2**1000 and (whole := value.unique_fmpz()) is not None:
            return fmpq(whole * sign)
    raise UndecidableError("a number under floor or ceiling is too close to an integer to tell")


_OPERATIONS: dict[type[Expression], Callable[..., Any]] = {
    Add: lambda *terms: sum(terms),
    Multiply: lambda *factors: prod(factors),
    Negate: neg,
    Invert: partial(truediv, 1),
    Power: pow,
}
