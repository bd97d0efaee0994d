"""What a word stands for at one place in the text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from fps.expressions.tree import Argument, Dummy, Expr, Symbol


@dataclass(frozen=True)
class Scope:
    """`bound` holds the indices, dummies and arguments around that place, innermost last. The p of
    a sum over primes stands for an expression in its index."""

    bound: Mapping[str, Expr] = field(default_factory=dict)

    def binding(self, name: str, meaning: Expr) -> Scope:
        outer = {word: value for word, value in self.bound.items() if word != name}
        return Scope({**outer, name: meaning})

    def symbols(self) -> list[Symbol]:
        return [value for value in self.bound.values() if isinstance(value, Symbol)]

    def running(self) -> list[Symbol]:
        """The letters that may stand for series, likeliest first."""
        dummies = [symbol for symbol in self.symbols() if isinstance(symbol, Dummy)]
        return dummies[::-1] + [s for s in self.symbols() if isinstance(s, Argument)]
