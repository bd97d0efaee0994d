"""Claims in the form in which they are settled, and what comes of that."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from fps.basics.numbers import Number
from fps.checker.record import Step
from fps.expressions.tree import Expr, Index, N
from fps.series.core import Series
from fps.series.proving import CoefficientSequence
from fps.series.tables import Value


class TermClaim(NamedTuple):
    """The two `sides` are equal at each index from `first` to `last` at which it `applies`.

    `difference` is a formula for the left side less the right, or 0 where it does not apply.
    Unless the range is `stated`, the claim is only that they are equal from some index on.
    """

    sides: Callable[[int], tuple[Value, Value]]
    difference: Expr | None
    sequences: Sequence[CoefficientSequence]
    first: int
    last: int | None = None
    stated: bool = False
    letter: Index = N
    applies: Callable[[int], bool] = lambda n: True
    # Whether it is about one term, and so has no index; and the values of any further indices.
    is_single: bool = False
    others: str = ""
    # Whether `applies` leaves any index out, and what the left side is called.
    is_conditional: bool = False
    subject: str = ""


class SeriesClaim(NamedTuple):
    """Two series have the same coefficients, from index `first` on if that is given."""

    left: Series
    right: Series
    first: int | None = None
    # Whether the terms that count are n! times the coefficients.
    egf: bool = False


class Outcome(NamedTuple):
    """`place` is the start of a claim that is proved, or the first counterexample to a false one.

    `remark` says why it is open, or adds to a verdict. `values` are those of the two sides.
    """

    status: Literal["proved", "false", "open"]
    place: Number | None = None
    remark: str = ""
    steps: Sequence[Step] = ()
    values: tuple[object, object] | None = None
    # The index of terms, or None for the powers of a series.
    letter: Index | None = N
