"""The series that a recurrence and its first terms define."""

from collections.abc import Callable, Sequence

from flint import fmpq

from fps.basics.budget import require
from fps.engine import build
from fps.engine.node import Node
from fps.engine.nodes.leaves import Known, Recurrent
from fps.kernels.block import block
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import from_values, simplest
from fps.rings.ring import Scalar

# The most initial terms that are worked out for the sake of a recurrence.
MOST_INITIAL = 12_000


def rational_values(values: Sequence[Scalar]) -> list[fmpq]:
    numbers = [value for value in values if isinstance(value, fmpq)]
    require(len(numbers) == len(values))
    return numbers


def from_recurrence(recurrence: RecurrenceOperator, term: Callable[[int], Scalar]) -> Node:
    """The series of term(0), term(1), ..., as a quotient if the coefficients are constant."""
    require((count := max(recurrence.regular, recurrence.order)) <= MOST_INITIAL)
    initial = [simplest(term(n)) for n in range(count)]
    if recurrence.degree:
        return Recurrent(recurrence.weights, initial)
    bottom = recurrence.denominator
    top = (bottom * from_values(initial)).truncate(count)
    return build.divide(Known(block(top)), Known(block(bottom)))
