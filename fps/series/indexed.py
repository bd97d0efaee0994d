"""Access to the engine's sums, for a term that is given with a symbolic index."""

from __future__ import annotations

from flint import fmpq

from fps.engine.compiled.arithmetic import DECLINED, native
from fps.engine.compiled.program import Branch, Piecewise, compiled, row_filler
from fps.engine.node import Node
from fps.engine.sums import symbolic_terms
from fps.engine.sums.graph_exprs import (
    BigO,
    BySign,
    Composition,
    Graph,
    InverseOf,
    NumberOrNode,
    Opaque,
    fixed,
)
from fps.expressions.tree import Expr
from fps.kernels.taylor import PRIMITIVE
from fps.series.core import Series, node_of, wrap

__all__ = [
    "DECLINED",
    "PRIMITIVE",
    "BigO",
    "Branch",
    "BySign",
    "Composition",
    "Graph",
    "InverseOf",
    "Node",
    "NumberOrNode",
    "Opaque",
    "Piecewise",
    "compiled",
    "evaluated",
    "fixed",
    "from_operand",
    "native",
    "row_filler",
    "to_operand",
]  # fmt: skip


def to_operand(value: fmpq | Series) -> NumberOrNode:
    """A number or a series, as a term holds it."""
    return value if isinstance(value, fmpq) else node_of(value)


def from_operand(value: NumberOrNode) -> fmpq | Series:
    return value if isinstance(value, fmpq) else wrap(value)


def evaluated(term: Expr) -> Series:
    return wrap(symbolic_terms.evaluated(term))
