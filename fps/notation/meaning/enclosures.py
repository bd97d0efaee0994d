"""Constant formulas in ball arithmetic, which costs far less than exact roots and cosines do.

That decides the floor of a formula such as 1/2 + sqrt(k).
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flint import acb, ctx, fmpq

from fps.basics.budget import spend, spend_on_bits
from fps.basics.flint_state import at_precision
from fps.basics.numbers import magnitude, whole_number
from fps.errors import DomainError, Obstacle, UndecidableError
from fps.expressions.compiler import Bindings, Code
from fps.expressions.domains import BallDomain, RationalDomain
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import Add, Call, DivisorFold, Expr, Mul, Pow, RangeFold, Rational
from fps.notation.meaning.values import Value
from fps.series import numerical
from fps.series.core import to_scalar
from fps.settings import check_number

# The first precision decides nearly every floor. A power of a Pisot number is as near to an integer
# as it is large, so the last has up to four times the bits of the number, and so many more.
_FIRST_BITS, _SPARE_BITS = 128, 2048
# A function of a ball takes as long as about so many products.
_COST_OF_A_BIT = 20

# These have no branch cut. Other functions are taken in balls only at a positive number.
_SINGLE_VALUED = ("exp", "sin", "cos", "tan", "sinh", "cosh")


class _NearACut(Exception):
    """The exact value has to say which branch is meant."""


def _is_positive(z: fmpq | acb) -> bool:
    return bool(z > 0 if isinstance(z, fmpq) else z.imag.is_zero() and z.real > 0)


class EnclosingDomain(RationalDomain):
    """Rational numbers, and complex balls for all else. `exact` gives the value of a part that has
    none in balls, as a number or a constant."""

    def __init__(self, exact: Callable[[Expr, Bindings], Value]) -> None:
        super().__init__()
        self.exact = exact

    def join(self, series: acb, other: Any, product: bool) -> acb:
        spend_on_bits(ctx.prec)
        return series * other if product else series + other  # type: ignore[no-any-return]

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(base, fmpq) and isinstance(exponent, fmpq):
            with suppress(Obstacle):
                return super().power(base, exponent)
        if not (isinstance(exponent, fmpq) and exponent.q == 1) and not _is_positive(base):
            raise _NearACut
        spend_on_bits(_COST_OF_A_BIT * ctx.prec)
        return BallDomain().power(acb(base), acb(exponent))

    def call(self, call: Call, arguments: list[Any]) -> Any:
        if call.name == "sqrt":
            return self.power(arguments[0], fmpq(1, 2))
        if call.name not in _SINGLE_VALUED and not all(map(_is_positive, arguments)):
            raise _NearACut
        spend_on_bits(_COST_OF_A_BIT * ctx.prec)
        return BallDomain().call(call, [*map(acb, arguments)])

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        match expr:
            case Call(name, _, 0) if BUILTINS[name].ball and not BUILTINS[name].exact:
                pass
            case RangeFold(first=Expr(), last=Expr()) | DivisorFold() | Rational() | Add() | Mul():
                return super().translate(expr, parts)
            case _ if not isinstance(expr, Pow):
                return lambda domain, at: domain.from_exact(expr, at)
        by_balls = super().translate(expr, parts)

        def code(domain: EnclosingDomain, at: Bindings) -> Any:
            try:
                return by_balls(domain, at)
            except _NearACut:
                return domain.from_exact(expr, at)

        return code

    def integer(self, expr: Expr, at: Bindings, what: str, least: int | None = None) -> int:
        return whole_number(self.exact(expr, at), what, least)

    def from_exact(self, expr: Expr, at: Bindings) -> fmpq | acb:
        if isinstance(value := self.exact(expr, at), fmpq):
            return value
        spend(100)
        return numerical.ball(to_scalar(value), ctx.prec)

    def enclosure(self, expr: Expr, at: Bindings, bits: int) -> fmpq | acb:
        value: fmpq | acb = at_precision(lambda: self.value(expr, at), bits)
        return value

    def floor(self, expr: Expr, at: Bindings) -> fmpq:
        bits, size = _FIRST_BITS, 0
        while bits <= 4 * size + _SPARE_BITS:
            if isinstance(z := self.enclosure(expr, at, bits), fmpq):
                return fmpq(z.floor())
            if z.is_finite():
                if not z.imag.contains(0):
                    raise DomainError("floor and ceiling need a real number")
                # FLINT would write out all digits of a wide ball before it found no one integer.
                if (size := magnitude(z.real)) < bits and z.imag.is_zero():
                    if (whole := at_precision(z.real.floor, bits).unique_fmpz()) is not None:
                        return fmpq(whole)
            check_number(_COST_OF_A_BIT * size, "this floor")
            bits = max(4 * bits, size + _FIRST_BITS)
        if isinstance(last := self.exact(expr, at), fmpq):
            return fmpq(last.floor())
        raise UndecidableError("a number under floor or ceiling is too close to an integer to tell")
