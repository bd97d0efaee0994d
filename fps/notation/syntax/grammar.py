"""From tokens to trees, by recursive descent.

sum      = product {("+" | "-") product} | product "mod" signed
product  = signed {["*" | "/"] signed}         juxtaposition reads like *, left to right
signed   = {"+" | "-"} postfix ["^" signed]
postfix  = primary {"!" | "!!" | "'"}
primary  = number | bracket | "[" condition "]" | word {"'"} [bracket] | operator

A word with a bracket after it is one primary. If it proves to be a product, the next pass takes
it apart again.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable

from flint import fmpz

from fps.notation import vocabulary
from fps.notation.syntax.cursor import Cursor
from fps.notation.syntax.tokens import OPENERS
from fps.notation.syntax.tree import (
    Applied,
    Bracket,
    DerivativeSyntax,
    Negative,
    Numeral,
    Operation,
    Postfix,
    PowerSyntax,
    Prefixed,
    ProductSyntax,
    SumSyntax,
    Tree,
    Word,
)
from fps.series.functions import ELEMENTARY

SIGNS = ("=", "<>", "<", "<=", ">", ">=")

_LOOSE_MOD = "mod may take in more or less of this; write (a mod m), with a in brackets if a sum"


class Grammar(Cursor, ABC):
    # The words that end an expression.
    stops = vocabulary.CONNECTIVES | {"mod", "is"}

    @abstractmethod
    def operator(self) -> Tree | None:
        """A sum, product, integral or derivative, if one starts here."""

    @abstractmethod
    def iverson(self) -> Tree | None:
        """A condition in square brackets, if one starts here."""

    def sum(self) -> Tree:
        terms = [self.product()]
        if self.accept("mod"):
            return self.remainder(terms[0], self.signed())
        while sign := self.accept("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Negative(term.at, term))
        if self.peek().text == "mod":
            raise self.error(_LOOSE_MOD)
        return terms[0] if len(terms) == 1 else SumSyntax(terms[0].at, tuple(terms))

    def remainder(self, value: Tree, modulus: Tree) -> Tree:
        if self.peek().text in ("+", "-", "*", "/", "mod"):
            raise self.error(_LOOSE_MOD)
        return Operation(value.at, "mod", (value, modulus))

    def product(self, stands_apart: Callable[[Tree], bool] = lambda factor: False) -> Tree:
        """A product, which ends before any later factor for which `stands_apart` holds."""
        factors, end = [("*", self.signed())], self.place
        while (sign := self.accept("*", "/")) or self.juxtaposed():
            if sign == "*" and self.peek().kind == "differential":
                break
            if stands_apart(factor := self.signed()):
                self.place = end
                break
            factors.append((sign or "", factor))
            end = self.place
        first = factors[0][1]
        return first if len(factors) == 1 else ProductSyntax(first.at, tuple(factors))

    def juxtaposed(self) -> bool:
        if self.peek().kind == "number":
            # (1+x)2 may have lost its ^ in a paste. A number that is itself raised has not.
            if self.peek(1).text == "^" and self.peek(-1).kind != "number":
                return True
            raise self.error("an operator is missing before this number")
        return self.at_word() or (self.peek().text in OPENERS and not self.at_aside())

    def at_aside(self) -> bool:
        """Whether the next bracket is no factor, as in (mod 3) or (n > 0)."""
        if self.peek().text != "(":
            return False
        call = self.peek(1).text == "mod" and self.peek(2).text == "("
        call = call and any(self.peek(i).text == "," for i in self.level(3))
        return (self.peek(1).text in self.stops and not call) or any(
            self.peek(i).text in SIGNS for i in self.level(1)
        )

    def at_word(self) -> bool:
        return self.peek().kind == "name" and self.peek().text not in self.stops

    def signed(self) -> Tree:
        at, negative = self.peek().at, False
        while sign := self.accept("+", "-"):
            negative ^= sign == "-"
        self.deeper(1)
        tree = self.postfix(self.primary())
        if self.accept("^"):
            tree = PowerSyntax(tree.at, tree, self.signed())
        self.deeper(-1)
        return Negative(at, tree) if negative else tree

    def postfix(self, tree: Tree) -> Tree:
        count = 0
        while sign := self.accept("!", "'"):
            count += 1
            self.deeper(1)
            if sign == "!" and self.accept("!"):
                sign = "!!"
                if self.peek().text == "!":
                    raise self.error("!!! is ambiguous")
            tree = Postfix(tree.at, tree, sign)
        self.deeper(-count)
        return tree

    def primary(self) -> Tree:
        if self.peek().text == "[" and (condition := self.iverson()):
            return condition
        if self.peek().text == "mod" and self.peek(1).text == "(":
            at, inside = self.next().at, self.bracket().items
            if len(inside) != 2:
                raise self.error("mod takes 2 arguments", at)
            return Operation(at, "mod", tuple(inside))
        if self.peek().text in ("deriv", "diff") and self.peek(1).text == "(":
            if not re.search(rf"\b{self.peek().text}\([^()]*\) ?=", self.source.text):
                return self.derivative_call()
        if not self.at_word():
            return self.pochhammer(self.bracket()) if self.peek().text in OPENERS else self.atom()
        if (tree := self.operator()) is not None:
            return tree
        word = self.word()
        spelt = vocabulary.builtin(word.text)
        power = self.power_of_function(spelt) if spelt and len(word.text) > 1 else None
        if self.peek().text in OPENERS and (spelt or not (self.at_pochhammer() or self.at_aside())):
            return Applied(word.at, word, power, self.bracket())
        if spelt in ELEMENTARY and (self.at_word() or self.peek().kind == "number"):
            return Prefixed(word.at, word, power, self.bare_argument(word))
        return word if power is None else PowerSyntax(word.at, word, power)

    def derivative_call(self) -> Tree:
        """PARI's deriv(f) and deriv(f, x), and Maple's diff(f, x), unless the text defines them."""
        word, bracket = self.next(), self.bracket()
        match bracket.items:
            case [_]:
                return Postfix(word.at, bracket, "'")
            case [body, Word() as letter]:
                return DerivativeSyntax(word.at, letter, Numeral(word.at, fmpz(1)), body)
        raise self.error(f"{word.text} takes a formula and a letter", word.at)

    def at_pochhammer(self) -> bool:
        return self.peek(self.past(0)).text == "_"

    def pochhammer(self, bracket: Bracket) -> Tree:
        """(a;q)_n or (a;q)_oo as a call, and any other bracket as it is."""
        if list(map(len, bracket.groups)) != [1, 1] or not self.accept("_"):
            return bracket
        braced = self.peek().text in OPENERS and self.peek(1).text in vocabulary.INFINITY
        if braced:
            opener = self.next()
        endless = self.accept(*vocabulary.INFINITY)
        if braced:
            self.close(opener)
        items = tuple(bracket.items) + (() if endless else (self.atom(),))
        word = Word(bracket.at, "QPochhammer")
        return Applied(bracket.at, word, None, Bracket(bracket.at, "(", (items,)))

    def atom(self) -> Tree:
        """A number, a word or a bracket, with nothing attached."""
        token = self.peek()
        if token.kind == "number":
            return Numeral(self.next().at, fmpz(token.text))
        if token.text in OPENERS:
            return self.bracket()
        if not self.at_word():
            raise self.unexpected("a number, a name or a bracket")
        return Word(self.next().at, token.text)

    def word(self) -> Word:
        glued, token, primes, subscript = self.glued(), self.next(), 0, None
        while self.accept("'"):
            primes += 1
        if (spelt := vocabulary.builtin(token.text)) == "sigma":
            if self.accept("_") or self.maple_subscript():
                subscript = self.atom()
        elif spelt and spelt not in ELEMENTARY and self.maple_subscript():
            if self.past(0) == 3 and self.peek(1).kind == "number":
                name = token.text[: vocabulary.QUOTED_WORD]
                raise self.error(f"[...] may be a subscript of {name} or its argument")
        return Word(token.at, token.text, primes, subscript, glued)

    def maple_subscript(self) -> bool:
        """Whether [k](n) comes next, with no space between the brackets."""
        if self.peek().text != "[":
            return False
        closer, opener = self.peek(self.past(0) - 1), self.peek(self.past(0))
        return opener.text == "(" and opener.at == closer.at + 1

    def power_of_function(self, spelt: str) -> Tree | None:
        """The 2 of sin^2(x) or sin^2 x."""
        if self.peek().text != "^":
            return None
        negative = self.peek(1).text == "-"
        if self.peek(self.past(1 + negative)).text not in OPENERS and spelt not in ELEMENTARY:
            return None
        at = self.next().at
        return Negative(at, self.atom()) if self.accept("-") else self.atom()

    def bare_argument(self, word: Word) -> tuple[Tree, ...]:
        """As in sin 2x: numbers and letters, up to the next sign or longer word."""
        factors = [self.signed()]
        while self.at_word() and len(self.peek().text) == 1:
            factors.append(self.signed())
        if self.peek().text == "/" and self.peek(1).kind == "number":
            raise self.error(f"put the argument of {word.text} in brackets, to show where it ends")
        return tuple(factors)

    def bracket(self) -> Bracket:
        opener = self.next()
        groups: list[list[Tree]] = [[]]
        while groups != [[]] or self.peek().text != OPENERS[opener.text]:
            if self.peek().text != ";":
                groups[-1].append(self.sum())
            if self.accept(";"):
                groups.append([])
            elif not self.accept(","):
                break
        self.close(opener)
        return Bracket(opener.at, opener.text, tuple(map(tuple, groups)))
