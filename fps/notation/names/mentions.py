"""The words of a syntax tree that nothing within it binds."""

from collections.abc import Iterable
from typing import NamedTuple

from fps.notation.syntax.tree import (
    Applied,
    Bracket,
    CoefficientSyntax,
    FoldSyntax,
    IntegralSyntax,
    Roots,
    Tree,
    Word,
    letters_in,
)


class Mention(NamedTuple):
    """A word, and the bracket after it."""

    word: Word
    bracket: Bracket | None

    @property
    def text(self) -> str:
        return self.word.text

    @property
    def letters(self) -> tuple[str, ...]:
        return letters_in(self.bracket) if self.bracket else ()

    @property
    def binomial(self) -> bool:
        return self.text == "C" and self.bracket is not None and len(self.bracket.items) > 1


def mentions(root: Tree, bound: Iterable[str] = ()) -> list[Mention]:
    """The free words of a tree, other than those `bound`, in the order of the text."""
    free = []
    stack = [(root, frozenset(bound))]
    while stack:
        tree, inner = stack.pop()
        parts = [(part, inner) for part in tree.parts()]
        match tree:
            case Word() if tree.text not in inner:
                free.append(Mention(tree, None))
            case Applied():
                free += [Mention(tree.word, tree.bracket)] * (tree.word.text not in inner)
                parts[:1] = [(part, inner) for part in tree.word.parts()]
            case FoldSyntax():
                parts[-1] = tree.body, inner | {tree.index}
                if isinstance(tree.over, Roots):
                    parts[0] = tree.over, inner | {tree.index}
            case CoefficientSyntax():
                parts = [(tree.power, inner), (tree.body, inner | {tree.letter.text})]
            case IntegralSyntax(letter=Word(text=letter), limits=tuple()):
                parts = [*parts[1:-1], (tree.body, inner | {letter})]
        stack += parts[::-1]
    return free
