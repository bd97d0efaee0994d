"""From tokens to trees, by recursive descent.

text     = chain {("where" | "with" | "and" | "for" | "," | ";") chain}
chain    = sum {"=" sum}
sum      = product {("+" | "-") product}
product  = signed {["*" | "/"] signed}         juxtaposition reads like *, left to right
signed   = {"+" | "-"} postfix ["^" signed]
postfix  = primary {"!" | "!!" | "'"}
"""

from flint import fmpz

from fps.errors import LimitError, ParseError
from fps.notation import ranges, vocabulary
from fps.notation.symbols import Symbols, is_differential
from fps.notation.tokens import CLOSERS, OPENERS, Token, fault
from fps.notation.tree import Tree, call, number
from fps.series.functions import ELEMENTARY

# Trees are walked recursively, so their depth has to fit Python's stack.
DEEPEST = 100

_RELATIONS = ("=", ">=", ">", "<=", "<", "|", "..", "in", "to")


class Parser:
    def __init__(self, text: str, tokens: list[Token], symbols: Symbols) -> None:
        self.text, self.tokens, self.symbols = text, tokens, symbols
        self.place = self.depth = 0
        self.indices: list[str] = []

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def next(self) -> Token:
        token = self.peek()
        self.place += 1
        return token

    def accept(self, *texts: str) -> str | None:
        return self.next().text if self.peek().text in texts else None

    def error(self, message: str, at: int | None = None) -> ParseError:
        return fault(self.text, self.peek().at if at is None else at, message)

    def unexpected(self, wanted: str) -> ParseError:
        token = self.peek()
        if token.text in ("...", ".."):
            return self.error("'...' leaves the pattern to be guessed; write a Sum_ or a Product_")
        found = "the formula ends" if token.kind == "end" else f"found {token.text[:30]!r}"
        return self.error(f"expected {wanted}, but {found}")

    def close(self, opener: Token) -> None:
        if not self.accept(OPENERS[opener.text]):
            raise self.unexpected(f"{OPENERS[opener.text]!r} to close column {opener.at + 1}")

    def chains(self) -> list[list[Tree]]:
        found = []
        while True:
            found.append([self.sum()])
            while self.accept("="):
                found[-1].append(self.sum())
            if self.peek().kind == "end":
                return found
            if self.accept(",", ";", ".") == "." and self.peek().text not in ("where", "Here"):
                raise self.error("a second sentence might change the meaning; leave it out")
            if self.tokens[self.place - 1].text in (",", ";", "."):
                self.accept("where", "with", "and", "for", "Here")
            elif not self.accept("where", "with", "and", "for"):
                raise self.unexpected("an operator")

    def sum(self) -> Tree:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Tree("neg", term.at, term))
        return terms[0] if len(terms) == 1 else Tree("add", terms[0].at, *terms)

    def product(self) -> Tree:
        factors = [self.signed()]
        while (sign := self.accept("*", "/")) or self.juxtaposed():
            factor = self.signed()
            factors.append(Tree("inv", factor.at, factor) if sign == "/" else factor)
        return factors[0] if len(factors) == 1 else Tree("mul", factors[0].at, *factors)

    def juxtaposed(self) -> bool:
        token = self.peek()
        if token.kind == "number":
            raise self.error("an operator is missing before this number")
        if token.kind == "name":
            return token.text not in vocabulary.CONNECTIVES and not is_differential(token.text)
        return token.text in OPENERS

    def signed(self) -> Tree:
        at, negative = self.peek().at, False
        while sign := self.accept("+", "-"):
            negative ^= sign == "-"
        self.deeper(1)
        tree = self.postfix()
        if self.accept("^"):
            tree = Tree("pow", tree.at, tree, self.exponent())
        self.deeper(-1)
        return Tree("neg", at, tree) if negative else tree

    def deeper(self, levels: int) -> None:
        self.depth += levels
        if self.depth > DEEPEST:
            raise LimitError(f"the formula is nested more than {DEEPEST} levels deep")

    def exponent(self) -> Tree:
        first, second = self.peek(), self.peek(1)
        if first.kind == "number" and second.text in self.indices:
            if second.at == first.at + len(first.text):
                raise self.error("this exponent is ambiguous; put it in brackets, or write *")
        return self.signed()

    def postfix(self) -> Tree:
        tree, count = self.primary(), 0
        while sign := self.accept("!", "'"):
            count += 1
            self.deeper(1)
            if sign == "'":
                tree = Tree("deriv", tree.at, tree, None, number(1, tree.at))
            elif not self.accept("!"):
                tree = call("factorial", tree.at, tree)
            elif self.peek().text == "!":
                raise self.error("!!! is ambiguous")
            else:
                tree = call("doublefactorial", tree.at, tree)
        self.deeper(-count)
        return tree

    def primary(self) -> Tree:
        token = self.peek()
        if token.kind == "number":
            return Tree("number", self.next().at, fmpz(token.text))
        if token.text in OPENERS:
            return self.bracket()
        if token.kind != "name" or token.text in vocabulary.CONNECTIVES:
            raise self.unexpected("a number, a name or a bracket")
        if (tree := self.leibniz()) is not None:
            return tree
        word = self.next().text
        if (binder := vocabulary.BINDERS.get(word.lower())) == "integral":
            return self.integral(token.at)
        if binder:
            return self.big_operator(binder, token.at)
        if word in self.symbols.functions and word not in self.indices:
            return self.application(token)
        if word == "C" and self.symbols.has_comma(self.place):
            return self.application(token)
        if not self.symbols.is_plain(word):
            raise self.error(vocabulary.unknown_name(word), token.at)
        return Tree("name", token.at, word)

    def bracket(self) -> Tree:
        opener = self.next()
        if self.accept(OPENERS[opener.text]):
            return Tree("list", opener.at)
        items = [self.sum()]
        while self.accept(","):
            items.append(self.sum())
        self.close(opener)
        if len(items) > 1:
            return Tree("list", opener.at, *items)
        (inner,) = items
        if opener.text != "[":
            return inner
        if inner.op == "pow" and inner.args[0].op == "name" and self.juxtaposed():
            raise self.error(
                "[x^n] may mean a coefficient; use round brackets for a factor", opener.at
            )
        return Tree("square", opener.at, inner)

    def application(self, token: Token) -> Tree:
        word, at = token.text, token.at
        name = (
            "binomial"
            if word == "C" and self.symbols.has_comma(self.place)
            else self.symbols.meaning(word)
        )
        own = name == f"{word}:" or (name == word and vocabulary.builtin(word) != word)
        primes, power, arguments = 0, None, []
        while self.accept("'"):
            primes += 1
        if name == "sigma" and self.accept("_"):
            arguments.append(self.primary())
        if self.peek().text == "^" and self.symbols.call_after_power(self.place, name):
            self.next()
            if self.peek().text != "-":
                power = self.primary()
            if own or power is None or (power.op != "number" and name in ELEMENTARY):
                raise self.error(f"a power of {word} may mean an iterate; write {word}(...)^n", at)
        if self.peek().text in OPENERS:
            arguments += self.arguments(name)
        elif name in ELEMENTARY:
            arguments.append(self.bare_argument(word))
        elif own:
            pass  # A defined function on its own stands for its value at the variable.
        elif name not in vocabulary.MODULAR:
            raise self.unexpected(f"the argument of {word} in brackets")
        tree = Tree("call", at, name, primes, *arguments)
        return tree if power is None else Tree("pow", at, tree, power)

    def arguments(self, name: str) -> list[Tree]:
        """Where semicolons divide them into groups, all but the last group become lists."""
        opener = self.next()
        groups: list[list[Tree]] = [[]]
        while True:
            if self.peek().text != ";":
                groups[-1].append(self.sum())
            if self.accept(";"):
                groups.append([])
            elif not self.accept(","):
                break
        self.close(opener)
        if name != "hypergeom" and "F" not in name[1:2]:
            return [tree for group in groups for tree in group]
        lists = [g[0] if len(g) == 1 else Tree("list", opener.at, *g) for g in groups[:-1]]
        return [*lists, *groups[-1]]

    def bare_argument(self, word: str) -> Tree:
        """As in sin 2x: numbers and letters, up to the next sign or function."""
        if self.peek().kind not in ("number", "name"):
            raise self.unexpected(f"the argument of {word}")
        factors = [self.signed()]
        while self.peek().kind == "name" and self.symbols.is_letter(self.peek().text):
            factors.append(self.signed())
        if self.peek().text == "/" and self.peek(1).kind == "number":
            raise self.error(f"put the argument of {word} in brackets, to show where it ends")
        return Tree("mul", factors[0].at, *factors)

    def leibniz(self) -> Tree | None:
        """d/dx f or d^n/dx^n f."""
        start, at = self.place, self.peek().at
        if self.peek().text != "d":
            return None
        raised = self.peek(1).text == "^"
        self.place += 1 + raised
        order = self.primary() if raised and self.peek().text not in ("+", "-") else number(1, at)
        if not (self.accept("/") and is_differential(self.peek().text)):
            self.place = start
            return None
        letter = self.next().text[1]
        if raised and not (self.accept("^") and self.small_primary() == order):
            raise self.error("the two orders of this derivative differ", at)
        body = self.product()
        if self.peek().text in ("+", "-") and self.tokens[self.place - 1].text not in CLOSERS:
            raise self.error("put what is differentiated in brackets, to show where it ends", at)
        return Tree("deriv", at, body, letter, order)

    def small_primary(self) -> Tree:
        token = self.peek()
        return Tree("name", self.next().at, token.text) if token.kind == "name" else self.primary()

    def relation(self) -> ranges.Relation:
        members, signs = [self.sum()], []
        while sign := self.accept(*_RELATIONS):
            signs.append(sign)
            open_ended = sign == ".." and self.peek().text in CLOSERS
            members.append(Tree("name", self.peek().at, "oo") if open_ended else self.sum())
        return members, signs

    def relations(self) -> list[ranges.Relation]:
        opener = self.next()
        found: list[ranges.Relation] = []
        while not found or self.accept(",", ";"):
            if self.peek(1).text == "prime" and self.peek(2).text in (",", *CLOSERS):
                found.append(([Tree("name", self.peek().at, self.next().text)], [self.next().text]))
            else:
                found.append(self.relation())
        self.close(opener)
        return found

    def big_operator(self, op: str, at: int) -> Tree:
        subscript = self.accept("_")
        if self.peek().text not in OPENERS:
            raise self.unexpected("a range such as {k>=1}")
        found = self.relations()
        if subscript and self.accept("^"):
            found[-1] = [*found[-1][0], self.small_primary()], [*found[-1][1], ".."]
        try:
            spans, body = ranges.interpret(found, bool(subscript))
        except ranges.Unclear as error:
            raise self.error(str(error), at) from None
        self.deeper(len(spans))
        if body is None:
            self.indices += [span.letter for span in spans]
            body = self.product()
            del self.indices[-len(spans) :]
        self.deeper(-len(spans))
        return ranges.nest(op, at, spans, body)

    def integral(self, at: int) -> Tree:
        letter = lower = upper = None
        if self.accept("_"):
            limits = self.relations()[0] if self.peek().text in OPENERS else ([self.primary()], [])
            if self.accept("^"):
                limits = [*limits[0], self.small_primary()], [*limits[1], ".."]
            letter, lower, upper = self.limits(limits, at)
        if self.symbols.differential_ahead(self.place):
            body = self.sum()
            self.accept("*")
            if not is_differential(self.peek().text):
                raise self.unexpected("dx")
            letter = self.next().text[1]
        elif self.peek().text in OPENERS and self.symbols.differential_ahead(self.place + 1):
            opener = self.next()
            body, letter = self.sum(), self.next().text[1:]
            self.close(opener)
        elif self.symbols.has_comma(self.place):
            (members, signs), *rest = self.relations()
            if signs or len(rest) != 1:
                raise self.error("an integral is written Integral f dx or Integral(f, x)", at)
            body, (letter, lower, upper) = members[0], self.limits(rest[0], at)
        else:
            body = self.bracket() if self.peek().text in OPENERS else self.product()
            if self.peek().text in ("*", "/", "^"):
                raise self.error("end this integral with dx, to show where it ends", at)
        return Tree("integral", at, body, letter, lower, upper)

    def limits(
        self, relation: ranges.Relation, at: int
    ) -> tuple[str | None, Tree | None, Tree | None]:
        members, signs = relation
        if signs == [".."]:
            return None, members[0], members[1]
        if members[0].op == "name" and signs in ([], ["=", ".."]):
            return members[0].args[0], *(members[1:] or (None, None))
        raise self.error("an integral's limits are written t=0..x", at)
