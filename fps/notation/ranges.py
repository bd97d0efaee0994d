"""The many ways to write the range of a sum or product."""

from typing import NamedTuple, TypeAlias

from fps.notation.tree import Tree, call, number
from fps.notation.vocabulary import INFINITY

# Expressions, and the signs between them: 1 <= k <= n, or k = 1..n.
Relation: TypeAlias = tuple[list[Tree], list[str]]


class Unclear(Exception):
    pass


class Span(NamedTuple):
    """`kind` is "range" with two limits, "divisor" with a number, or "prime"."""

    kind: str
    letter: str
    limits: tuple[Tree | None, ...]


def _index(tree: Tree) -> str:
    if tree.op != "name" or len(tree.args[0]) > 1:
        raise Unclear("the index of a sum or product must be one letter")
    word: str = tree.args[0]
    return word


def _limit(tree: Tree, negative: bool, shift: int = 0) -> Tree | None:
    inner = tree.args[0] if tree.op == "neg" else tree
    if inner.op == "name" and inner.args[0] in INFINITY:
        if negative != (tree.op == "neg"):
            raise Unclear("this range runs the wrong way")
        return None
    return Tree("add", tree.at, tree, number(shift, tree.at)) if shift else tree


def _span(members: list[Tree], signs: list[str]) -> Span:
    if signs == ["prime"]:
        return Span("prime", _index(members[0]), ())
    if signs == ["|"]:
        return Span("divisor", _index(members[0]), (members[1],))
    if signs == ["in"] and members[1].names == {"Z"} and members[1].op == "name":
        return Span("range", _index(members[0]), (None, None))
    if signs in ([">="], [">"]):
        return Span("range", _index(members[0]), (_limit(members[1], True, signs == [">"]), None))
    if signs in (["=", ".."], ["=", "to"], [">=", ".."]):
        return Span(
            "range", _index(members[0]), (_limit(members[1], True), _limit(members[2], False))
        )
    if len(signs) == 2 and set(signs) <= {"<", "<="}:
        low, high = (
            _limit(members[0], True, signs[0] == "<"),
            _limit(members[2], False, -(signs[1] == "<")),
        )
        return Span("range", _index(members[1]), (low, high))
    raise Unclear("this range is not understood; write k>=1, k=1..n or d|n")


def interpret(found: list[Relation], subscript: bool) -> tuple[list[Span], Tree | None]:
    """The ranges, outermost first, and the body if it stood in the same brackets."""
    signs = [relation[1] for relation in found]
    if not subscript and signs == [["="], [], []]:
        # PARI: sum(k=1, n, body)
        return [_span([*found[0][0], found[1][0][0]], ["=", ".."])], found[2][0][0]
    if not subscript and signs == [[], []] and (items := found[1][0][0]).op == "list":
        # Mathematica: Sum[body, {k, 1, n}]
        if len(items.args) == 3:
            return [_span(list(items.args), ["=", ".."])], found[0][0][0]
    body = None
    if not subscript and len(found) > 1 and not (signs[0] and signs[-1]):
        body = found.pop(0 if signs[-1] else -1)[0][0]
    spans, waiting = [], []
    for members, relation in found:
        waiting.append(members[0])
        if relation:
            spans += [_span([first, *members[1:]], relation) for first in waiting]
            waiting = []
    if waiting or len({span.letter for span in spans}) < len(spans):
        raise Unclear("each index needs one range, such as k>=1")
    return spans, body


def nest(op: str, at: int, spans: list[Span], body: Tree) -> Tree:
    for kind, index, limits in reversed(spans):
        if kind == "prime":
            body = _with(body, index, call("prime", at, Tree("name", at, index)))
            limits = (number(1, at), None)
        body = Tree(f"divisor-{op}" if kind == "divisor" else op, at, index, *limits, body)
    return body


def _with(tree: Tree, name: str, image: Tree) -> Tree:
    if name not in tree.names:
        return tree
    if tree.op == "name":
        return image
    return Tree(
        tree.op, tree.at, *(_with(a, name, image) if isinstance(a, Tree) else a for a in tree.args)
    )
