"""A resolved text as one that is fully bracketed, and reads back as the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from string import ascii_lowercase

from fps.expressions.functions import BUILTINS
from fps.expressions.printer import Printer
from fps.expressions.tree import (
    MINUS_ONE,
    ONE,
    Apply,
    Argument,
    Call,
    Definition,
    Dummy,
    Expr,
    Hyper,
    Index,
    Mul,
    Pow,
    Rational,
    Reversion,
    SquareBrackets,
    Symbol,
    Tail,
)
from fps.notation.names.program import ContinuedDefinition, Program, SeriesEquation


class ExplicitPrinter(Printer):
    """Brackets every operand, and spells each name so that it leaves no doubt."""

    def __init__(self, formula: Program) -> None:
        super().__init__()
        self.formula = formula
        unknowns = (unknown for system in formula.systems for unknown in system.unknowns)
        self.taken = {symbol.name for symbol in (formula.variable, *formula.parameters)}
        self.taken |= {function.name for function in (*formula.definitions, *unknowns)}
        # How the symbols that are bound at this place are written.
        self._letters: dict[Symbol, str] = {}
        # Each bound letter that was printed, and what binds it.
        self.bound: dict[tuple[str, type[Symbol]], None] = {}

    @contextmanager
    def binding(self, symbols: Iterable[Symbol]) -> Iterator[None]:
        """A bound letter gets another name where its own would hide a name of the whole text."""
        outer = self._letters
        self._letters = letters = dict(outer)
        for symbol in symbols:
            if symbol not in (self.formula.variable, *self.formula.parameters):
                used = self.taken | {c for other, c in letters.items() if other != symbol}
                free = (c for c in (symbol.name, *ascii_lowercase[::-1]) if c not in used)
                letters[symbol] = next(free, symbol.name)
                self.bound[letters[symbol], type(symbol)] = None
        yield
        self._letters = outer

    def letter(self, symbol: Symbol) -> str:
        return self._letters.get(symbol, symbol.name)

    def spelling(self, name: str) -> str:
        """One that the text has not taken for a name of its own."""
        word = super().spelling(name)
        spellings = (word, word.lower(), word.capitalize(), word.upper())
        return next((spelling for spelling in spellings if spelling not in self.taken), word)

    def definition(self, function: Definition) -> str:
        with self.binding(function.letters):
            names = [self.letter(symbol) for symbol in function.letters]
            head = f"{function.name}({', '.join(names)})" if names else function.name
            if isinstance(function, ContinuedDefinition):
                names[function.place] += f" + {function.step}"
                self._letters[Tail(function.name)] = f"{function.name}({', '.join(names)})"
            return f"{head} = {self.write(function.body)}"

    def equation(self, equation: SeriesEquation) -> str:
        with self.binding(equation.letters):
            left, right = self.write(equation.left), self.write(equation.right)
        # Brackets keep a left side such as x or exp(x) from reading as a head.
        lone = isinstance(equation.left, Symbol | Apply | Call)
        return f"({left}) = {right}" if lone and not equation.headed else f"{left} = {right}"

    def atom(self, u: Expr) -> str:
        while isinstance(u, SquareBrackets):
            u = u.operand
        whole = isinstance(u, Rational | Symbol | Apply | Call | Hyper | Reversion)
        return self.write(u) if whole else f"({self.write(u)})"

    limit = compared = atom

    def body(self, u: Expr) -> str:
        return f"({self.write(u)})"

    def indices(self, arguments: Sequence[Expr]) -> str:
        return f"({self.listed(arguments)})" if arguments else ""

    def factorial(self, u: Expr) -> str:
        return f"{self.spelling('factorial')}({self.write(u)})"

    def sum(self, terms: Sequence[Expr]) -> str:
        parts = [self.atom(terms[0])]
        for term in terms[1:]:
            match term:
                case Mul((Rational(-1), u)):
                    parts += ["-", self.atom(u)]
                case _:
                    parts += ["+", self.atom(term)]
        return " ".join(parts)

    def product(self, u: Rational | Mul | Pow) -> str:
        match u:
            case Rational(value):
                return str(value)
            case Pow(base, exponent):
                return f"{self.atom(base)}^{self.atom(exponent)}"
            case Mul((Rational(-1), operand)):
                return f"-{self.atom(operand)}"
        divisors = [f for f in u.factors if isinstance(f, Pow) and f.exponent == MINUS_ONE]
        above = [factor for factor in u.factors if factor not in divisors]
        if not divisors:
            return " * ".join([self.atom(factor) for factor in above])
        sides = [factor for factor in above if factor != ONE] or [ONE], [f.base for f in divisors]
        return " / ".join([self.atom(s[0] if len(s) == 1 else Mul(tuple(s))) for s in sides])

    def roles(self) -> list[str]:
        """A line for each name. Call it once everything is printed."""
        formula = self.formula
        lines = [f"{formula.variable.name}: the variable"]
        lines += [f"{parameter.name}: a parameter" for parameter in formula.parameters]
        for system in formula.systems:
            how = "found by iteration" if system.iterate else "solved for"
            lines += [f"{unknown.name}: an unknown, {how}" for unknown in system.unknowns]
        for function in formula.definitions:
            kind = "function" if function.letters else "constant"
            kind = "series" if formula.variable in function.letters else kind
            kind = "continued fraction" if isinstance(function, ContinuedDefinition) else kind
            lines.append(f"{function.name}: a definition, of a {kind}")
        for letter, symbol in self.bound:
            lines.append(f"{letter}: {_BOUND[symbol]}")
        for name in sorted(filter(str.isidentifier, formula.calls())):
            meaning = BUILTINS[name].meaning
            lines.append(f"{self.spelling(name)}: built in" + f"; {meaning}" * bool(meaning))
        return lines


_BOUND: dict[type[Symbol], str] = {
    Index: "a bound index of a sum or product",
    Dummy: "the bound dummy of an integral",
    Argument: "a bound argument of a definition",
}
