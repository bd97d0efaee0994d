"""Which words of a text are functions, and which are letters run together.

x(1+x) is a product and A(1+x) is not, so this has to be known before the grammar starts.
"""

from collections.abc import Mapping

from fps.notation import vocabulary
from fps.notation.tokens import CLOSERS, OPENERS, Token
from fps.notation.vocabulary import USUAL_LETTERS, builtin
from fps.series.functions import ELEMENTARY


def is_differential(word: str) -> bool:
    return len(word) == 2 and word[0] == "d" and word[1] in USUAL_LETTERS


def _reserved(word: str) -> bool:
    return bool(
        builtin(word)
        or word.lower() in vocabulary.BINDERS
        or word in vocabulary.CONNECTIVES
        or word in vocabulary.INFINITY
        or is_differential(word)
    )


class Symbols:
    def __init__(self, tokens: list[Token], aliases: Mapping[str, str], given: set[str]) -> None:
        self.aliases = dict(aliases)
        self.tokens = tokens
        self._partner, self._nested = _brackets(tokens)
        self.defined = {t.text for i, t in enumerate(tokens) if self._is_head(i)} | given
        letters = {t.text for t in tokens if t.kind == "name" and len(t.text) == 1}
        letters |= USUAL_LETTERS | given
        self.tokens = [part for token in tokens for part in self._split(token, letters)]
        self._partner, self._nested = _brackets(self.tokens)
        names = {token.text for token in self.tokens if token.kind == "name"}
        if "f" not in self.defined and names & {"psi", "chi"}:
            self.aliases.setdefault("f", "ramanujan_f")
        self.functions = self._functions()

    def _text(self, i: int) -> str:
        return self.tokens[i].text if 0 <= i < len(self.tokens) else ""

    def _takes_letters(self, i: int) -> bool:
        """Whether the name at i is followed by (x) or (x, y)."""
        end = self._partner.get(i + 1, 0)
        if not i + 2 < end <= i + 9:
            return False
        inside = self.tokens[i + 2 : end]
        return all(t.kind == "name" and len(t.text) == 1 for t in inside[::2]) and all(
            t.text == "," for t in inside[1::2]
        )

    def _is_head(self, i: int) -> bool:
        """Whether a clause starts here with "name =" or "name(letters) =", outside all brackets."""
        if self.tokens[i].kind != "name":
            return False
        if self._text(i - 1) not in ("", ",", ";", "where", "with", "and", "for", "Here"):
            return False
        after = self._partner[i + 1] + 1 if self._takes_letters(i) else i + 1
        return self._text(after) == "=" and i not in self._nested

    def _split(self, token: Token, letters: frozenset[str] | set[str]) -> list[Token]:
        """tzG as t z G, xexp as x exp, and sinx as sin x."""
        word = token.text
        if token.kind != "name" or len(word) < 2 or word in self.defined or _reserved(word):
            return [token]
        parts: list[str] = []
        if len(word) <= 4 and len(set(word)) == len(word) and set(word) <= letters:
            parts = list(word) if word not in _ENGLISH else []
        elif word[0] in USUAL_LETTERS and (word[1:] in ELEMENTARY or word[1:] == "e"):
            parts = [word[0], word[1:]]
        elif word[-1] in USUAL_LETTERS and word[:-1] in ELEMENTARY:
            parts = [word[:-1], word[-1]]
        starts = [token.at + len("".join(parts[:i])) for i in range(len(parts))]
        return [Token("name", part, at) for part, at in zip(parts, starts)] or [token]

    def _functions(self) -> set[str]:
        applied: set[str] = set()
        bare, certain = set(), set(self.aliases)
        for i, (kind, word, _) in enumerate(self.tokens):
            if kind != "name" or (word == "C" and self.has_comma(i + 1)):
                continue
            declared = self._is_head(i) and self._takes_letters(i)
            known = word not in self.defined and word != "C" and builtin(word)
            if declared or known or self._text(i + 1) == "'":
                certain.add(word)
            elif self._text(i + 1) not in OPENERS:
                bare.add(word)
            elif word not in USUAL_LETTERS and (len(word) == 1 or vocabulary.is_entry(word)):
                (certain if self._takes_letters(i) else applied).add(word)
        return certain | (applied - bare)

    def meaning(self, word: str) -> str:
        """A function's name in trees: the text's own definition comes before a built-in one."""
        if word in self.defined and word != "C":
            return f"{word}:" if builtin(word) else word
        return self.aliases.get(word) or (word if word == "C" else builtin(word)) or word

    def is_letter(self, word: str) -> bool:
        return len(word) == 1 and word not in self.functions

    def is_plain(self, word: str) -> bool:
        return len(word) == 1 or word in self.defined or word in vocabulary.INFINITY

    def has_comma(self, i: int) -> bool:
        """Whether the bracket that opens at i holds a comma at its own level."""
        return i in self._partner and any(self._text(j) == "," for j in self._level(i + 1))

    def differential_ahead(self, i: int) -> bool:
        """Whether dx comes before this level of brackets ends, or the clause does."""
        for j in self._level(i):
            if self._text(j) in ("=", ","):
                break
            if is_differential(self._text(j)) and self._text(j - 1) != "/":
                return True
        return False

    def call_after_power(self, i: int, name: str) -> bool:
        """Whether the ^ at i is that of sin^2(x) or sin^2 x."""
        after = self._partner.get(i + 1, i + 1 + (self._text(i + 1) == "-")) + 1
        return self._text(after) in OPENERS or name in ELEMENTARY

    def _level(self, i: int) -> list[int]:
        found = []
        while i < len(self.tokens) and self._text(i) not in CLOSERS:
            found.append(i)
            i = self._partner.get(i, i) + 1
        return found


_ENGLISH = frozenset(
    {"at", "it", "is", "of", "on", "or", "an", "as", "by", "if", "the", "mod", "Pi"}
)


def _brackets(tokens: list[Token]) -> tuple[dict[int, int], set[int]]:
    """Where each opening bracket closes, and which tokens lie inside brackets."""
    partner, nested, stack = {}, set(), []
    for i, token in enumerate(tokens):
        if token.text in OPENERS:
            stack.append(i)
        elif token.text in CLOSERS and stack:
            partner[stack.pop()] = i
        elif stack:
            nested.add(i)
    return partner, nested
