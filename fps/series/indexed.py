"""Sums and products whose term is given with a symbolic index, so that its form can be used."""

from flint import fmpq

from fps.engine.node import Node
from fps.engine.sums import indexed
from fps.engine.sums.forms import is_whole, power, times
from fps.engine.sums.terms import (
    CONDITIONS,
    Add,
    Arithmetic,
    Composed,
    DivisorFold,
    Elementary,
    Fixed,
    Hinted,
    Index,
    Multiply,
    Opaque,
    RangeFold,
    Reverted,
    Sided,
    Term,
    Vague,
    Value,
    negated,
    number,
)
from fps.series.core import Series, node_of, wrap

__all__ = [
    "CONDITIONS", "Add", "Arithmetic", "Composed", "DivisorFold", "Elementary", "Fixed", "Hinted",
    "Index", "Multiply", "Node", "Opaque", "RangeFold", "Reverted", "Sided", "Term", "Vague",
    "Value", "evaluated", "held", "is_whole", "negated", "number", "power", "released", "times",
]  # fmt: skip


def held(value: fmpq | Series) -> Value:
    """A number or a series, as a term holds it."""
    return value if isinstance(value, fmpq) else node_of(value)


def released(value: Value) -> fmpq | Series:
    return value if isinstance(value, fmpq) else wrap(value)


def evaluated(term: Term) -> Series:
    return wrap(indexed.evaluated(term))
