"""What a proof needs of the engine: the recurrence of a formula in n, and tests for zero."""

from flint import fmpq

from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import whole_number
from fps.checker.record import recording
from fps.engine import build, upcalls
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.leaves import Known
from fps.engine.relations import convolutions, d_finite, formula_recurrences
from fps.engine.relations.attempts import first_of, optional
from fps.engine.relations.readable import readable
from fps.engine.valuation import first_terms
from fps.expressions.tree import Expr, Index
from fps.kernels.block import Block
from fps.operators.bivariate import N
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import ONE
from fps.series.core import Series, node_of, wrap
from fps.series.tables import Value, exact

__all__ = [
    "CoefficientSequence", "closure_of", "first_index", "first_term", "from_index", "is_zero",
    "operator_of", "readable",
]  # fmt: skip

# A generating function is compared with 0 from this index on, since first terms are often special.
_EXCEPTIONS = 24


class CoefficientSequence:
    """The coefficients of a series, for a formula to look up.

    Those before index `first` are 0, and `earliest` is the least index that was asked for.
    """

    def __init__(self, series: Series, first: int, name: str = "a") -> None:
        self.series, self.first, self.name, self.earliest = series, first, name, first

    def __call__(self, place: object) -> Value:
        n = whole_number(place, "the index of a term")
        self.earliest = min(self.earliest, n)
        return fmpq() if n < self.first else exact(self.series[n])

    def graph(self) -> Node:
        return node_of(self.series)


def first_index(f: Series) -> int:
    """That of its pole, or else 0."""
    return d_finite.first_index(node_of(f))


def first_term(f: Series, count: int) -> Block:
    """Its first nonzero term if that is among so many, or else how far there is none."""
    return run(first_terms(node_of(f), count))


def from_index(f: Series, n: int) -> Series:
    """Without the terms below x^n."""
    head = expand(node_of(f), n).limit(n).exact()
    return wrap(build.add(node_of(f), Known(head), -1))


def is_zero(f: Series) -> bool | None:
    return upcalls.vanishes(node_of(f))


def closure_of(term: Expr, index: Index) -> RecurrenceOperator:
    """A recurrence for the values of a formula, from those of its parts."""
    if (operator := optional(lambda: formula_recurrences.recurrence(term, {index: N}))) is None:
        raise NotApplicable
    return operator


def operator_of(term: Expr, index: Index) -> RecurrenceOperator:
    """A recurrence for the values of a formula. It has order 0 if they end in zeros."""

    def by_its_series() -> RecurrenceOperator:
        node, start = convolutions.of_a_residual(term, index)
        start = max(start, _EXCEPTIONS)
        with recording():
            require(is_zero(from_index(wrap(node), start)))
        return RecurrenceOperator([ONE], start)

    operator = optional(lambda: first_of(lambda: closure_of(term, index), by_its_series))
    if operator is None:
        raise NotApplicable
    return operator
