"""What one word is, and whether a bracket after it makes a call or a product."""

from abc import ABC, abstractmethod

from flint import fmpq

from fps.errors import ParseError
from fps.expressions.tree import (
    Apply,
    Argument,
    Definition,
    Dummy,
    Expr,
    Index,
    NamedFunction,
    Parameter,
    Rational,
    Variable,
    varies,
)
from fps.notation import vocabulary
from fps.notation.names import heuristics
from fps.notation.names.mentions import mentions
from fps.notation.names.outline import Outline
from fps.notation.names.scope import Scope
from fps.notation.source import Source
from fps.notation.syntax import tree as syntax
from fps.notation.syntax.tree import Applied, Tree, Word


class Words(ABC):
    """A word is looked up in its scope, then among the text's own names, then the built-in ones."""

    def __init__(self, source: Source, outline: Outline) -> None:
        self.source, self.outline = source, outline
        self.variable = Variable(outline.variable)
        self.parameters = tuple(map(Parameter, outline.parameters))

    @abstractmethod
    def function(self, name: str) -> NamedFunction:
        """What a declared name stands for."""

    @abstractmethod
    def expression(self, tree: Tree, scope: Scope) -> Expr: ...

    def error(self, tree: Tree, message: str) -> ParseError:
        return self.source.error(tree.at, message)

    def declared(self, word: Word, scope: Scope) -> bool:
        return word.text in self.outline.declared and word.text not in scope.bound

    def builtin(self, word: Word, scope: Scope) -> str | None:
        text = word.text
        if text in scope.bound or text in self.outline.declared or text == self.variable.name:
            return None
        return self.outline.aliases.get(text) or vocabulary.builtin(text)

    def is_function(self, word: Word, scope: Scope) -> bool:
        """Whether it always takes arguments."""
        if self.declared(word, scope):
            return word.text not in self.outline.letterless
        foreign = word.text in self.outline.foreign and word.text not in scope.bound
        return (
            foreign or bool(self.source.cited(word.text)) or self.builtin(word, scope) is not None
        )

    def is_binomial(self, tree: Applied, scope: Scope) -> bool:
        if tree.word.text != "C" or len(tree.bracket.items) < 2 or "C" in scope.bound:
            return False
        return len(self.outline.declared.get("C", ())) != len(tree.bracket.items)

    def is_e(self, tree: Tree, scope: Scope) -> bool:
        word = syntax.plain_word(syntax.unbracketed(tree))
        taken = (*scope.bound, *self.outline.declared, self.variable.name)
        return word in ("e", "E") and word not in taken

    def letter(self, word: Word, scope: Scope) -> Expr:
        """A word that is no function."""
        text = word.text
        if text in scope.bound:
            return scope.bound[text]
        if text == self.variable.name and text not in self.outline.declared:
            return self.variable.replace(at=word.at)
        if text in self.outline.parameters:
            return Parameter(text, at=word.at)
        raise self.error(word, vocabulary.unknown_name(text))

    def is_call(self, tree: Applied, scope: Scope) -> bool:
        word = tree.word
        if self.is_binomial(tree, scope) or tree.bracket.only is None:
            return True
        if self.declared(word, scope):
            return self._is_call_of_own(tree, tree.bracket.only, scope)
        if word.primes or self.is_function(word, scope):
            return True
        match self.letter(word, scope), tree.bracket.only:
            case Parameter(), Word() | syntax.PowerSyntax(base=Word()):
                self.source.note(f"{word.text} is not defined, so {word.text}(...) is a product")
        return False

    def _is_call_of_own(self, tree: Applied, inside: Tree, scope: Scope) -> bool:
        """A series without letters, such as C = 1 + x*C^2, is called where only that makes sense of
        the brackets, and multiplies where a call would have no meaning."""
        name, summed = tree.word.text, isinstance(inside, syntax.SumSyntax)
        function = self.function(name)
        if not function.letters:
            return False
        lettered = name not in self.outline.letterless
        if tree.word.primes and lettered or isinstance(inside, syntax.Numeral | Word):
            return True
        argument = self.expression(inside, scope)
        origin = heuristics.at_origin(argument, series=fmpq())
        bare = self._bare_series(inside)
        if lettered:
            doubt = bool(origin) and summed and name in bare
        elif not origin and not summed:
            doubt = False
        elif isinstance(function, Definition) and heuristics.is_polynomial(function.body):
            doubt = summed or not varies(argument)
        elif not summed and not argument.free and origin is not None and origin > 0:
            doubt = False
        elif origin or (bare and not self._holds_variable(inside)) or not varies(argument):
            self.source.detail(f"{name}(...) at column {tree.at + 1} is a product")
            return False
        else:
            doubt = True
        if doubt:
            raise self.error(
                tree,
                f"{name}(...) may be a call or a product; write {name}*(...) for the product, or "
                f"write {name}({self.variable.name}) wherever {name} stands alone",
            )
        if not lettered:
            self.source.detail(f"{name}(...) at column {tree.at + 1} is a call")
        return True

    def _bare_series(self, tree: Tree) -> set[str]:
        bare = {m.text for m in mentions(tree) if not m.bracket} & self.outline.declared.keys()
        return {name for name in bare if self.function(name).letters}

    def _holds_variable(self, tree: Tree) -> bool:
        return any(mention.text == self.variable.name for mention in mentions(tree))

    def check_exponent(self, base: Tree, exponent: Tree, following: Word, scope: Scope) -> None:
        """Refuse x^2n and e^xt, where the letter that follows might belong to the exponent."""
        if not following.glued or not isinstance(exponent, syntax.Numeral | Word):
            return
        if len(following.text) > 1 or self.is_function(following, scope):
            return
        if self.is_e(following, scope) or self.is_e(exponent, scope):
            return
        first, second = self.expression(exponent, scope), self.expression(following, scope)
        if isinstance(second, Apply) and varies(second):
            return
        counts = [self._counts(part) for part in (first, second)]
        if counts[1] or not counts[0] or self.is_e(base, scope):
            raise self.error(exponent, "this exponent is ambiguous; put it in brackets, or write *")

    def _counts(self, tree: Expr) -> bool:
        """Whether a number or letter is of the kind that counts: the n of x^n, not the x of e^x."""
        match tree:
            case Argument(name):
                return name not in vocabulary.USUAL_LETTERS
            case Variable() | Parameter() | Dummy():
                return False
        return isinstance(tree, Rational | Apply) or any(isinstance(s, Index) for s in tree.free)
