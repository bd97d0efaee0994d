"""The many ways to write the range of a sum or product."""

from typing import NamedTuple, TypeAlias

from flint import fmpz

from fps.notation.syntax.tree import (
    Bracket,
    Divisors,
    Negative,
    Number,
    Primes,
    Range,
    Terms,
    Tree,
    letter_of,
    plain_word,
    unbracketed,
)
from fps.notation.vocabulary import INFINITY

Span: TypeAlias = tuple[str, Range | Divisors | Primes]


class Relation(NamedTuple):
    """Expressions, and the signs between them: 1 <= k <= n, or k = 1..n."""

    members: list[Tree]
    signs: list[str]


class Unclear(Exception):
    pass


def _index(tree: Tree) -> str:
    if (letter := letter_of(unbracketed(tree))) is None:
        raise Unclear("the index of a sum or product must be one letter")
    return letter


def _limit(tree: Tree, lower: bool, strict: bool = False) -> Tree | None:
    inner = unbracketed(tree)
    if plain_word(inner.operand if isinstance(inner, Negative) else inner) in INFINITY:
        if lower != isinstance(inner, Negative):
            raise Unclear("this range runs the wrong way")
        return None
    one = Number(tree.at, fmpz(1))
    return Terms(tree.at, (tree, one if lower else Negative(tree.at, one))) if strict else tree


def _span(members: list[Tree], signs: list[str]) -> Span:
    at = members[0].at
    if signs == ["prime"]:
        return _index(members[0]), Primes(at)
    if signs == ["|"]:
        return _index(members[0]), Divisors(at, members[1])
    if signs == ["in"] and plain_word(members[1]) == "Z":
        return _index(members[0]), Range(at, None, None)
    if signs in ([">="], [">"]):
        return _index(members[0]), Range(at, _limit(members[1], True, signs == [">"]), None)
    if signs in (["=", ".."], ["=", "to"], [">=", ".."]):
        return _index(members[0]), Range(at, _limit(members[1], True), _limit(members[2], False))
    if len(signs) == 2 and set(signs) <= {"<", "<="}:
        first = _limit(members[0], True, signs[0] == "<")
        return _index(members[1]), Range(at, first, _limit(members[2], False, signs[1] == "<"))
    raise Unclear("this range is not understood; write k>=1, k=1..n or d|n")


def interpret(found: list[Relation], subscript: bool) -> tuple[list[Span], Tree | None]:
    """The ranges, outermost first, and the body if it stood in the same brackets."""
    signs = [relation.signs for relation in found]
    firsts = [relation.members[0] for relation in found]
    if not subscript and signs == [["="], [], []]:
        # PARI: sum(k=1, n, body)
        return [_span([*found[0].members, firsts[1]], ["=", ".."])], firsts[2]
    if not subscript and signs == [[], []] and isinstance(firsts[1], Bracket):
        # Mathematica: Sum[body, {k, 1, n}]
        if len(firsts[1].items) == 3:
            return [_span(firsts[1].items, ["=", ".."])], firsts[0]
    body = None
    if not subscript and len(found) > 1 and not (signs[0] and signs[-1]):
        body = found.pop(0 if signs[-1] else -1).members[0]
    spans, waiting = [], []
    for members, relation in found:
        waiting.append(members[0])
        if relation:
            spans += [_span([first, *members[1:]], relation) for first in waiting]
            waiting = []
    if waiting or len(dict(spans)) < len(spans):
        raise Unclear("each index needs one range, such as k>=1")
    return spans, body
