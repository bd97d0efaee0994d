"""Cutting a formula into numbers, names and signs, whatever a paste has brought along."""

import re
import unicodedata
from typing import NamedTuple

from fps.notation.source import fault
from fps.notation.vocabulary import QUOTED_WORD


class Token(NamedTuple):
    """`kind` is number, name, differential, sign or end. `at` is the index in the original text."""

    kind: str
    text: str
    at: int


_SIGNS = {
    "**": "^", ":=": "=", ": =": "=",
    "==": "=", "≥": ">=", "⩾": ">=", "≤": "<=", "⩽": "<=", "…": "...",
    "⋯": "...", "″": "''", "∈": "in", "!=": "<>", "≠": "<>", "≡": "=", "∣": "|",
    **dict.fromkeys("−–—‐‑‒﹣", "-"), **dict.fromkeys("·×⋅∗•∙", "*"), **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("′’", "'"), "ˆ": "^",
}  # fmt: skip
_WORDS = {
    "θ": "theta", "ϑ": "theta", "φ": "phi", "ϕ": "phi", "ψ": "psi", "χ": "chi", "η": "eta",
    "σ": "sigma", "τ": "tau", "μ": "mu", "µ": "mu", "λ": "lambda", "π": "Pi", "Σ": "Sum",
    "∑": "Sum", "Π": "Product", "∏": "Product", "∫": "Integral", "∞": "oo", "√": "sqrt", "ℤ": "Z",
}  # fmt: skip
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᵐʲˣ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉"

_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b-\u200d\u2060-\u2062\ufeff]+)
    |(?P<decimal>[0-9]*(?<!\.)\.[0-9]+|[0-9]+[eE]\+?[0-9]+(?![\w^]))
    |(?P<name>(?:[0-9]_?F_?[0-9](?=\s*[(\[])|(?i:series_reversion|integral(?=_))
        |(?i:bessel_[ij](?:_[0-9]+)?|elliptic_[ke]c?|q_pochhammer)(?![A-Za-z])|[Hh]ypergeometric[0-9]F[0-9]
        |(?:[A-Za-z]+[0-9]*|[θϑσ])(?:_[0-9]+|_\{{[0-9]+\}}|[{_LOWERED}]+)?))
    |(?P<number>[0-9]+)
    |(?P<raised>[{_RAISED}]+)
    |(?P<sign>\.\.\.|\.\.|\*\*|:\ ?=|==|>=|<=|<>|(?<=\s)!=|[-+*/^!()\[\]{{}},;:=<>|_'.])
    |(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)

OPENERS = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(OPENERS.values())


def tokenize(text: str, original: str) -> list[Token]:
    """`text` is `original` with the prose blanked out, so that positions agree."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, word, at = match.lastgroup or "", match[0], match.start()
        if kind == "decimal":
            message = f"{word[:QUOTED_WORD]} may be rounded; write an integer or a fraction"
            raise fault(original, at, message)
        if kind == "raised":
            inner = tokenize(unicodedata.normalize("NFKC", word), original)[:-1]
            tokens += [Token("sign", "^", at), Token("sign", "(", at)]
            tokens += [*(token._replace(at=at) for token in inner), Token("sign", ")", at)]
        elif kind == "name":
            word = re.sub(f"(?=[{_LOWERED}])(?<![{_LOWERED}])", "_", word)
            word = unicodedata.normalize("NFKC", _WORDS.get(word[0], word[0]) + word[1:])
            tokens.append(Token(kind, re.sub("[{}]", "", word), at))
        elif kind in ("number", "sign"):
            tokens.append(Token(kind, _SIGNS.get(word, word), at))
        elif kind == "other":
            tokens += _unusual(word, at, original)
    return [*_with_inequalities(tokens), Token("end", "", len(text.rstrip()))]


# The words that open a condition, and those that end one.
_CONDITIONAL, _ENDING = ("if", "for", "when"), (",", ";", ":", "where", "then")


def _with_inequalities(tokens: list[Token]) -> list[Token]:
    """An unspaced != is a factorial and an equals sign only where an equation can stand: outside
    brackets, and not in a condition."""
    merged: list[Token] = []
    depth, in_condition = 0, False
    for token in tokens:
        if token.text == "=" and merged and merged[-1][1:] == ("!", token.at - 1):
            lone = len(merged) > 2 and merged[-3].text in (",", ";") and merged[-2].kind == "name"
            if depth or in_condition or lone:
                merged[-1] = Token("sign", "<>", token.at - 1)
                continue
        depth += (token.text in OPENERS) - (token.text in CLOSERS)
        if not depth and (word := token.text.lower()) in (*_CONDITIONAL, *_ENDING):
            in_condition = word in _CONDITIONAL
        merged.append(token)
    return merged


def _unusual(character: str, at: int, original: str) -> list[Token]:
    if character in _WORDS or character == "∈":
        return [Token("name", _WORDS.get(character, "in"), at)]
    if character in _SIGNS:
        sign = _SIGNS[character]
        return [Token("sign", "'", at)] * 2 if sign == "''" else [Token("sign", sign, at)]
    # Mathematical italics, full-width forms and fractions such as ½ have plain equivalents.
    plain = unicodedata.normalize("NFKC", character)
    if "⁄" in plain and original[at - 1 : at].isdigit():
        raise fault(original, at, "a mixed number is ambiguous; write a fraction")
    if plain == character or plain.isdigit() or not plain.replace("⁄", "").isascii():
        raise fault(original, at, f"unexpected character {character!r}")
    plain = f"({plain})" if "⁄" in plain else plain
    return [token._replace(at=at) for token in tokenize(plain, original)[:-1]]
