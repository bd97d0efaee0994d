"""What lies between the limits of an integral.

A series about one point says nothing beyond a pole or a zero of a radicand: sqrt(t^2) is t on one
side of 0, and -t on the other.
"""

from collections.abc import Iterator

from fps.notation.meaning.values import Bindings, Context, Value
from fps.notation.names.tree import (
    Builtin,
    Definition,
    Expression,
    Index,
    Invert,
    Multiply,
    Negate,
    Number,
    Power,
    Symbol,
    Use,
)
from fps.series import real_zeros
from fps.series.auxiliary import stand_in
from fps.series.core import Series, to_series
from fps.series.inspection import holds_unknowns

_ALONG = "_along"


def _factors(tree: Expression) -> Iterator[Expression]:
    """So that a square, which keeps its sign, still shows its zero."""
    match tree:
        case Multiply() | Negate() | Invert():
            yield from (factor for part in tree.parts for factor in _factors(part))
        case Power(exponent=Number()):
            yield from _factors(tree.base)
        case _:
            yield tree


def _radicands(context: Context, tree: Expression, bindings: Bindings) -> Iterator[Value]:
    """The values of the factors under its roots, apart from those inside a further sum."""
    if not tree.has_roots:
        return
    root = isinstance(tree, Builtin) and tree.name == "sqrt"
    if root or (isinstance(tree, Power) and not isinstance(tree.exponent, Number)):
        yield from (context.value(factor, bindings) for factor in _factors(tree.parts[0]))
    if isinstance(tree, Use) and isinstance(f := tree.function, Definition):
        values = [context.value(argument, bindings) for argument in tree.arguments]
        yield from _radicands(context, f.body, {**bindings, **dict(zip(f.letters, values))})
    for part in tree.parts:
        if all(not isinstance(need, Index) or need in bindings for need in part.needs):
            yield from _radicands(context, part, bindings)


def crosses_a_root(
    context: Context,
    body: Expression,
    symbol: Symbol,
    bindings: Bindings,
    ends: tuple[Value, Value],
) -> bool:
    """Whether a radicand is 0 somewhere strictly between the ends."""
    if not body.has_roots or any(map(holds_unknowns, ends)):
        return False
    between = stand_in(_ALONG) * (to_series(ends[1]) - ends[0]) + ends[0]
    radicands = map(to_series, _radicands(context, body, {**bindings, symbol: between}))
    return any(
        not holds_unknowns(each) and real_zeros.changes_along(each, _ALONG) for each in radicands
    )


def crosses_a_pole(f: Series, ends: tuple[Value, Value]) -> bool:
    """Whether an integrand, as a series in its own letter, has a pole between the ends."""
    if holds_unknowns(f) or any(map(holds_unknowns, ends)):
        return False
    between = stand_in(_ALONG) * (to_series(ends[1]) - ends[0]) + ends[0]
    return any(real_zeros.changes_along(p(between), _ALONG) for p in real_zeros.denominators(f))
