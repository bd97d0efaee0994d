"""pi and I, and the values of functions that no formula in the elementary ones gives."""

from fps.engine import build
from fps.rings import constants
from fps.series.core import Series, SeriesLike, to_scalar, wrap

pi = wrap(build.constant(constants.PI))
I = wrap(build.constant(constants.I))


def value_at(name: str, c: SeriesLike) -> Series:
    return wrap(build.constant(constants.function(name, to_scalar(c))))
