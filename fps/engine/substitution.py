"""Rewriting a graph with something else in place of an equation's unknowns."""

from collections.abc import Callable, Mapping

from fps.engine.node import Node, walk


class Substitution:
    """Call it on a node to get that node with `images` in place of the placeholders.

    `override` may supply the image of a larger piece. Shared pieces stay shared, across calls too.
    If such images know less than `images` would give, `wider` must know as little everywhere: an
    infinite sum uses it to find where it may stop.
    """

    def __init__(
        self,
        images: Mapping[Node, Node],
        override: Callable[[Node], Node | None] | None = None,
        wider: Callable[[Node], Node] | None = None,
    ) -> None:
        self.wider = wider
        self._unknowns = frozenset(images)
        self._images = dict(images)
        self._override = override

    def __call__(self, root: Node) -> Node:
        if not self._pending(root):
            return self._images.get(root, root)
        for node in walk(root, self._pending):
            if self._pending(node):
                self._images[node] = node.rebuild(self)
        return self._images[root]

    def _pending(self, node: Node) -> bool:
        if node in self._images or self._unknowns.isdisjoint(node.unknowns):
            return False
        if self._override and (image := self._override(node)) is not None:
            self._images[node] = image
            return False
        return True
