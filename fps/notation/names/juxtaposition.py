"""Juxtaposition: where f(u) is a product, and where an exponent ends."""

from collections.abc import Callable

from fps.notation.syntax.tree import (
    Applied,
    Negative,
    Postfix,
    PowerSyntax,
    Prefixed,
    Tree,
    Word,
)


def separated(
    tree: Tree, is_call: Callable[[Applied], bool], is_function: Callable[[Word], bool]
) -> list[Tree]:
    """One factor as the several that it is, once its products are told from its calls.

    So 2^k(1+x)^3 is 2^k and (1+x)^3. Any `Applied` left in a base or exponent is a call.
    """

    def split(tree: Tree) -> list[Tree]:
        match tree:
            case Applied() if not is_call(tree):
                return [_raised(tree.word, tree.power), tree.bracket]
            case Prefixed():
                factors = [part for factor in tree.factors for part in split(factor)]
                if not is_function(tree.word):
                    return [_raised(tree.word, tree.power), *factors]
                ends = (i for i, part in enumerate(factors) if i and not in_argument(part))
                end = next(ends, len(factors))
                return [tree.replace(factors=tuple(factors[:end])), *factors[end:]]
            case Negative():
                first, *rest = split(tree.operand)
                return [tree.replace(operand=first), *rest]
            case Postfix():
                *rest, last = split(tree.operand)
                return [*rest, Postfix(last.at, last, tree.sign)]
            case PowerSyntax():
                (*before, base), (exponent, *after) = split(tree.base), split(tree.exponent)
                return [*before, PowerSyntax(base.at, base, exponent), *after]
        return [tree]

    def in_argument(factor: Tree) -> bool:
        return isinstance(word := leftmost(factor), Word) and not is_function(word)

    return split(tree)


def _raised(word: Word, power: Tree | None) -> Tree:
    return word if power is None else PowerSyntax(word.at, word, power)


def leftmost(tree: Tree) -> Tree:
    while isinstance(tree, PowerSyntax | Postfix):
        tree = tree.base if isinstance(tree, PowerSyntax) else tree.operand
    return tree


def last_power(tree: Tree) -> tuple[Tree, Tree] | None:
    """The base and the exponent with which a factor ends, without signs."""
    base = None
    while isinstance(tree, PowerSyntax | Negative):
        if isinstance(tree, PowerSyntax):
            base, tree = tree.base, tree.exponent
        else:
            tree = tree.operand
    return None if base is None else (base, tree)
