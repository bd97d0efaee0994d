"""Calls of built-in functions: their arguments, and the choices that their names leave open."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from fps.expressions.functions import BUILTINS
from fps.expressions.tree import (
    ZERO,
    Argument,
    Call,
    Expr,
    Hyper,
    Index,
    Mul,
    Pow,
    Rational,
    number,
    varies,
)
from fps.notation.source import Source
from fps.notation.syntax.tree import Word
from fps.notation.vocabulary import OF_A_SERIES

# An argument as written: one expression, or a list in brackets.
Item: TypeAlias = Expr | list[Expr]


def call(source: Source, word: Word, name: str, groups: list[list[Item]]) -> Expr:
    """`groups` are the arguments between semicolons."""
    if name == "hypergeom" or re.fullmatch(r"\dF\d", name):
        return _hypergeometric(source, word, name, groups)
    items = [item for group in groups for item in group]
    arguments = [item for item in items if isinstance(item, Expr)]
    if len(arguments) < len(items):
        raise source.error(word.at, f"{word.text} takes no list")
    if name.startswith("theta") and len(arguments) == 2 and arguments[0] == ZERO:
        arguments = arguments[1:]
    if numbered := re.fullmatch(r"(sigma|bessel_[ij]|polylog)(\d+)", name):
        _count(source, word, arguments, (1,))
        name = numbered[1].replace("sigma", "divisorsigma")
        arguments = [number(int(numbered[2]), word.at), *arguments]
    _count(source, word, arguments, BUILTINS[name].arity)
    if word.primes and len(arguments) > 1:
        raise source.error(word.at, "a prime is unclear on a function of several arguments")
    if name == "sigma":
        name, arguments = "divisorsigma", _power_first(source, word, arguments)
    elif name in OF_A_SERIES and (varies(arguments[0]) or word.primes):
        name = OF_A_SERIES[name]
    if word.text in ("besseli", "besselj") and arguments[0] != ZERO:
        source.note(f"{word.text} is the whole function; PARI's leaves out (x/2)^n/n! in a series")
    return Call(name, tuple(arguments), word.primes, at=word.at, note=source.note)


def of_parameter(source: Source, word: Word, call: Call, square_bracket: bool) -> Call:
    """An elliptic integral, of k^2. Maple's and PARI's take k, and the other systems' k^2."""
    if "_" in word.text:
        return call
    modulus = not square_bracket or word.text.startswith(("ellK", "ellE"))
    if word.primes:
        raise source.error(
            word.at, f"{word.text}' may be a derivative or the complementary integral"
        )
    source.note(
        f"{word.text} takes the modulus k, as in Maple and PARI; for k^2 write {call.name}"
        if modulus
        else f"{word.text}[...] takes the parameter k^2, as in Mathematica"
    )
    square = Pow(call.arguments[0], number(2, word.at), at=word.at)
    return Call(call.name, (square,), at=word.at) if modulus else call


def _count(source: Source, word: Word, items: Sequence[Item], allowed: tuple[int, ...]) -> None:
    if len(items) not in allowed:
        wanted = " or ".join(map(str, allowed))
        raise source.error(word.at, f"{word.text} takes {wanted} argument{'s' * (allowed != (1,))}")


def _power_first(source: Source, word: Word, arguments: list[Expr]) -> list[Expr]:
    """PARI writes sigma(n, k), and the OEIS often sigma(k, n). The one that runs is n."""
    if len(arguments) == 1 or arguments[0] == arguments[1]:
        return [number(1, word.at), *arguments][-2:]

    def rank(tree: Expr) -> int:
        if any(isinstance(need, Index | Argument) for need in tree.free):
            return 1
        match tree:
            case Mul((Rational(-1), Rational())):
                return -1
        return -1 if tree == ZERO else 0

    if rank(arguments[0]) == rank(arguments[1]):
        raise source.error(
            word.at, "sigma(a, b) may be sigma_a(b) or sigma_b(a); write the power as a subscript"
        )
    place = "first" if rank(arguments[0]) < rank(arguments[1]) else "second"
    source.note(f"the {place} argument of sigma at column {word.at + 1} is the power")
    return sorted(arguments, key=rank)


def _hypergeometric(source: Source, word: Word, name: str, groups: list[list[Item]]) -> Expr:
    def flat(items: Sequence[Item]) -> list[Expr]:
        if len(items) == 1 and isinstance(items[0], list):
            return items[0]
        if any(isinstance(item, list) for item in items):
            raise source.error(word.at, f"{word.text} takes two lists and an argument")
        return [item for item in items if isinstance(item, Expr)]

    shape = None if name == "hypergeom" else (int(name[0]), int(name[2]))
    items: list[Item] = [*map(flat, groups[:-1]), *groups[-1]]
    if shape and len(items) == sum(shape) + 1 and not any(isinstance(i, list) for i in items):
        items = [flat(items[: shape[0]]), flat(items[shape[0] : -1]), items[-1]]
    _count(source, word, items, (3,))
    if word.primes or isinstance(argument := items[2], list):
        raise source.error(word.at, f"{word.text} takes two lists and an argument, and no prime")
    upper, lower = tuple(flat(items[:1])), tuple(flat(items[1:2]))
    if shape not in (None, (len(upper), len(lower))):
        message = f"{word.text} is given {len(upper)} upper and {len(lower)} lower parameters"
        raise source.error(word.at, message)
    return Hyper(upper, lower, argument, at=word.at)
