"""From the statements of a text to the cases of a rule for T(n,k)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from fps.expressions.structure import polynomial, times
from fps.expressions.tree import (
    ZERO,
    Add,
    Apply,
    Call,
    Expr,
    Index,
    Mul,
    Rational,
    is_truth,
    negated,
    number,
)
from fps.notation.citations import Citations
from fps.notation.names.mentions import mentions
from fps.notation.names.scope import Scope
from fps.notation.sequences.cases import SequenceResolver
from fps.notation.sequences.statements import Statement, read_statements
from fps.notation.source import Source
from fps.notation.syntax.prose import read_prose
from fps.notation.syntax.tree import Applied, Tree

# The two indices of an entry, whatever letters the text has for them.
ROW, COLUMN = Index("n", -1), Index("k", -1)


class EntryCase(NamedTuple):
    """Entry (ROW, COLUMN) is `value` where the left side matches and the conditions hold.

    `matches` are the conditions that its left side sets, and `letters` is how many letters that
    has.
    """

    value: Expr
    matches: tuple[Expr, ...]
    conditions: tuple[Expr, ...]
    letters: int
    otherwise: bool
    written_left: Tree

    @property
    def place(self) -> tuple[int, int] | None:
        """Its indices, if it gives a single entry and they are written as numbers."""
        match self.matches, self.conditions:
            case (Call(_, (_, Rational(n))), Call(_, (_, Rational(k)))), () if not self.letters:
                return int(n.p), int(k.p)
        return None

    @property
    def test(self) -> Expr:
        return Mul((*self.matches, *self.conditions))


def _flat(condition: Expr) -> Iterator[Expr]:
    """The conditions that it joins by "and"."""
    if isinstance(condition, Mul) and is_truth(condition):
        yield from (part for factor in condition.factors for part in _flat(factor))
    elif (
        isinstance(condition, Call)
        and condition.name in ("<", "<=")
        and getattr(condition.parts[0], "name", "") == "abs"
    ):
        size, bound = condition.arguments
        yield from (
            Call(condition.name, (u, bound)) for u in (size.parts[0], negated(size.parts[0]))
        )
    else:
        yield condition if is_truth(condition) else Call("<>", (condition, ZERO))


def _index_letters(statements: list[Statement], name: str) -> set[str]:
    sides = (s.members[0] for s in statements)
    heads = (side for side in sides if isinstance(side, Applied) and side.word.text == name)
    return {m.text for head in heads for m in mentions(head.bracket) if len(m.text) == 1}


class TriangleResolver(SequenceResolver):
    """`cases` has the rule, and `extent` any conditions that are about the whole triangle."""

    def __init__(
        self, text: str, name: str, citations: Citations, entry: Callable[..., Any]
    ) -> None:
        source, prose = Source(text, citations=citations), read_prose(text, citations)
        source.notes += prose.notes
        statements = read_statements(source, prose.text, {"n", "k"})
        self.letters = _index_letters(statements, name)
        if self.letters != {"n", "k"}:
            statements = read_statements(source, prose.text, self.letters)
        self.name, self.cases, self.extent = name, list[EntryCase](), list[Expr]()
        heads = (s.members[0] for s in statements if isinstance(s.members[0], Applied))
        pairs = (tuple(m.text for m in mentions(head.bracket)) for head in heads)
        counts = Counter(pair for pair in pairs if len({*pair} & self.letters) == 2 == len(pair))
        self._usual = counts.most_common(1)[0][0] if counts else ("n", "k")
        super().__init__(source, statements, prose.aliases, {name: entry}, name, self.letters)
        if not any(case.letters for case in self.cases):
            raise source.error(0, f"the text gives no rule for {name}(n,k)")

    def _is_entry(self, tree: Tree) -> bool:
        return isinstance(tree, Applied) and tree.word.text == self.name

    def claims(self, statement: Statement) -> bool:
        """In T(n,0) = T(n,n) = 1, each member before the last is a left side."""
        *lefts, right = statement.members
        if not self._is_entry(lefts[0]):
            if any(m.text == self.name for m in mentions(lefts[0])):
                raise self.error(lefts[0], f"write the rule as {self.name}(n,k) = ...")
            return False
        for left in lefts:
            if not self._is_entry(left):
                raise self.error(left, "give one formula for these entries, not several")
            self._take_case(left, right, statement)
        return True

    def _resolved_with(self, tree: Tree, values: dict[str, Expr]) -> Expr:
        self._resolved.clear()
        return self.expression(tree, Scope({c: u.replace(at=tree.at) for c, u in values.items()}))

    def _matched(self, left: Tree) -> tuple[dict[str, Expr], list[Expr]]:
        """What each letter of a left side stands for, and the conditions under which it matches."""
        values, matches = dict[str, Expr](), list[Expr]()
        for place, index in enumerate((ROW, COLUMN)):
            unbound: dict[str, Expr] = {c: Index(c) for c in self.letters - values.keys()}
            entry = self._resolved_with(left, unbound | values)
            assert isinstance(entry, Apply)
            argument = entry.arguments[place]
            if not (new := [c for c, letter in unbound.items() if letter in argument.free]):
                matches.append(Call("=", (index, argument)))
                continue
            p = polynomial(argument, Index(new[0]))
            if p is None or len(p) != 2 or p.denom() != 1 or p[1] < 0:
                raise self.error(left, "an index on the left must be such as n, n+1, 2*k or 0")
            moved = Add((index, number(-p[0]))) if p[0] else index
            values[new[0]] = times(moved, number(1 / p[1]))
            if p[1] > 1:
                matches.append(Call("=", (Call("mod", (moved, number(p[1]))), ZERO)))
        return values, matches

    def _take_case(self, left: Tree, right: Tree, statement: Statement) -> None:
        values, matches = self._matched(left)
        value, conditions = self._resolved_with(right, values), list[Expr]()
        used = {m.text for tree in statement.conditions for m in mentions(tree)} & self.letters
        # A range beside a single entry, an "otherwise" or a mere mention is the triangle's.
        is_mention = len(values) == 2 and value == self._resolved_with(left, values)
        is_extent = is_mention or statement.otherwise or not used <= values.keys()
        scope = values if used <= values.keys() else dict(zip(self._usual, (ROW, COLUMN)))
        for tree in statement.conditions:
            (self.extent if is_extent else conditions).extend(
                _flat(self._resolved_with(tree, {**scope}))
            )
        if not is_mention:
            case = EntryCase(
                value, (*matches,), (*conditions,), len(values), statement.otherwise, left
            )
            self.cases.append(case)
