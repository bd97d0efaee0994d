"""What lies between the limits of an integral.

A series about one point says nothing beyond a pole or a zero of a radicand: sqrt(t^2) is t on one
side of 0, and -t on the other.
"""

from collections.abc import Iterator

from flint import fmpq

from fps.expressions.compiler import Bindings
from fps.expressions.tree import (
    Apply,
    Call,
    Definition,
    Expr,
    Index,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Symbol,
)
from fps.notation.meaning.values import Context, Value
from fps.series import real_zeros
from fps.series.auxiliary import stand_in
from fps.series.core import Series, to_series
from fps.series.inspection import holds_unknowns

_ALONG = "_along"

# So many indices of a sum are tried. Beyond them, a radicand that could vanish is taken to.
_SAMPLED = 12


def _factors(tree: Expr) -> Iterator[Expr]:
    """The factors without their powers, so that a square, which keeps its sign, shows its zero."""
    match tree:
        case Mul():
            yield from (factor for part in tree.parts for factor in _factors(part))
        case Pow(exponent=Rational()):
            yield from _factors(tree.base)
        case _:
            yield tree


def _indices(context: Context, fold: RangeFold, bindings: Bindings) -> tuple[range, bool]:
    """The first of its indices, and whether those are all."""
    ends = [
        None if end is None else context.value(end, bindings) for end in (fold.first, fold.last)
    ]
    first, last = (int(end.floor()) if isinstance(end, fmpq) else None for end in ends)
    start = first if first is not None else (_SAMPLED // 2 if last is None else last) - _SAMPLED
    if last is None or first is None or last >= first + _SAMPLED:
        return range(start, start + _SAMPLED), False
    return range(first, last + 1), True


def _radicands(
    context: Context, tree: Expr, bindings: Bindings, alone: bool = True
) -> Iterator[tuple[Value, bool]]:
    """The values of the factors under its roots. One is not `alone` if it stands for those at the
    further indices of a long sum too."""
    if not tree.has_roots:
        return
    root = isinstance(tree, Call) and tree.name == "sqrt"
    if root or (isinstance(tree, Pow) and not _is_whole(context, tree.exponent, bindings)):
        yield from ((context.value(factor, bindings), alone) for factor in _factors(tree.parts[0]))
    if isinstance(tree, Apply) and isinstance(f := tree.function, Definition):
        values = [context.value(argument, bindings) for argument in tree.arguments]
        yield from _radicands(context, f.body, {**bindings, **dict(zip(f.letters, values))}, alone)
    if isinstance(tree, RangeFold) and tree.symbol in tree.body.free:
        indices, whole = _indices(context, tree, bindings)
        for k in indices:
            inner = {**bindings, tree.symbol: fmpq(k)}
            yield from _radicands(context, tree.body, inner, alone and whole)
    for part in tree.parts:
        if all(not isinstance(need, Index) or need in bindings for need in part.free):
            yield from _radicands(context, part, bindings, alone)


def _is_whole(context: Context, exponent: Expr, bindings: Bindings) -> bool:
    return isinstance(value := context.value(exponent, bindings), fmpq) and value.q == 1


def _between(start: Value, end: Value) -> Series:
    return stand_in(_ALONG) * (to_series(end) - start) + start


def crosses_a_root(
    context: Context,
    body: Expr,
    symbol: Symbol,
    bindings: Bindings,
    ends: tuple[Value, Value],
) -> bool:
    """Whether a radicand may be 0 somewhere strictly between the ends."""
    if not body.has_roots or any(map(holds_unknowns, ends)):
        return False
    between = _between(*ends)
    return any(
        real_zeros.changes_along(to_series(each), _ALONG)
        or (not alone and real_zeros.varies_along(to_series(each), _ALONG))
        for each, alone in _radicands(context, body, {**bindings, symbol: between})
        if not holds_unknowns(each)
    )


def crosses_a_pole(f: Series, ends: tuple[Value, Value]) -> bool:
    """Whether an integrand, as a series in its own letter, has a pole between the ends."""
    if holds_unknowns(f) or any(map(holds_unknowns, ends)):
        return False
    between = _between(*ends)
    return any(real_zeros.changes_along(p(between), _ALONG) for p in real_zeros.denominators(f))
