"""Parameters that stand in for a letter during one operation. Users cannot name them."""

from collections.abc import Mapping

from fps.engine import build
from fps.engine.nodes import termwise
from fps.rings.parameters import BOUND, parameter
from fps.series.core import Series, SeriesLike, checked_now, node_of, to_scalar, wrap


def bound_name(number: int) -> str:
    """A name for a parameter that no unknown of an equation may hold."""
    return f"{BOUND}{number}"


def stand_in(name: str) -> Series:
    return wrap(build.constant(parameter(name)))


def substituted(f: SeriesLike, values: Mapping[str, SeriesLike]) -> Series:
    images = {name: to_scalar(value) for name, value in values.items()}
    return checked_now(termwise.Substitute(node_of(f), images))


def averaged(f: SeriesLike, name: str) -> Series:
    """The integral from 0 to 1 in a parameter."""
    return checked_now(termwise.ParameterAverage(node_of(f), name))
