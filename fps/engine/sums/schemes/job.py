"""The task that a scheme is given, and the outcome that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from fps.basics.exponents import Exponent
from fps.engine.node import Node
from fps.engine.sums.graph_domain import GraphDomain
from fps.engine.sums.nodes import View
from fps.expressions.compiler import Bindings
from fps.expressions.tree import Expr, Symbol
from fps.rings.ring import Operand
from fps.settings import check_size

# The size of a longer column is estimated from its last entry, before it is worked out.
_LONG_COLUMN = 1000


@dataclass(frozen=True)
class Job:
    """The sum or product of `term` over the indices `ks`, below x^n."""

    term: Expr
    index: Symbol
    ks: range
    n: Exponent
    around: Bindings
    values: GraphDomain
    view: View

    def at(self, k: int) -> Bindings:
        return {**self.around, self.index: k}

    def node(self, term: Expr, k: int = 0) -> Node:
        return self.values.node(term, self.at(k))

    def column(self, term: Expr, ks: Sequence[int]) -> list[Operand]:
        if len(ks) > _LONG_COLUMN and self.index in term.free:
            (last,) = self.values.column(term, self.index, ks[-1:], self.around)
            mean_bits = fmpq(last).height_bits() // 2 if isinstance(last, int | fmpq) else 0
            check_size(len(ks), mean_bits)
        return self.values.column(term, self.index, ks, self.around)


# Nodes whose sum or product is that of the terms, but for those at some indices; or None if the
# term is not of the scheme's form.
Outcome: TypeAlias = tuple[list[Node], Sequence[int]] | None
