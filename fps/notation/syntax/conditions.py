"""Conditions on an index: n > 2, 1 <= k < n, n is even, n == 1 (mod 3), d | n."""

from collections.abc import Callable

from flint import fmpz

from fps.notation.syntax.grammar import SIGNS, Grammar
from fps.notation.syntax.tree import Negative, Numeral, Operation, ProductSyntax, SumSyntax, Tree

QUALITIES = ("even", "odd", "prime")


def both(conditions: list[Tree]) -> Tree:
    parts = [
        part for c in conditions for part in (c.factors if type(c) is ProductSyntax else [("*", c)])
    ]
    return ProductSyntax(conditions[0].at, tuple(parts)) if conditions[1:] else conditions[0]


def congruent(value: Tree, remainder: Tree, modulus: Tree, sign: str = "=") -> Tree:
    at = value.at
    difference = SumSyntax(at, (value, Negative(at, remainder)))
    return Operation(at, sign, (Operation(at, "mod", (difference, modulus)), Numeral(at, fmpz())))


def has_quality(tree: Tree, quality: str) -> Tree:
    if quality == "prime":
        return Operation(tree.at, "isprime", (tree,))
    return congruent(tree, Numeral(tree.at, fmpz(quality == "odd")), Numeral(tree.at, fmpz(2)))


class Conditions(Grammar):
    stops = Grammar.stops | {"even", "odd", "or", "divides"}

    def at_word(self) -> bool:
        bare_prime = self.peek().text == "prime" and self.peek(1).text not in ("(", "[")
        return super().at_word() and not bare_prime

    def iverson(self) -> Tree | None:
        if not any(
            self.peek(i).text in (*SIGNS, *QUALITIES[:2], "is", "|", "divides")
            for i in self.level(1)
        ):
            return None
        opener, holds = self.next(), self.condition(lambda: True)
        self.close(opener)
        return holds

    def condition(self, goes_on: Callable[[], bool]) -> Tree:
        """As usual, `and` binds tighter than `or`. `goes_on` says if a condition follows one."""

        def conjunction() -> Tree:
            parts = [self._simple_condition()]
            while self.accept("and"):
                if not goes_on():
                    self.place -= 1
                    break
                parts.append(self._simple_condition())
            return both(parts)

        either = conjunction()
        while self.accept("or"):
            either = Operation(either.at, "max", (either, conjunction()))
        return either

    def _simple_condition(self) -> Tree:
        before = self.accept(*QUALITIES[:2])
        left, tests = self.sum(), []
        if before:
            tests.append(has_quality(left, before))
        elif self.accept("is") or self.peek().text in QUALITIES:
            if (after := self.accept(*QUALITIES)) is None:
                raise self.unexpected("even, odd or prime")
            tests.append(has_quality(left, after))
        elif self.accept("|", "divides"):
            return congruent(self.sum(), Numeral(left.at, fmpz()), left)
        while sign := self.accept(*SIGNS):
            right = self.sum()
            if sign == "=" and self.accept(".."):
                tests.append(Operation(left.at, ">=", (left, right)))
                sign, right = "<=", self.sum()
            if sign in SIGNS[:2] and self.peek(1).text == "mod" and self.peek().text == "(":
                opener, _ = self.next(), self.next()
                tests.append(congruent(left, right, self.sum(), sign))
                self.close(opener)
            elif sign in SIGNS[:2] and isinstance(right, Operation) and right.name == "mod":
                tests.append(congruent(left, right.operands[0], right.operands[1], sign))
            else:
                tests.append(Operation(left.at, sign, (left, right)))
            left = right
        if not tests:
            raise self.unexpected("a condition such as n > 0")
        return both(tests)
