"""Statements about a sequence whose terms are given, to be tested rather than solved."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from flint import fmpq

from fps.errors import ParseError
from fps.expressions.tree import Expr, Index
from fps.notation.citations import Citations
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.meaning.values import Value, simplest
from fps.notation.names.mentions import mentions
from fps.notation.names.scope import Scope
from fps.notation.sequences.cases import SequenceResolver
from fps.notation.sequences.statements import Statement, read_statements
from fps.notation.sequences.tabulation import SequenceTable
from fps.notation.source import Source
from fps.notation.syntax.prose import read_prose
from fps.series.inspection import check_domain


class Identity(NamedTuple):
    """The sides are equal for all values of the letters that meet the conditions."""

    letters: tuple[Index, ...]
    left: Expr
    right: Expr
    conditions: tuple[Expr, ...]
    otherwise: bool


class Identities(SequenceResolver):
    """The identities of a text about the `given` sequences. Other statements define their names."""

    def __init__(
        self, text: str, citations: Citations, given: Mapping[str, Callable[..., Any]]
    ) -> None:
        source, self.identities, self._given = (
            Source(text, citations=citations),
            list[Identity](),
            given,
        )
        prose = read_prose(text, citations)
        super().__init__(source, read_statements(source, prose.text), prose.aliases, given)
        if not self.identities:
            raise ParseError("it says nothing of the entry's terms")
        self.evaluator = SeriesDomain(source, self.variable, {})
        helpers = [SequenceTable(self.evaluator, sequence) for sequence in self.sequences.values()]
        for helper in helpers:
            helper.table.group = helpers[0].table.group
            helper.start(())

    def claims(self, statement: Statement) -> bool:
        first = [mention for mention in mentions(statement.members[0]) if mention.bracket]
        if not any(mention.text in self._given for mention in first) and self.identities:
            return False
        trees = [*statement.members, *statement.conditions]
        names = sorted(
            {m.text for tree in trees for m in mentions(tree)}
            & {*self.outline.parameters, *self.indices, "n"}
        )
        letters, at = tuple(map(Index, names)), statement.members[0].at
        scope = Scope({letter.name: letter.replace(at=at) for letter in letters})
        left, *others = (self.expression(member, scope) for member in statement.members)
        conditions = tuple(self.expression(condition, scope) for condition in statement.conditions)
        self.identities += [
            Identity(letters, left, right, conditions, statement.otherwise) for right in others
        ]
        return True

    def value(self, tree: Expr, at: Mapping[Index, int]) -> Value:
        value = simplest(self.evaluator.value(tree, {letter: fmpq(n) for letter, n in at.items()}))
        if not isinstance(value, fmpq):
            check_domain(value)  # An endless sum of numbers says that it does not converge.
        return value
