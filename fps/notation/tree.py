"""The syntax tree of a formula."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any


class Tree:
    """`op` and its `args`:

    number  an fmpz                      name    a word
    add     terms                        neg     a term
    mul     factors                      inv     a factor to divide by
    pow     base, exponent               square  what stood in square brackets
    list    items                        call    word, number of primes, arguments
    deriv   body, letter or None, order  integral  body, letter or None, lower and upper limit
    sum, product   index, first, last, body; a missing limit is infinite
    divisor-sum, divisor-product   index, number, body

    `names` holds the free names. Equality ignores `at`, the place in the text.
    """

    __slots__ = ("_hash", "args", "at", "names", "op")

    def __init__(self, op: str, at: int, *args: Any) -> None:
        self.op, self.at, self.args = op, at, args
        self._hash = hash((op, args))
        parts = [arg.names for arg in args if isinstance(arg, Tree)]
        if op.endswith(("sum", "product")):
            parts[-1] = parts[-1] - {args[0]}
        elif op == "integral" and args[3] is not None:
            parts[0] = parts[0] - {args[1]}
        elif op in ("name", "call"):
            parts.append(frozenset(args[:1]))
        elif op in ("integral", "deriv") and args[1]:
            parts.append(frozenset(args[1:2]))
        self.names: frozenset[str] = frozenset().union(*parts)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and (self.op, self.args) == (other.op, other.args)

    def walk(self) -> Iterator[Tree]:
        stack = [self]
        while stack:
            yield (tree := stack.pop())
            stack += [arg for arg in reversed(tree.args) if isinstance(arg, Tree)]


def number(value: int, at: int) -> Tree:
    return Tree("number", at, value)


def call(name: str, at: int, *arguments: Tree) -> Tree:
    return Tree("call", at, name, 0, *arguments)
