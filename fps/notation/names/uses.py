"""Uses of the functions that a text defines."""

from functools import cached_property, partial

from fps.basics.switch import was_stored
from fps.expressions.tree import (
    Apply,
    Argument,
    Diff,
    Dummy,
    Expr,
    NamedFunction,
    NamedSequence,
    Parameter,
    Tail,
    Unknown,
    Variable,
    number,
    varies,
)
from fps.notation.names import heuristics
from fps.notation.names.builtins import Item
from fps.notation.names.program import CitedSeries
from fps.notation.names.scope import Scope
from fps.notation.names.words import Words
from fps.notation.syntax.tree import Word
from fps.notation.vocabulary import USUAL_LETTERS


class Uses(Words):
    @cached_property
    def _cited(self) -> dict[tuple[str, int], NamedFunction]:
        return {}

    def bare_use(self, word: Word, scope: Scope) -> Expr:
        """A function on its own stands for its value at its letters."""
        function, name = self.function(word.text), word.text
        dummies = [symbol.name for symbol in scope.symbols() if isinstance(symbol, Dummy)]
        arguments: list[Item] = []
        for i, letter in enumerate(function.letters):
            if isinstance(letter, Argument) and letter.name in scope.bound:
                arguments.append(scope.bound[letter.name])
            elif i != function.series_place:
                arguments.append(self.letter(Word(word.at, letter.name), scope))
            elif dummies and (isinstance(function, Unknown) or self.outline.declared[name]):
                options = f"{name}({dummies[-1]}) or {name}({self.variable.name})"
                raise self.error(word, f"{name} may mean {options}; write which")
            elif isinstance(letter, Variable) or self.variable not in function.free:
                arguments.append(self.variable.replace(at=word.at))
            else:
                raise self.error(word, f"{name} needs a value for {letter.name}")
        return self.use(word, arguments, scope)

    def use(self, word: Word, items: list[Item], scope: Scope) -> Expr:
        function, at = self.function(word.text), word.at
        arguments = tuple(item for item in items if isinstance(item, Expr))
        if not len(items) == len(arguments) == len(function.letters) or word.subscript:
            count = len(function.letters)
            raise self.error(word, f"{word.text} is defined with {count} argument(s)")
        if word.primes and isinstance(function, NamedSequence) and not was_stored():
            raise self.error(word, f"{word.text} is a sequence, which has no derivative")
        if Tail(word.text) in function.free:
            return Tail(word.text, at=at)
        if isinstance(function, Unknown):
            self._check_argument(word, function, arguments[function.series_place])
        else:
            self._check_capture(word, function, scope)
        if word.primes and not arguments:
            return Diff(Apply(function, (), at=at), self.variable, number(word.primes, at), at=at)
        return Apply(function, arguments, word.primes, at=at)

    def citation(self, word: Word, items: list[Item] | None) -> Expr:
        """An entry gives its terms at an index, and its generating function at a series."""
        cited, name = self.source.cited(word.text), word.text
        given = [self.variable.replace(at=word.at)] if items is None else items
        arguments = tuple(item for item in given if isinstance(item, Expr))
        if cited is None or not arguments or (items is None and name[0] == "A"):
            raise self.error(word, f"write {name}(n) for a term, or {name}(x) for its g.f.")
        letters = (Argument("n"),) * len(arguments)
        usual = any(
            isinstance(need, Argument) and need.name in USUAL_LETTERS for need in arguments[0].free
        )
        if len(given) == 1 and (name[0] != "A" or varies(arguments[0]) or usual):
            self.source.detail(
                f"{name}(...) is the {'e' if name[0] == 'e' else 'o'}.g.f. of {cited.number}"
            )
            quoted = CitedSeries(name, letters, frozenset(), partial(cited.series, name[0] == "e"))
            return Apply(
                self._cited.setdefault((name, 0), quoted), arguments, word.primes, at=word.at
            )
        if (
            len(given) != len(arguments)
            or len(given) > 1 + ("tabl" in cited.keywords)
            or word.primes
            or name[0] != "A"
        ):
            raise self.error(
                word, f"{name} takes one index, or two if the data says that it is a triangle"
            )
        listed = NamedSequence(name, letters, frozenset(), cited)
        return Apply(self._cited.setdefault((name, len(given)), listed), arguments, at=word.at)

    def _check_argument(self, word: Word, unknown: Unknown, argument: Expr) -> None:
        """An unknown is a power series, so it has no value at 1, at k or at x + 1."""
        if not heuristics.at_origin(argument):
            return
        name = word.text
        if self.variable in unknown.letters and varies(argument) and self.variable.name != "n":
            raise self.error(
                word,
                f"the unknown series {name} is taken at an argument with a constant term, and fps "
                f"cannot solve for that; expand about a point where the argument is 0",
            )
        raise self.error(
            word,
            f"{name} is taken at an index or a number, as in a recurrence, and fps cannot read "
            f"that within a generating function; give the recurrence alone, "
            f"or {name}(k) by {name}(k+1) alone",
        )

    def _check_capture(self, word: Word, function: NamedFunction, scope: Scope) -> None:
        """In f(t) = t*B, where B = 1 + t, the two t's are different, which may not be meant."""
        for symbol in scope.symbols():
            if not isinstance(symbol, Argument | Dummy):
                continue
            if Parameter(symbol.name) in function.free:
                if symbol.name not in self.outline.of_the_formula:
                    raise self.error(
                        word,
                        f"the {symbol.name} in {word.text} may be a parameter, or the "
                        f"{symbol.name} that is bound here; write {word.text}({symbol.name})",
                    )
                self.source.note(f"the {symbol.name} in {word.text} is always the parameter")
