"""The many ways to write the range of a sum or product."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from flint import fmpz

from fps.notation.syntax.conditions import QUALITIES, congruent, has_quality
from fps.notation.syntax.grammar import SIGNS
from fps.notation.syntax.tree import (
    Applied,
    Bracket,
    Divisors,
    Negative,
    Numeral,
    Operation,
    PowerSyntax,
    Primes,
    ProductSyntax,
    Range,
    SumSyntax,
    Tree,
    letter_of,
    plain_word,
    unbracketed,
)
from fps.notation.vocabulary import INFINITY

Span: TypeAlias = tuple[str, Range | Divisors | Primes]

_ONE_RANGE = "each index needs one range, such as k>=1"


class RelationChain(NamedTuple):
    """Expressions, and the signs between them: 1 <= k <= n, or k = 1..n."""

    members: list[Tree]
    signs: list[str]


class UnclearRange(Exception):
    pass


def _index(tree: Tree) -> str:
    if (letter := letter_of(unbracketed(tree))) is None:
        raise UnclearRange("the index of a sum or product must be one letter")
    return letter


def _may_be_fractional(tree: Tree) -> bool:
    """Whether it has a quotient or a root outside any other function."""
    if isinstance(tree, Applied):
        return tree.word.text.lower() in ("sqrt", "log", "ln")
    divides = isinstance(tree, ProductSyntax) and any(sign == "/" for sign, _ in tree.factors)
    return divides or any(map(_may_be_fractional, tree.parts()))


def _limit(tree: Tree, lower: bool, sign: str = "<=") -> Tree | None:
    """The first or last integer. After k =, a fractional start is left to be refused, since PARI
    would run through fractions from there."""
    inner, strict = unbracketed(tree), sign in ("<", ">")
    if plain_word(inner.operand if isinstance(inner, Negative) else inner) in INFINITY:
        if lower != isinstance(inner, Negative):
            raise UnclearRange("this range runs the wrong way")
        return None
    if _may_be_fractional(tree) and sign != "=":
        tree = Operation(tree.at, "ceiling" if lower != strict else "floor", (tree,))
    one = Numeral(tree.at, fmpz(1))
    return SumSyntax(tree.at, (tree, one if lower else Negative(tree.at, one))) if strict else tree


def _span(members: list[Tree], signs: list[str]) -> Span:
    at = members[0].at
    if signs == ["prime"]:
        return _index(members[0]), Primes(at)
    if signs == ["|"]:
        return _index(members[0]), Divisors(at, members[1])
    if signs == ["in"] and plain_word(members[1]) == "Z":
        return _index(members[0]), Range(at, None, None)
    if signs in ([">="], [">"]):
        return _index(members[0]), Range(at, _limit(members[1], True, signs[0]), None)
    if signs in (["=", ".."], ["=", "to"], [">=", ".."]):
        return _index(members[0]), Range(
            at, _limit(members[1], True, signs[0]), _limit(members[2], False)
        )
    if len(signs) == 2 and set(signs) <= {"<", "<="}:
        first = _limit(members[0], True, signs[0])
        return _index(members[1]), Range(at, first, _limit(members[2], False, signs[1]))
    raise UnclearRange("this range is not understood; write k>=1, k=1..n or d|n")


def _has_index(relation: RelationChain) -> str | None:
    """The letter that this could be the range of."""
    with suppress(UnclearRange):
        return _span(*relation)[0]
    return None


def _conditions(relation: RelationChain) -> list[Tree]:
    members, signs = relation
    at = members[0].at
    if signs and signs[0] in QUALITIES:
        return [has_quality(members[0], signs[0])]
    if signs == ["|"]:
        return [congruent(members[1], Numeral(at, fmpz()), members[0])]
    if not signs or not set(signs) <= {*SIGNS}:
        raise UnclearRange(_ONE_RANGE)
    return [Operation(at, sign, pair) for sign, pair in zip(signs, pairwise(members))]


def _one_index_each(chains: list[RelationChain]) -> Iterator[RelationChain]:
    """1 <= i <= j <= n, 0 <= i, j <= n, d^2 | n and p <= n for primes, as simpler relations."""
    primes = {letter_of(members[0]) for members, signs in chains if signs == ["prime"]}
    rising = [bool(signs) and set(signs) <= {"<", "<="} for _, signs in chains]
    if len(chains) == 2 and all(rising) and len(chains[0].signs) == len(chains[1].signs) == 1:
        ((low, i), [above]), ((j, high), [below]) = chains
        if isinstance(low, Numeral) and letter_of(i) and letter_of(j) not in (None, letter_of(i)):
            yield from (RelationChain([low, index, high], [above, below]) for index in (i, j))
            return
    for (members, signs), rises in zip(chains, rising):
        first = members[0]
        if rises and len(signs) > 2:
            for k in range(len(signs) - 1, 0, -1):
                yield RelationChain([first, *members[k : k + 2]], [signs[0], signs[k]])
        elif rises and len(signs) == 1 and letter_of(first) in primes:
            yield RelationChain([Numeral(first.at, fmpz(1)), *members], ["<=", *signs])
        elif (
            signs == ["|"]
            and isinstance(first, PowerSyntax)
            and isinstance(first.exponent, Numeral)
        ):
            yield from (
                RelationChain([first.base, members[1]], signs),
                RelationChain(members, signs),
            )
        else:
            yield RelationChain(members, signs)


def _restricted(chains: list[RelationChain]) -> tuple[list[Span], list[Tree]]:
    """The first range of each index. What else is said are conditions."""
    spans: dict[str, Range | Divisors | Primes] = {}
    conditions, waiting = [], []
    # "p prime" is a range only where there is no other.
    for relation in sorted(_one_index_each(chains), key=lambda r: r.signs == ["prime"]):
        index = _has_index(relation)
        if not relation.signs:
            waiting.append(relation.members[0])
        elif index is None and not spans and relation.signs[0] not in QUALITIES:
            _span(*relation)
        elif index is None or index in spans:
            conditions += _conditions(relation)
        else:
            for first in [*waiting, relation.members[0]]:
                letter, over = _span([first, *relation.members[1:]], relation.signs)
                if spans.setdefault(letter, over) is not over:
                    raise UnclearRange(_ONE_RANGE)
            waiting = []
    if waiting or not spans:
        raise UnclearRange(_ONE_RANGE)
    return list(spans.items()), conditions


def interpret(
    chains: list[RelationChain], subscript: bool
) -> tuple[list[Span], list[Tree], Tree | None]:
    """The ranges, outermost first; the conditions; and the body if it stood in the same
    brackets."""
    signs = [relation.signs for relation in chains]
    firsts = [relation.members[0] for relation in chains]
    if not subscript and signs == [["="], [], []]:
        # PARI: sum(k=1, n, body)
        return [_span([*chains[0].members, firsts[1]], ["=", ".."])], [], firsts[2]
    if not subscript and signs == [[], []] and isinstance(firsts[1], Bracket):
        # Mathematica: Sum[body, {k, 1, n}]
        if len(firsts[1].items) == 3:
            return [_span(firsts[1].items, ["=", ".."])], [], firsts[0]
    body = None
    if not subscript and len(chains) > 1 and not (signs[0] and signs[-1]):
        body = chains.pop(0 if signs[-1] else -1).members[0]
    return *_restricted(chains), body
