"""floor and ceiling of expressions such as 1/2 + sqrt(k), decided by ball arithmetic."""

from collections.abc import Callable
from math import prod
from typing import Any

from flint import arb, fmpq

from fps.errors import DomainError, UndecidableError
from fps.kernels.flint_state import at_precision
from fps.notation.tree import Tree


def floor(tree: Tree, exact: Callable[[Tree], fmpq], sign: int) -> fmpq:
    """sign * floor(sign * tree). `exact` evaluates a tree, or refuses one that is irrational."""

    def ball(tree: Tree) -> Any:
        try:
            return arb(exact(tree))
        except DomainError:
            if tree.op == "call" and tree.args[0] in ("sqrt", "log", "exp") and len(tree.args) == 3:
                return getattr(ball(tree.args[2]), tree.args[0])()
            if tree.op not in _OPERATIONS:
                raise
        return _OPERATIONS[tree.op](*map(ball, tree.args))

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


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: sum(terms),
    "mul": lambda *factors: prod(factors),
    "neg": lambda a: -a,
    "inv": lambda a: 1 / a,
    "pow": lambda a, b: a**b,
}
