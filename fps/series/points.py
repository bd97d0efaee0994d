"""A point of expansion. The x of a series then stands for the distance from it."""

from typing import NamedTuple

from fps.errors import DomainError
from fps.expressions.tree import Add, Variable
from fps.series.core import Series, SeriesLike, to_series
from fps.series.inspection import is_constant, parameters_of
from fps.series.making import x
from fps.series.printing import of_block, show


class Point(NamedTuple):
    """A constant, or infinity if `value` is None."""

    value: Series | None

    @staticmethod
    def of(value: SeriesLike) -> "Point":
        if not is_constant(series := to_series(value, "a point of expansion")):
            raise DomainError("a point of expansion must not depend on the variable")
        return Point(series)

    @property
    def is_origin(self) -> bool:
        return self.value is not None and not self.value

    def variable(self, letter: str) -> Series:
        """The variable, which has this letter, as a series in x."""
        if self.value is not None and letter in parameters_of(self.value):
            raise DomainError("a point of expansion must not depend on the variable")
        return 1 / x if self.value is None else self.value + x

    def shown(self, f: Series, letter: str, latex: bool = False) -> str:
        """The text of a series, in powers of the variable's distance from here."""
        if self.value is None:
            return show(of_block(f._shown(), letter, -1), latex)
        distance = show(Add((Variable(letter), of_block((-self.value)._shown()))), latex)
        return show(of_block(f._shown(), f"({distance})"), latex)
