"""Continued fractions, from a function that gives each level in terms of the next."""

from collections.abc import Callable

from fps.basics.numbers import to_integer
from fps.engine.sums.continued import ContinuedFraction
from fps.series.core import Series, SeriesLike, node_of, wrap
from fps.series.storage import remembered

Level = Callable[[int, Series], SeriesLike]


def nest(level: Level, start: int, step: int) -> Series:
    return wrap(
        ContinuedFraction(lambda i, G: node_of(level(start + step * i, wrap(G)), "a level"))
    )


def continued_fraction(level: Level, start: int = 0) -> Series:
    """G(start), where G(k) = level(k, G(k + 1)).

    The function gets a stand-in for G(k + 1), so it may use any series operation but cannot read
    terms. A fraction that does not converge formally is refused.

    >>> from fps import x
    >>> (1 / continued_fraction(lambda k, G: 1 - (k + 1) * x / G)).coefficients(5)
    [1, 1, 3, 15, 105]
    """
    if not callable(level) or isinstance(level, Series):
        raise TypeError("the level must be a function, such as lambda k, G: 1 - x/G")
    start = to_integer(start, "start")
    return remembered(nest(level, start, 1), "continued_fraction", level, start)
