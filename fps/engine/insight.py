"""What evaluation may ask of `engine/relations/`.

That folder reads terms as it works, so it lies above the evaluator and is handed in from there.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from fps.engine.node import Node
from fps.rings.ring import Poly

if TYPE_CHECKING:
    from fps.operators.laws import Law


class Insight(Protocol):
    """Each takes a settled node, and gives None where it finds nothing."""

    def law(self, node: Node, terms: int) -> Law | None:
        """A recurrence, if deriving it takes much less work than so many terms would."""

    def plainer(self, node: Node, terms: int) -> Node | None:
        """A graph with the same terms that shows more of what they are, on the same condition."""

    def operator(self, node: Node) -> list[Poly] | None:
        """A short differential equation, which may hold parameters."""

    def vanishes(self, node: Node) -> bool | None:
        """Whether a series that begins with zeros is zero."""


_source: list[Callable[[], Insight]] = []


def install(source: Callable[[], Insight]) -> None:
    _source.append(source)


def ask() -> Insight:
    return _source[-1]()
