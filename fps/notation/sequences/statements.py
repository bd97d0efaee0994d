"""The statements of a text such as "a(0) = 1; for n > 0, a(n) = n*a(n-1)", with their
conditions."""

import re
from collections.abc import Set
from dataclasses import dataclass, field
from functools import cached_property

from flint import fmpz

from fps.basics.switch import was_stored
from fps.errors import ParseError
from fps.notation.names.mentions import mentions
from fps.notation.source import Source
from fps.notation.syntax import words
from fps.notation.syntax.conditions import QUALITIES, both
from fps.notation.syntax.grammar import SIGNS
from fps.notation.syntax.operators import Operators
from fps.notation.syntax.tokens import OPENERS, Token, tokenize
from fps.notation.syntax.tree import (
    Applied,
    CoefficientSyntax,
    Numeral,
    Operation,
    ProductSyntax,
    SumSyntax,
    Tree,
    Word,
    letter_of,
)

_IF = ("for", "if", "when", "For", "If")
_ELSE = ("otherwise", "else")
_JOINS = (
    ",",
    ";",
    ".",
    ":",
    "where",
    "with",
    "and",
    "then",
    "thereafter",
    "Thereafter",
    "starting",
)

# A condition is written out twice, so each if within one doubles the size of the formula.
_IFS_IN_CONDITIONS = 3


@dataclass(eq=False)
class Statement:
    """Members joined by equals signs, which hold where all the conditions do."""

    members: list[Tree]
    conditions: list[Tree] = field(default_factory=list)
    otherwise: bool = False

    @property
    def general(self) -> bool:
        """Whether it is about more than single terms."""
        words = mentions(self.members[0])
        if not any(m.bracket for m in words):
            words = [*words, *mentions(self.members[-1])]
        return any(m.text == "n" or (m.bracket and mentions(m.bracket)) for m in words)


def _as_calls(tokens: list[Token]) -> list[Token]:
    """a_n, a_{n+1} and a_0 as a(n), a(n+1) and a(0)."""
    closes, calls, i = words.partners(tokens), [], 0
    subscripted = {
        t.text
        for t, u in zip(tokens, tokens[1:])
        if len(t.text) == 1 and t.kind == "name" and u.text == "_"
    }
    while i < len(tokens):
        token, (letter, _, digits) = tokens[i], tokens[i].text.partition("_")
        calls.append(token._replace(text=letter) if letter in subscripted else token)
        inside = [Token("number", digits, token.at)] if letter in subscripted and digits else []
        if token.text in subscripted and tokens[i + 1].text == "_" and tokens[i + 2].kind != "end":
            end = closes.get(i + 2, i + 2)
            inside, i = tokens[i + 3 : end] or [tokens[end]], end
        if inside:
            calls += [Token("sign", "(", token.at), *inside, Token("sign", ")", token.at)]
        i += 1
    return calls


class _StatementParser(Operators):
    stops = Operators.stops | {*_IF, *_ELSE, *_JOINS}
    _in_conditions = 0

    def primary(self) -> Tree:
        """Among terms, [x^n] f can only be a coefficient, and |u| a size."""
        at, texts = self.peek().at, [self.peek(i).text for i in range(3)]
        if texts[0] == "[" and texts[1] in ("x", "y", "z", "t", "q") and texts[2] == "^":
            opener, letter, _ = self.next(), self.next(), self.next()
            power = self.signed()
            self.close(opener)
            self.deeper(1)
            body = self.product()
            self.deeper(-1)
            return CoefficientSyntax(at, Word(letter.at, letter.text), power, body)
        if texts[0] == "if" and any(self.peek(i).text == "then" for i in self.level(0)):
            return self.conditional()
        if self.accept("|"):
            self.deeper(1)
            inside = self.sum()
            self.deeper(-1)
            if not self.accept("|"):
                raise self.unexpected("the closing |")
            return Operation(at, "abs", (inside,))
        return super().primary()

    def conditional(self) -> Tree:
        """if c then u else v is [c]*u + [not c]*v, in which only one of u and v is worked out."""
        at = self.next().at
        self.deeper(1)
        if self._in_conditions > _IFS_IN_CONDITIONS:
            raise self.error("this if is nested too deeply in the conditions of others", at)
        self._in_conditions += 1
        holds = self.condition(lambda: True)
        self._in_conditions -= 1
        if not self.accept("then"):
            raise self.unexpected("then")
        first, _ = self.sum(), self.accept(",")
        if not self.accept(*_ELSE):
            raise self.unexpected("else or otherwise")
        cases = (
            ProductSyntax(at, (("*", Operation(at, sign, (holds, Numeral(at, fmpz())))), ("*", u)))
            for sign, u in (("<>", first), ("=", self.sum()))
        )
        self.deeper(-1)
        return SumSyntax(at, tuple(cases))

    @cached_property
    def index_letters(self) -> set[str]:
        """n, and the letter in the first term such as a(k) or a(k+1) that has one."""
        for start, end in sorted(self.closes.items()):
            letters = {t.text for t in self.tokens[start:end] if t.kind == "name"}
            if letters and start and self.tokens[start - 1].kind == "name":
                return {"n", *(letters if len(letters) == 1 else ())}
        return {"n"}

    def at_condition(self) -> bool:
        """Whether such as "n > 0" or "n even" comes next, and no equation."""
        ahead = next(
            (i for i in self.level(0) if self.peek(i).text in (*SIGNS, *self.stops, *QUALITIES)), 0
        )
        sign = self.peek(ahead).text
        if sign == "prime" and self.peek(ahead + 1).text in OPENERS:
            return False
        if opened := [i for i in range(ahead) if self.peek(i).text in OPENERS]:
            calls = any(i and self.peek(i - 1).kind == "name" for i in opened)
            return (
                sign in SIGNS
                and not calls
                and any(self.peek(i).text == "mod" for i in range(ahead))
            )
        return sign in (*SIGNS[1:], *QUALITIES, "is", "mod") or (
            sign == "=" and ahead == 1 and self.peek().text in self.index_letters
        )

    def conditions(self) -> list[Tree]:
        self.accept("all")
        tests = [self.condition(self.at_condition)]
        while self.peek().text in ("and", ","):
            place, last = self.place, tests[-1]
            self.next()
            listed = self.peek().kind == "number" and self.peek(1).text in (*_JOINS, "")
            if listed and (longer := self._with_value(last)):
                tests[-1] = longer
            elif self.at_condition():
                tests.append(self.condition(self.at_condition))
            else:
                self.place = place
                break
        return tests

    def _with_value(self, condition: Tree) -> Tree | None:
        """A condition that ends in n = 1, 2 or n != 1, 2, with the number that comes next."""
        if isinstance(condition, ProductSyntax):
            *others, last = (part for _, part in condition.factors)
            return both([*others, longer]) if (longer := self._with_value(last)) else None
        if not isinstance(condition, Operation):
            return None
        if condition.name == "max":
            longer = self._with_value(condition.operands[-1])
            return longer and Operation(condition.at, "max", (condition.operands[0], longer))
        if condition.name not in ("=", "<>"):
            return None
        test = Operation(condition.at, condition.name, (condition.operands[0], self.atom()))
        if condition.name == "<>":
            return both([condition, test])
        return Operation(condition.at, "max", (condition, test))

    def guard(self) -> list[Tree]:
        """The conditions that stand here, if any do."""
        if self.at_aside():
            opener = self.next()
            self.accept(*_IF)
            tests = self.conditions()
            self.close(opener)
            return tests
        return self.conditions() if self.accept(*_IF) or self.at_condition() else []

    def statements(self) -> list[Statement]:
        parsed: list[Statement] = []
        waiting: list[Tree] = []
        otherwise = False
        # In "for n > 2, a(n) = u if n is even, v otherwise", the first condition covers both cases.
        covering: dict[Statement, list[Tree]] = {}
        while True:
            joins = set()
            while join := self.accept(*_JOINS):
                joins.add(join)
            if self.peek().kind == "end":
                break
            last = parsed[-1] if parsed else None
            if self.accept(*_ELSE):
                if last and not joins and not last.conditions:
                    last.otherwise = True
                else:
                    otherwise = True
            elif guard := self.guard():
                if last and last.general and not last.conditions and joins <= {","}:
                    last.conditions = guard
                elif last and last.general and not joins and not waiting and not otherwise:
                    covering[last] = covering.get(last, []) + last.conditions
                    last.conditions = guard
                else:
                    waiting += guard
            elif last and not joins and not otherwise and not waiting:
                raise self.unexpected("an operator")
            else:
                parsed.append(
                    Statement(self.chain(last, otherwise or bool(waiting)), waiting, otherwise)
                )
                waiting, otherwise = [], False
                same = last and last.members[0] is parsed[-1].members[0]
                same = same or parsed[-1].otherwise or self.peek().text in (*_IF, *_ELSE)
                if last and last in covering and same:
                    covering[parsed[-1]] = covering[last]
        for statement, conditions in covering.items():
            statement.conditions = conditions + statement.conditions
        if waiting:
            if (rule := next((s for s in parsed[::-1] if s.general), None)) is None:
                raise self.error("this condition belongs to no rule", waiting[0].at)
            rule.conditions = rule.conditions + waiting
        return parsed

    def chain(self, last: Statement | None, guarded: bool) -> list[Tree]:
        """A value alone is a further case of the last rule, if it says where it holds."""
        members = [self.sum()]
        while self.accept("="):
            members.append(self.sum())
        if len(members) > 1 and self.peek().text == "(" and self.peek(1).text == "mod":
            if re.search("==|≡", self.source.text[members[0].at : members[-1].at]):
                raise self.error(
                    "a congruence does not define the terms; for the remainder, write ="
                )
            opener, _ = self.next(), self.next()
            members[-1] = Operation(members[-1].at, "mod", (members[-1], self.sum()))
            self.close(opener)
        if len(members) > 1:
            return members
        follows = any(self.peek(i).text in (*_IF, *_ELSE) for i in (0, 1))
        guarded = guarded or follows or self.at_aside() or was_stored()
        if last is None or not last.conditions or not guarded:
            raise self.error("this is no equation", members[0].at)
        return [last.members[0], *members]


def read_statements(source: Source, text: str, letters: Set[str] = frozenset()) -> list[Statement]:
    """`text` is the source's, with the prose blanked out. `letters` are its indices, if known."""
    tokens = words.separate(_as_calls(tokenize(text, source.text)), {"n", *letters}, source)
    parser = _StatementParser(source, tokens)
    if letters:
        parser.index_letters = set(letters)
    if not (statements := parser.statements()):
        raise ParseError("the text is empty")
    return statements


def head_of(tree: Tree) -> tuple[str, tuple[str, ...]] | None:
    """The name and letters of c, C(x) or f(j, k)."""
    if isinstance(tree, Applied):
        letters = tuple(filter(None, map(letter_of, tree.bracket.items)))
        return (tree.word.text, letters) if len(letters) == len(tree.bracket.items) else None
    return (tree.text, ()) if isinstance(tree, Word) else None
