"""Statements about a sequence whose terms are given, to be tested rather than solved."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, NamedTuple

from fps.errors import ParseError
from fps.expressions.tree import Expr, Index
from fps.notation.citations import Citations
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.meaning.values import Value
from fps.notation.names.mentions import mentions
from fps.notation.names.scope import Scope
from fps.notation.sequences.cases import SequenceResolver
from fps.notation.sequences.index_formula import IndexFormula
from fps.notation.sequences.statements import Statement, read_statements
from fps.notation.sequences.tabulation import SequenceTable
from fps.notation.source import Source
from fps.notation.syntax.prose import read_prose

# The usual meanings of names that an entry need not define.
_USUAL = {"F": "Fibonacci", "L": "Lucas", "C": "Catalan", "H": "harmonic", "d": "tau", "p": "prime"}

# The left side "a(n) =", or a pair of arguments "(n,k)"
_LEFT_SIDE_OR_PAIR = re.compile(r"^[^=]*=|\([^()]*,[^()]*\)")
# Looks ahead for a single argument: "(n)", "(2*(n+1))"
_ONE_ARGUMENT = r"(?=\([^(),]*(?:\([^()]*\)[^(),]*)*\))"


def with_usual_names(text: str) -> str:
    """Spell out names such as F(n), unless the text defines the letter or uses it bare."""
    for letter, name in _USUAL.items():
        # ", F(n) =", "F(n) is", "2*F"
        taken = rf"(?:[,;:.]|[a-z]{{3}}) *\b{letter}(?:\(\w?\))? ?=|\b{letter}(?:\(\w?\))? is\b"
        taken += rf"|\b{letter}\b(?!\()"
        if not re.search(taken, _LEFT_SIDE_OR_PAIR.sub("(,)", text)):
            text = re.sub(rf"\b{letter}{_ONE_ARGUMENT}", name, text)
    return text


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
        self,
        text: str,
        citations: Citations,
        given: Mapping[str, Callable[..., Any]],
        letters: Set[str] = frozenset(),
    ) -> None:
        source, self.identities, self._given = (
            Source(text, citations=citations),
            list[Identity](),
            given,
        )
        prose = read_prose(text, citations)
        statements = read_statements(source, prose.text, letters)
        super().__init__(source, statements, prose.aliases, given, letters=letters)
        if not self.identities:
            raise ParseError("it says nothing of the entry's terms")
        self._formulas: dict[object, IndexFormula] = {}
        self.evaluator = SeriesDomain(source, self.variable, {})
        helpers = [SequenceTable(self.evaluator, sequence) for sequence in self.sequences.values()]
        for helper in helpers:
            helper.table.group = helpers[0].table.group
            helper.start(())
            helper.share()

    def varied(self) -> set[str]:
        """The letters that run over the integers."""
        return {*self.outline.parameters, *self.indices, "n"}

    def claims(self, statement: Statement) -> bool:
        first = [mention for mention in mentions(statement.members[0]) if mention.bracket]
        if not any(mention.text in self._given for mention in first) and self.identities:
            return False
        trees = [*statement.members, *statement.conditions]
        names = sorted({m.text for tree in trees for m in mentions(tree)} & self.varied())
        letters, at = tuple(map(Index, names)), statement.members[0].at
        scope = Scope({letter.name: letter.replace(at=at) for letter in letters})
        left, *others = (self.expression(member, scope) for member in statement.members)
        conditions = tuple(self.expression(condition, scope) for condition in statement.conditions)
        self.identities += [
            Identity(letters, left, right, conditions, statement.otherwise) for right in others
        ]
        return True

    def value(self, tree: Expr, at: Mapping[Index, int]) -> Value:
        return self.in_indices(tree, at)(*at.values())

    def in_indices(self, tree: Expr, at: Iterable[Index]) -> IndexFormula:
        if (formula := self._formulas.get(key := (tree, *at))) is None:
            changing = {*self._given, *self.sequences}
            formula = IndexFormula(self.evaluator, dict(zip(at, at)), tree, changing)
            self._formulas[key] = formula
        return formula
