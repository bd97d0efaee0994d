"""Continued fractions, from a function that gives each level in terms of the next."""

from collections.abc import Callable

from fps.basics.exact_integers import Exact
from fps.basics.numbers import to_integer
from fps.basics.switch import was_stored
from fps.engine.node import Node
from fps.engine.nodes.leaves import Placeholder, open_unknowns, traced_in
from fps.engine.sums.continued_fraction import ContinuedFraction
from fps.expressions.tree import Expr, Index
from fps.series.core import Series, SeriesLike, node_of, wrap
from fps.series.storage import remembered

Level = Callable[[int, Series], SeriesLike]


# Gives the level as a formula in this index and tail, if it has one.
LevelFormula = Callable[[Index, Node], Expr | None]


def from_levels(level: Level, form: LevelFormula, start: int, step: int) -> Series:
    """The fraction whose levels have the indices start, start + step, ...

    If `form` gives no formula for the level, the caller vouches that the fraction converges.
    """
    from fps.engine.sums.value_regions import SymbolicLevel  # Most programs start sooner without.

    def numbered(i: int, tail: Node) -> Node:
        return node_of(level(start + step * i, wrap(tail)), "a level")

    letter, tail = Index("level"), Placeholder()
    formula = traced_in(open_unknowns.get() | {tail}, lambda: form(letter, tail))
    if formula is None:
        return wrap(ContinuedFraction(numbered, None, True))
    symbolic = SymbolicLevel(formula, letter, start, step, tail)
    return wrap(ContinuedFraction(numbered, symbolic, was_stored()))


def continued_fraction(level: Level, start: int = 0) -> Series:
    """The continued fraction G(start), where G(k) = level(k, G(k + 1)) from the index `start` on.

    The function `level` gets a stand-in for G(k + 1), so it may use any series operation but cannot
    read terms. A fraction is refused unless its form proves that it converges formally. If the
    function branches on k it has no form, and you vouch that no level past the 64th is exceptional.

    >>> (1 / continued_fraction(lambda k, G: 1 - (k + 1) * x / G)).coefficients(5)
    [1, 1, 3, 15, 105]
    """
    if not callable(level) or isinstance(level, Series):
        raise TypeError("the level must be a function, such as lambda k, G: 1 - x/G")
    start = to_integer(start, "start")
    from fps.series import tracing

    pure = tracing.exact_copy(level)
    fraction = from_levels(
        lambda k, tail: (pure or level)(Exact(k), tail),
        lambda index, tail: pure and tracing.traced(pure, index, 1, wrap(tail)),
        start,
        1,
    )
    return remembered(fraction, "continued_fraction", level, start)
