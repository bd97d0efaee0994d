"""The floor of a real formula, exactly.

If it is (a + b*r)/c, where only r is irrational, then it is (a + floor(b*r)) // c. For a root r
that takes an integer root, and for a constant r a product with its binary digits. Any other formula
is evaluated in balls. The precision is shared by all terms, and rises where it does not suffice.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import inf, isqrt

from flint import arb, fmpq, fmpz

from fps.basics.budget import NotApplicable, require, spend, spend_on_bits
from fps.basics.flint_state import at_precision
from fps.basics.numbers import magnitude
from fps.engine.compiled.arithmetic import (
    LONG,
    WORD,
    Function,
    Native,
    allow,
    bits_of,
    floor_quotient,
    native,
    power,
)
from fps.engine.compiled.linear_forms import base_and_power, factors_of
from fps.engine.compiled.source import Code, Writer
from fps.engine.evaluate import expand
from fps.engine.sums.graph_exprs import Graph
from fps.expressions.functions import BUILTINS
from fps.expressions.structure import is_whole, times
from fps.expressions.tree import ONE, ZERO, Add, Apply, Call, Expr, Mul, Pow, Rational, number
from fps.rings import constants, ring_of
from fps.rings.parameters.poly import ParamPoly

# The first precision decides nearly every floor of a number that fits a word.
_FIRST_BITS = 128
# A root of higher degree is quicker in balls.
_HIGHEST_ROOT = 32
# A constant is first taken to the bits that keep Python's products quickest. If that leaves the
# floor open, it is taken to so many more bits than its multiplier has.
_SHORT_BITS, _GUARD_BITS = 56, 64
# A power of a Pisot number, such as the golden ratio, is as near to an integer as it is large. A
# floor that is open at four times its own bits and so many more is likely that of an integer.
_SPARE_BITS = 1024


def _is_real(u: Expr) -> bool:
    """Whether it may be irrational."""
    match u:
        case Pow(base, exponent):
            is_integer = is_whole(exponent) or isinstance(exponent, Apply)
            return not is_integer or _is_real(base)
        case Add() | Mul():
            return any(map(_is_real, u.parts))
    return not u.numeric


def _constant(u: Graph) -> ParamPoly:
    require(u.node.degree == 0 and not u.node.unknowns)
    value = expand(u.node, 1).coefficient(0)
    if not isinstance(value, ParamPoly) or ring_of(value).parameters(value):
        raise NotApplicable
    return value


def _ball(constant: ParamPoly, bits: int) -> arb:
    spend_on_bits(100 * bits)
    z = constants.approximation(constant, bits)
    if not z.imag.is_zero():
        raise ArithmeticError
    return z.real


def _linear(u: Expr) -> tuple[Expr, Expr, Expr] | None:
    """(a, b, r), if it is a + b*r, where r is a constant or a power of a rational number."""
    match u:
        case Graph():
            return ZERO, ONE, u
        case Pow(Pow(base, Rational(first)), Rational(second)) if not _is_real(base):
            return (ZERO, ONE, Pow(base, number(-first))) if second == -1 else None
        case Pow(base, exponent) if not _is_real(base) and not _is_real(exponent):
            return ZERO, ONE, u
        case Add() | Mul() if not getattr(u, "conditions", ()):
            parts = list(u.terms if isinstance(u, Add) else factors_of(u))
            real = [part for part in parts if _is_real(part)]
            if len(real) == 1 and (inner := _linear(real[0])):
                (a, b, r), rest = inner, [part for part in parts if part is not real[0]]
                if isinstance(u, Add):
                    return Add((a, *rest)), b, r
                return ZERO if a == ZERO else times(a, *rest), times(b, *rest), r
    return None


def _floor_of_root(b: Native, base: Native, exponent: Native) -> Native:
    """floor(b*base^exponent) for an integer b, as the root of b^q*base^p."""
    p, q = (int(exponent.p), int(exponent.q)) if type(exponent) is fmpq else (int(exponent), 1)
    if q == 1:
        return floor_quotient(b * power(base, p), 1)
    if base < 0 or type(b) is fmpq:
        raise ArithmeticError
    if p == 1 and q == 2 and type(base) is int and type(b) is int:
        square = b * b * base
        return isqrt(square) if b >= 0 or not square else -1 - isqrt(square - 1)
    if q > _HIGHEST_ROOT:
        with suppress(ArithmeticError):
            in_balls = _ByBalls(lambda _: arb(b) * arb(base) ** arb(exponent), [])
            return in_balls.floor()
    allow(q * bits_of(b) + abs(p) * bits_of(base))
    raised = fmpq(base) ** p * fmpz(abs(b)) ** q
    root = raised.floor().root(q)
    return native(root if b >= 0 else -root - (root**q != raised))


def _multiples(constant: ParamPoly) -> Function:
    """floor(b*r) for integers b. The constant r lies between two multiples of 2^-bits."""
    digits: tuple[int, Native, Native] = 0, 0, 0

    def floor(b: Native) -> Native:
        nonlocal digits
        while True:
            bits, low, high = digits
            if (whole := b * low >> bits) == b * high >> bits and bits:
                return whole
            if bits > 4 * b.bit_length() + _SPARE_BITS:
                raise ArithmeticError
            digits = _binary_digits(constant, max(2 * bits, b.bit_length() + _GUARD_BITS))

    return floor


def _binary_digits(constant: ParamPoly, bits: int) -> tuple[int, Native, Native]:
    allow(bits)
    if (size := magnitude(ball := _ball(constant, bits + _GUARD_BITS))) > _GUARD_BITS:
        ball = _ball(constant, bits + size)
    (middle, e), (radius, f) = ball.mid().man_exp(), ball.rad().man_exp()
    centre, error = middle * fmpq(2) ** (e + bits), radius * fmpq(2) ** (f + bits)
    low, high = (centre - error).floor(), (centre + error).ceil()
    return (bits, low, high) if bits > LONG else (bits, int(low), int(high))


class _ByBalls:
    """`function` takes the balls of the constants, and then the rational parts of the formula."""

    def __init__(self, function: Function, constants: Sequence[ParamPoly]) -> None:
        self.function, self.constants = function, constants
        self._shared: tuple[int, list[arb]] | None = None

    def floor(self, *parts: Native) -> Native:
        bits, balls = self._shared or self._at(_FIRST_BITS)
        while True:
            spend(5 + bits // 20)
            ball = at_precision(partial(self._floor, balls, parts), bits)
            size = magnitude(ball) if ball.is_finite() else 0
            if size < bits and (floor := ball.unique_fmpz()) is not None:
                self._shared = bits, balls
                return native(floor)
            if bits > 4 * size + _SPARE_BITS:
                raise ArithmeticError
            allow(100 * size)
            bits, balls = self._at(max(2 * bits, size + _FIRST_BITS))

    def _floor(self, balls: list[arb], parts: Sequence[Native]) -> arb:
        ball: arb = self.function(balls, *parts)
        return ball.floor()

    def _at(self, bits: int) -> tuple[int, list[arb]]:
        return bits, [_ball(constant, bits) for constant in self.constants]


def _by_balls(u: Expr, outer: Writer) -> Code:
    source, rational, held = Writer(outer.context), list[Expr](), list[ParamPoly]()

    def exact(part: Expr) -> str:
        rational.append(part)
        return f"p{len(rational) - 1}"

    def ball(part: Expr) -> str:
        match part:
            case _ if not _is_real(part):
                return source.call(arb, exact(part))
            case Graph():
                held.append(_constant(part))
                return f"balls[{len(held) - 1}]"
            case Add() | Mul():
                return (
                    f"({(' + ' if isinstance(part, Add) else ' * ').join(map(ball, part.parts))})"
                )
            case Pow() if base_and_power(part)[1] == -1:
                return f"(1 / {ball(part.base)})"
            case Pow(base, exponent):
                return f"({ball(base)} ** {ball(exponent)})"
            case Call(name, (argument,), 0) if function := BUILTINS[name].ball:
                return source.call(function, ball(argument))
        raise NotApplicable

    body = f"return {ball(u)}"
    function = source.define(["balls", *(f"p{i}" for i in range(len(rational)))], [body])
    return Code(outer.call(_ByBalls(function, held).floor, *map(outer.value, rational)))


def real_floor(u: Expr, source: Writer) -> Code | None:
    """The floor of a formula, or None if its form shows it to be rational."""
    if not _is_real(u):
        return None
    if linear := _linear(u):
        (a, b), c = source.over_one_denominator(linear[:2])
        if a.whole and b.whole:
            degree = inf
            if isinstance(r := linear[2], Graph):
                constant = _constant(r)
                bits, low, high = _binary_digits(constant, _SHORT_BITS)
                quick = f"(w := (b := {b.top}) * {source.literal(low)} >> {bits})"
                slow = source.call(_multiples(constant), "b")
                floor = f"(w if {quick} == b * {source.literal(high)} >> {bits} else {slow})"
                degree = max(a.degree, b.degree + low.bit_length() / WORD)
            else:
                fixed = [
                    source.name(native(e.value)) for e in r.parts[1:] if isinstance(e, Rational)
                ]
                exponent = fixed[0] if fixed else source.value(r.parts[1])
                floor = source.call(_floor_of_root, b.top, source.value(r.parts[0]), exponent)
            if linear[0] != ZERO or c > 1:
                floor = f"(({a.top} + {floor}) // {c})"
            return Code(floor, 1, True, degree)
    return _by_balls(u, source)
