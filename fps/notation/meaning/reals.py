"""floor and ceiling of expressions such as 1/2 + sqrt(k), decided by ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import arb, ctx, fmpq

from fps.basics.budget import spend_on_bits
from fps.basics.flint_state import at_precision
from fps.basics.numbers import magnitude
from fps.basics.switch import rational_only
from fps.errors import DivisionByZero, DomainError, UndecidableError
from fps.expressions.compiler import Bindings, Code
from fps.expressions.domains import BallDomain
from fps.expressions.tree import Add, Call, Expr, Mul, Pow
from fps.notation.meaning.values import Value
from fps.series import numerical
from fps.series.core import to_scalar
from fps.settings import check_number

# The first precision decides nearly every floor. A power of a Pisot number is as near to an integer
# as it is large, so the last has up to four times the bits of the number, and so many more.
_FIRST_BITS, _SPARE_BITS = 128, 2048
# A function of a ball takes as long as about so many products.
_COST_OF_A_BIT = 100


class RealDomain(BallDomain):
    """Real balls. `exact` gives the value of a part as a number or a constant.

    Exact roots and logarithms would cost far more than balls, so they are the last resort.
    """

    ball = arb

    def __init__(self, exact: Callable[[Expr, Bindings], Value]) -> None:
        super().__init__()
        self.exact = exact

    def _rational(self, expr: Expr, at: Bindings) -> fmpq | None:
        try:
            with rational_only():
                return value if isinstance(value := self.exact(expr, at), fmpq) else None
        except DivisionByZero:
            raise
        except DomainError:
            return None

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        direct = isinstance(expr, Add | Mul | Pow) or (
            isinstance(expr, Call) and expr.name in ("sqrt", "log", "exp") and not expr.primes
        )
        by_balls = super().translate(expr, parts)

        def code(domain: RealDomain, at: Bindings) -> Any:
            if (value := domain._rational(expr, at)) is not None:
                return arb(value)
            if direct:
                return by_balls(domain, at)
            z = numerical.ball(to_scalar(domain.exact(expr, at)), ctx.prec)
            return z.real if z.imag.is_zero() else arb.nan()

        return code

    def floor(self, expr: Expr, at: Bindings) -> fmpq:
        if (value := self._rational(expr, at)) is not None:
            return fmpq(value.floor())
        bits, size = _FIRST_BITS, 0
        while bits <= 4 * size + _SPARE_BITS:
            ball = at_precision(lambda: self.value(expr, at).floor(), bits)
            if not ball.is_finite():
                raise DomainError("floor and ceiling need a real number")
            # FLINT would write out every digit of a wide ball before it found no one integer there.
            if (size := magnitude(ball)) < bits and (whole := ball.unique_fmpz()) is not None:
                return fmpq(whole)
            check_number(_COST_OF_A_BIT * size, "this floor")
            spend_on_bits(_COST_OF_A_BIT * (bits := max(4 * bits, size + _FIRST_BITS)))
        if isinstance(last := self.exact(expr, at), fmpq):
            return fmpq(last.floor())
        raise UndecidableError("a number under floor or ceiling is too close to an integer to tell")
