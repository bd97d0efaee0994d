"""The syntax tree. It says how a formula is written, and nothing of what its names mean."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpz

from fps.basics.record import Record


class Tree(Record):
    """A piece of syntax, equal only to itself. `at` is its place in the text."""

    at: int

    def parts(self) -> Iterator[Tree]:
        pending: list[object] = list(vars(self).values())[::-1]
        while pending:
            if isinstance(value := pending.pop(), Tree):
                yield value
            elif isinstance(value, tuple):
                pending += value[::-1]


class Numeral(Tree):
    value: fmpz


class Word(Tree):
    """`glued` says that no space or sign parts it from the number or letter before it."""

    text: str
    primes: int = 0
    subscript: Tree | None = None
    glued: bool = False


class Bracket(Tree):
    """Items between commas, in groups between semicolons."""

    opener: str
    groups: tuple[tuple[Tree, ...], ...]

    @property
    def items(self) -> list[Tree]:
        return [item for group in self.groups for item in group]

    @property
    def only(self) -> Tree | None:
        return self.items[0] if len(self.groups) == len(self.items) == 1 else None


class Applied(Tree):
    """f(u) or f^power(u): a call, or else a product."""

    word: Word
    power: Tree | None
    bracket: Bracket


class Prefixed(Tree):
    """sin 2x or sin^2 x. The argument is as many of the factors as are numbers and letters."""

    word: Word
    power: Tree | None
    factors: tuple[Tree, ...]


class SumSyntax(Tree):
    terms: tuple[Tree, ...]


class Negative(Tree):
    operand: Tree


class ProductSyntax(Tree):
    """Each factor has the sign before it: "*", "/", or "" for none."""

    factors: tuple[tuple[str, Tree], ...]


class PowerSyntax(Tree):
    base: Tree
    exponent: Tree


class Postfix(Tree):
    """`sign` is !, !! or a prime."""

    operand: Tree
    sign: str


class DerivativeSyntax(Tree):
    letter: Word
    order: Tree
    body: Tree


class IntegralSyntax(Tree):
    letter: Word | None
    limits: tuple[Tree, Tree] | None
    body: Tree


class Range(Tree):
    """A missing limit is infinite."""

    first: Tree | None
    last: Tree | None


class Divisors(Tree):
    number: Tree


class Primes(Tree):
    pass


class Roots(Tree):
    """The roots of a polynomial in the index."""

    polynomial: Tree


class Operation(Tree):
    """mod, or a condition, which is 1 or 0. `name` is that of a built-in function."""

    name: str
    operands: tuple[Tree, ...]


class CoefficientSyntax(Tree):
    """[x^n] f."""

    letter: Word
    power: Tree
    body: Tree


class FoldSyntax(Tree):
    """A sum or a product over an index."""

    product: bool
    index: str
    over: Range | Divisors | Primes | Roots
    body: Tree


def unbracketed(tree: Tree) -> Tree:
    while isinstance(tree, Bracket) and tree.only is not None:
        tree = tree.only
    return tree


def plain_word(tree: Tree) -> str | None:
    """The text of a word that stands alone."""
    if isinstance(tree, Word) and not tree.primes and tree.subscript is None:
        return tree.text
    return None


def letter_of(tree: Tree) -> str | None:
    word = plain_word(tree)
    return word if word and len(word) == 1 else None


def letters_in(bracket: Bracket) -> tuple[str, ...]:
    """The letters of (x) or (x, y); empty if the bracket holds anything else."""
    letters = tuple(filter(None, map(letter_of, bracket.items)))
    return letters if len(set(letters)) == len(bracket.items) else ()
