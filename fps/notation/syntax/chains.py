"""A whole text as clauses, each a chain of forms joined by equals signs."""

import re

from fps.errors import ParseError
from fps.notation import vocabulary
from fps.notation.source import Source
from fps.notation.syntax import words
from fps.notation.syntax.cursor import check_depth
from fps.notation.syntax.operators import Operators
from fps.notation.syntax.prose import Prose
from fps.notation.syntax.tokens import Token, tokenize
from fps.notation.syntax.tree import Tree

_JOINS = ("where", "with", "and", "for")


def check_nesting(text: str) -> None:
    """Refuse runaway brackets before any slower pass looks at them."""
    depth = 0
    for bracket in re.findall(r"[][(){}]", text):
        check_depth(depth := depth + (1 if bracket in "([{" else -1))


def read_chains(source: Source, prose: Prose, variable: str | None) -> list[list[Tree]]:
    given = {name for name in (variable, prose.variable, prose.subject) if name}
    tokens = words.separate(tokenize(prose.text, source.text), given, source)
    try:
        return _chains(Operators(source, tokens))
    except ParseError as error:
        if (token := _likelier_cause(tokens, error.position or 0)) is None:
            raise
        raise source.error(token.at, vocabulary.unknown_name(token.text)) from None


def _chains(parser: Operators) -> list[list[Tree]]:
    chains = []
    while True:
        chains.append([parser.sum()])
        while parser.accept("="):
            chains[-1].append(parser.sum())
        if parser.peek().kind == "end":
            return chains
        stop = parser.accept(",", ";", ".")
        if stop == "." and parser.peek().text not in ("where", "Here"):
            raise parser.error("a second sentence might change the meaning; leave it out")
        if stop:
            parser.accept(*_JOINS, "Here")
        elif not parser.accept(*_JOINS):
            raise parser.unexpected("an operator")


def _likelier_cause(tokens: list[Token], place: int) -> Token | None:
    """A word that explains a fault of grammar: an entry, since prose that cannot be read is usually
    there to describe one, or else a strange word before the fault."""
    known = words.heads(tokens) | {"Here"}
    strange = [
        token
        for token in tokens
        if token.kind == "name" and len(token.text) > 1
        if token.text not in known and not words.is_reserved(token.text)
    ]
    entries = [token for token in strange if vocabulary.is_entry(token.text)]
    return next(iter(entries or [token for token in strange if token.at < place]), None)
