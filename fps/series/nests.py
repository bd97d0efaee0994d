"""Continued fractions, from a function that gives each level in terms of the next."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from fps.basics.exact_integers import Exact
from fps.basics.numbers import to_integer
from fps.basics.switch import was_stored
from fps.engine.node import Node
from fps.engine.nodes.leaves import Placeholder, open_unknowns
from fps.engine.sums.continued import ContinuedFraction
from fps.series.core import Series, SeriesLike, node_of, wrap
from fps.series.storage import remembered

if TYPE_CHECKING:
    from fps.engine.sums.terms import Index, Term

Level = Callable[[int, Series], SeriesLike]


# The level in a symbolic index and tail, and the terms that any other placeholders stand for.
Form = Callable[["Index", Node], "tuple[Term, Mapping[Node, Term]] | None"]


def nest(level: Level, form: Form, start: int, step: int) -> Series:
    """A level that has no form is vouched for."""
    from fps.engine.sums.tails import SymbolicLevel  # Most programs start sooner without.
    from fps.engine.sums.terms import Index

    def numbered(i: int, tail: Node) -> Node:
        return node_of(level(start + step * i, wrap(tail)), "a level")

    letter, tail = Index("level"), Placeholder()
    token = open_unknowns.set(open_unknowns.get() | {tail})
    try:
        written = form(letter, tail)
    finally:
        open_unknowns.reset(token)
    if written is None:
        return wrap(ContinuedFraction(numbered, None, True))
    symbolic = SymbolicLevel(written[0], letter, start, step, tail, written[1])
    return wrap(ContinuedFraction(numbered, symbolic, was_stored()))


def continued_fraction(level: Level, start: int = 0) -> Series:
    """G(start), where G(k) = level(k, G(k + 1)).

    The function gets a stand-in for G(k + 1), so it may use any series operation but cannot read
    terms. A fraction is refused unless its form proves that it converges formally. If the function
    branches on k it has no form, and you vouch that no level past the 64th is exceptional.

    >>> from fps import x
    >>> (1 / continued_fraction(lambda k, G: 1 - (k + 1) * x / G)).coefficients(5)
    [1, 1, 3, 15, 105]
    """
    if not callable(level) or isinstance(level, Series):
        raise TypeError("the level must be a function, such as lambda k, G: 1 - x/G")
    start = to_integer(start, "start")
    from fps.series import tracing

    pure = tracing.exact_copy(level)
    fraction = nest(
        lambda k, tail: (pure or level)(Exact(k), tail),
        lambda index, tail: pure and tracing.traced_level(pure, index, tail),
        start,
        1,
    )
    return remembered(fraction, "continued_fraction", level, start)
