"""Derivatives, integrals and reversions in one letter, whatever the others stand for.

Where no other letter holds x, the body is a series in its own letter, and the result is composed
with that letter's value. Otherwise a parameter s moves that letter alone: the derivative at u is
that of the body at (1 + s)*u, at s = 0, over u; the integral is an average over s from 0 to 1.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from flint import fmpq

from fps.basics.switch import was_stored
from fps.errors import DomainError, FPSError
from fps.expressions.compiler import Bindings
from fps.expressions.tree import (
    Antiderivative,
    Argument,
    Calculus,
    Call,
    DefiniteIntegral,
    Expr,
    Index,
    Parameter,
    Symbol,
    Variable,
)
from fps.notation.meaning import paths
from fps.notation.meaning.values import Context, Value, moving, value_of
from fps.series.auxiliary import averaged, bound_name, stand_in, substituted
from fps.series.core import Series, to_series
from fps.series.inspection import (
    check_domain,
    head_below,
    holds_unknowns,
    is_constant,
    is_polynomial,
    may_hold_parameters,
    starts_negative,
)
from fps.series.making import named, x
from fps.settings import check_count

# Each order of a derivative counts as so many terms against the limit on size.
_COST_OF_A_DERIVATIVE = 1000

_ACROSS = "this integral may run across {}; split it there, if it converges"


def side(body: Expr, point: Value) -> int:
    """-1 if the body has to be expanded to the left of 0, where sqrt(t^2) is -t."""
    if body.has_roots and not holds_unknowns(point):
        with suppress(FPSError):
            return -1 if starts_negative(point) else 1
    return 1


@contextmanager
def _if_about_zero(point: Value) -> Iterator[Callable[[Series], Series]]:
    """A series about 0 may not reach a point elsewhere. Then the block is left, for another way."""
    if holds_unknowns(point) or not is_polynomial(u := to_series(point)) or not head_below(u, 1):
        yield lambda f: f
        return

    def checked(f: Series) -> Series:
        if not holds_unknowns(f):
            check_domain(f)
        return f

    with suppress(DomainError):
        yield checked


def _has_branches(body: Expr) -> bool:
    names = (part.name for part in body.walk() if isinstance(part, Call))
    return body.has_roots or any(name.startswith(("log", "arc", "lambertw")) for name in names)


def is_in_reach(
    context: Context, body: Expr, symbol: Symbol, bindings: Bindings, point: Value
) -> bool:
    """Whether the body's series about 0 still stands for it at this point."""
    with suppress(DomainError):
        return not paths.crosses_a_root(context, body, symbol, bindings, (fmpq(), point))
    return True


def in_own_letter(
    context: Context, body: Expr, symbol: Symbol, bindings: Bindings, sign: int = 1
) -> Series:
    """The body with sign*x for the symbol. No other symbol may hold x."""
    inner = {other: value for other, value in bindings.items() if other != symbol}
    if sign < 0 or symbol != context.variable:
        inner[symbol] = x if sign > 0 else -x
    return to_series(context.value(body, inner))


def antiderivative(
    context: Context, body: Expr, symbol: Symbol, bindings: Bindings, point: Value
) -> Series:
    """The integral of the body from 0 to a point, for which `is_in_reach` must hold."""
    sign = side(body, point)
    f: Series = sign * in_own_letter(context, body, symbol, bindings, sign).integral()
    if is_constant(point) and not point and not holds_unknowns(f) and not head_below(f, 1):
        return 0 * x
    return f(sign * point)


def derivatives(f: Series, count: int, parameter: Series | None = None) -> Series:
    check_count(_COST_OF_A_DERIVATIVE * count, "this derivative")
    for _ in range(count):
        f = f.derivative(parameter)
    return f


def check_letter(context: Context, tree: Calculus, bindings: Bindings) -> None:
    """In f(u) = d/dx (x*u), a series for u may be meant to be differentiated too, or not."""
    if not isinstance(tree.symbol, Variable | Parameter):
        return
    for other in tree.body.free:
        if isinstance(other, Argument) and isinstance(value := bindings[other], Series):
            in_parameter = isinstance(tree.symbol, Parameter)
            if may_hold_parameters(value) if in_parameter else not is_constant(value):
                name = tree.symbol.name
                raise context.source.error(
                    tree.at, f"{other.name} may be held fixed here, or vary with {name}"
                )


def derivative(
    context: Context, body: Expr, symbol: Symbol, count: int, bindings: Bindings, at: int
) -> Series:
    point = value_of(symbol, bindings)
    if isinstance(symbol, Parameter):
        if all(isinstance(other, Index) for other in body.free & bindings.keys()):
            if symbol not in bindings:
                return derivatives(
                    to_series(context.value(body, bindings)), count, named(symbol.name)
                )
    elif not moving(body, symbol, bindings) and is_in_reach(context, body, symbol, bindings, point):
        sign = side(body, point)
        with _if_about_zero(point) as check:
            own = in_own_letter(context, body, symbol, bindings, sign)
            f: Series = sign**count * derivatives(own, count)
            if not is_constant(point) or not point or is_polynomial(f):
                return check(f(sign * point))
    name = bound_name(at)
    s, zero = stand_in(name), is_constant(point) and not point
    unit: Value = point if not zero else fmpq(1) if isinstance(symbol, Parameter) else x
    # Roots and logarithms take s to be small. Without them it may be near 1, which is sparser.
    near = int(not zero and not _has_branches(body))
    moved = to_series(context.value(body, {**bindings, symbol: (s + (not zero) - near) * unit}))
    return substituted(derivatives(moved, count, s), {name: near}) / unit**count


def at_its_value(context: Context, tree: Calculus, bindings: Bindings) -> Series:
    """An antiderivative or a reversion, taken at the present value of its letter."""
    if others := moving(tree.body, tree.symbol, bindings):
        raise context.source.error(
            tree.at,
            f"this is taken in {tree.symbol.name}, and fps cannot do that while it also holds "
            f"the series {others[0].name}",
        )
    point = value_of(tree.symbol, bindings)
    if isinstance(tree, Antiderivative):
        if not was_stored() and not is_in_reach(context, tree.body, tree.symbol, bindings, point):
            raise DomainError(_ACROSS.format("a zero of a radicand"))
        return antiderivative(context, tree.body, tree.symbol, bindings, point)
    return in_own_letter(context, tree.body, tree.symbol, bindings).revert()(point)


def integral(context: Context, tree: DefiniteIntegral, bindings: Bindings) -> Series:
    lower, upper = context.value(tree.lower, bindings), context.value(tree.upper, bindings)
    place = context, tree.body, tree.symbol, bindings
    reached = was_stored() or all(is_in_reach(*place, end) for end in (lower, upper))
    if reached and not moving(tree.body, tree.symbol, bindings):
        crossed, head = False, holds_unknowns(lower) or head_below(to_series(lower), 1)
        with _if_about_zero(upper if tree.body.has_roots and not head else lower) as check:
            start, end = (antiderivative(*place, u) for u in (lower, upper))
            crossed = paths.crosses_a_pole(in_own_letter(*place), (lower, upper))
            if was_stored() or not crossed:
                return check(end - start)
        if crossed:
            raise DomainError(_ACROSS.format("a pole"))
    if not was_stored() and paths.crosses_a_root(*place, (lower, upper)):
        raise DomainError(_ACROSS.format("a zero of a radicand"))
    name, width = bound_name(tree.at), to_series(upper) - lower
    moved = context.value(tree.body, {**bindings, tree.symbol: stand_in(name) * width + lower})
    return width * averaged(moved, name)
