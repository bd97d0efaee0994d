"""A resolved formula as fully bracketed text that reads back as the same."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from string import ascii_lowercase
from typing import TypeAlias

from fps.notation import vocabulary
from fps.notation.names.tree import (
    Add,
    Antiderivative,
    Argument,
    Builtin,
    Coefficient,
    Definition,
    Derivative,
    DivisorFold,
    Dummy,
    Equation,
    Expression,
    Formula,
    Hypergeometric,
    Index,
    Integral,
    Invert,
    Letter,
    Multiply,
    Negate,
    Nest,
    NoFraction,
    Number,
    Power,
    RangeFold,
    Reversion,
    RootSum,
    Symbol,
    Tail,
    Use,
    number,
)

# The letters under which bound symbols are printed.
Letters: TypeAlias = Mapping[Symbol, str]


class Printer:
    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        unknowns = (unknown for system in formula.systems for unknown in system.unknowns)
        self.taken = {symbol.name for symbol in (formula.variable, *formula.parameters)}
        self.taken |= {function.name for function in (*formula.definitions, *unknowns)}
        # Each bound letter that was printed, and what binds it.
        self.bound: dict[tuple[str, type[Symbol]], None] = {}

    def binding(self, symbols: Iterable[Symbol], letters: Letters) -> Letters:
        """A bound letter gets another name where its own would hide a name of the whole text."""
        found = dict(letters)
        for symbol in symbols:
            if symbol not in (self.formula.variable, *self.formula.parameters):
                used = self.taken | {c for other, c in found.items() if other != symbol}
                free = (c for c in (symbol.name, *ascii_lowercase[::-1]) if c not in used)
                found[symbol] = next(free, symbol.name)
                self.bound[found[symbol], type(symbol)] = None
        return found

    def definition(self, function: Definition) -> str:
        letters = self.binding(function.letters, {})
        listed = ", ".join(letters.get(symbol, symbol.name) for symbol in function.letters)
        head = f"{function.name}({listed})" if listed else function.name
        if isinstance(function, Nest):
            names = listed.split(", ")
            names[function.place] += f" + {function.step}"
            letters = {**letters, Tail(function.name): f"{function.name}({', '.join(names)})"}
        return f"{head} = {self.text(function.body, letters)}"

    def equation(self, equation: Equation) -> str:
        letters = self.binding(equation.letters, {})
        left, right = self.text(equation.left, letters), self.text(equation.right, letters)
        # Brackets keep a left side such as x or exp(x) from reading as a head.
        lone = isinstance(equation.left, Letter | Use | Builtin)
        return f"({left}) = {right}" if lone and not equation.headed else f"{left} = {right}"

    def operand(self, tree: Expression, letters: Letters) -> str:
        while isinstance(tree, NoFraction):
            tree = tree.operand
        text = self.text(tree, letters)
        whole = isinstance(tree, Number | Letter | Use | Builtin | Hypergeometric | Reversion)
        return text if whole else f"({text})"

    def listed(self, trees: Iterable[Expression], letters: Letters) -> str:
        return ", ".join([self.text(tree, letters) for tree in trees])

    def text(self, tree: Expression, letters: Letters) -> str:
        match tree:
            case Number():
                return str(tree.value)
            case Letter():
                return letters.get(tree.symbol, tree.symbol.name)
            case Add():
                parts = [self.operand(tree.terms[0], letters)]
                for term in tree.terms[1:]:
                    sign, term = ("-", term.operand) if isinstance(term, Negate) else ("+", term)
                    parts += [sign, self.operand(term, letters)]
                return " ".join(parts)
            case Negate():
                return f"-{self.operand(tree.operand, letters)}"
            case Multiply():
                return self._quotient(tree, letters)
            case Power():
                return f"{self.operand(tree.base, letters)}^{self.operand(tree.exponent, letters)}"
            case NoFraction():
                return self.text(tree.operand, letters)
            case Builtin(name=sign, arguments=[left, right]) if not sign.isidentifier():
                return f"[{self.operand(left, letters)} {sign} {self.operand(right, letters)}]"
            case Builtin(name="mod", arguments=[left, right]):
                return f"({self.operand(left, letters)} mod {self.operand(right, letters)})"
            case Builtin() | Use():
                name = tree.function.name if isinstance(tree, Use) else self._spelt(tree.name)
                arguments = self.listed(tree.arguments, letters)
                return name + "'" * tree.primes + (f"({arguments})" if arguments else "")
            case Hypergeometric():
                sides = (f"[{self.listed(side, letters)}]" for side in (tree.upper, tree.lower))
                argument = self.text(tree.argument, letters)
                return f"{self._spelt('hypergeom')}({', '.join(sides)}, {argument})"
        return self._operator(tree, letters)

    def _quotient(self, tree: Multiply, letters: Letters) -> str:
        below = [factor.operand for factor in tree.factors if isinstance(factor, Invert)]
        above = [factor for factor in tree.factors if not isinstance(factor, Invert)]
        if not below:
            return " * ".join([self.operand(factor, letters) for factor in above])
        above = [factor for factor in above if factor != number(1, 0)] or [number(1, 0)]
        sides = (s[0] if len(s) == 1 else Multiply(tuple(s), at=0) for s in (above, below))
        return " / ".join([self.operand(side, letters) for side in sides])

    def _operator(self, tree: Expression, letters: Letters) -> str:
        match tree:
            case Derivative():
                letter = letters.get(tree.symbol, tree.symbol.name)
                order = "" if tree.order == number(1, 0) else f"^({self.text(tree.order, letters)})"
                return f"d{order}/d{letter}{order} ({self.text(tree.body, letters)})"
            case Antiderivative():
                letter = letters.get(tree.symbol, tree.symbol.name)
                return f"Integral({self.text(tree.body, letters)}, {letter})"
            case Reversion():
                return f"{self._spelt('Series_Reversion')}({self.text(tree.body, letters)})"
        assert isinstance(tree, Integral | RangeFold | DivisorFold | RootSum | Coefficient)
        inner = self.binding([tree.symbol], letters)
        letter, body = inner.get(tree.symbol, tree.symbol.name), self.text(tree.body, inner)
        if isinstance(tree, Integral):
            lower, upper = self.operand(tree.lower, letters), self.operand(tree.upper, letters)
            return f"Integral({body}, {letter}={lower}..{upper})"
        if isinstance(tree, Coefficient):
            return f"[{letter}^{self.operand(tree.power, letters)}] ({body})"
        if isinstance(tree, RootSum):
            return f"Sum_{{{letter}: {self.text(tree.polynomial, inner)} = 0}} ({body})"
        if isinstance(tree, DivisorFold):
            over = f"|{self.operand(tree.number, letters)}"
        else:
            first = "-oo" if tree.first is None else self.operand(tree.first, letters)
            over = f"={first}..{'oo' if tree.last is None else self.operand(tree.last, letters)}"
        return f"{tree.kind.capitalize()}_{{{letter}{over}}} ({body})"

    def _spelt(self, name: str) -> str:
        """A spelling of a built-in function that the text has not taken for a name of its own."""
        word = vocabulary.READINGS[name][1] if name in vocabulary.READINGS else name
        spellings = (word, word.lower(), word.capitalize(), word.upper())
        return next((spelling for spelling in spellings if spelling not in self.taken), word)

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
            kind = "continued fraction" if isinstance(function, Nest) else kind
            lines.append(f"{function.name}: a definition, of a {kind}")
        for letter, symbol in self.bound:
            lines.append(f"{letter}: {_BOUND[symbol]}")
        for name in sorted(filter(str.isidentifier, formula.calls())):
            reading = f"; {vocabulary.READINGS[name][0]}" if name in vocabulary.READINGS else ""
            lines.append(f"{self._spelt(name)}: built in{reading}")
        return lines


_BOUND: dict[type[Symbol], str] = {
    Index: "a bound index of a sum or product",
    Dummy: "the bound dummy of an integral",
    Argument: "a bound argument of a definition",
}
