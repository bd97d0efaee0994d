"""The words that the OEIS puts around a rule for T(n,k), and the name of a Riordan array."""

import re
from typing import NamedTuple

_ADJECTIVES = "irregular|number|square|rectangular|triangular|infinite|lower|symmetric|regular"
_NOUN = re.compile(
    rf"(?i)\b(?:(?:an?|the) )?(?:(?:{_ADJECTIVES})[ -])*(?:triangle|array|table|triangular)\b"
    r"(?: of (?:numbers|coefficients))?(?-i: [A-Z](?=[ ,:.]))?"
)
_UP, _DOWN = "ascending|upwards?|rising", "descending|downwards?|falling"
_WAY = f"(?:{_UP}|{_DOWN})"
_ORDER = re.compile(
    rf"(?i)\(?\b(?:as )?(?:read (?:{_WAY} )?)?by (?:{_WAY} )?(?:rows|anti-?diagonals)\b"
    rf"(?: {_WAY}\b| \({_WAY}\))?(?:\)(?=[\s.,:;]|$))?(?: of\b)?"
)
_LEADING_TO_A_RULE = re.compile(
    r"\b(?:(?:is |are )?(?:defined|given) (?:recursively )?(?:by|as)"
    r"(?: the (?:recurrence|formula))?|such that|in which|satisfying)\b"
)
# The T(n,k) of "T(n,k), 0 <= k <= n, where ...", which only introduces the name and its range.
_MENTION = re.compile(
    r"(?:^|(?<=[,;:.]))\s*([A-Za-z]\([a-z], ?[a-z]\))"
    r"(?=\s*(?:[,;:.]|$|(?:for|with|where)\b|\([^()]*[<>]))"
)
# "n, k >= 0" and "n or k < 0".
_TWO_LETTERS = re.compile(
    r"(?<![=<>] )(?<![=<>\w(+\-*/^])([a-z])(, ?| or | and )([a-z]) ?([<>]=? ?\d+)"
)
_LEFT_SIDE = re.compile(r"\b([A-Za-z])\((?:[^(),=]|\([^()]*\))+,(?:[^(),=]|\([^()]*\))+\)\s*=(?!=)")
_RIORDAN = re.compile(
    r"(?i)\W*(?:the )?(?P<inverse>inverse of (?:the )?)?(?P<kind>exponential |ordinary )?"
    r"riordan (?:array|matrix|triangle):? ?[(\[]"
)


class Wording(NamedTuple):
    """`text` is what is left to read, and `name` the T of its T(n,k), if it has a rule for one.

    `antidiagonals` is "ascending" or "descending" for a square array, or "either" if it is not
    said.
    """

    text: str
    name: str | None
    antidiagonals: str | None


def _both(match: re.Match[str]) -> str:
    first, join, second, bound = match.groups()
    return f"{first} {bound} {'or' if 'or' in join else 'and'} {second} {bound}"


def without_words(text: str) -> Wording:
    text, direction = " ".join(text.split()), None
    for said in (match[0].lower() for match in _ORDER.finditer(text)):
        if "anti" in said:
            direction = "ascending" if re.search(_UP, said) else "either"
            direction = "descending" if re.search(_DOWN, said) else direction
    if not direction and re.search(r"(?i)\b(?:square|rectangular) (?:array|table)", text):
        direction = "either"
    for pattern in (_ORDER, _NOUN, _LEADING_TO_A_RULE):
        text = pattern.sub(",", text)
    text = _TWO_LETTERS.sub(_both, re.sub(r"\b(or|and) if\b", r"\1", text))
    # A condition that ends in a colon is for the rule after it.
    text = re.sub(r", (?=(?:if|for) [^:=,;]*(?:[<>]=[^:=,;]*)*:)", "; ", text)
    text = re.sub(r"(?:\s*,)+", ",", text).strip(" ,.:;")
    name = rule[1] if (rule := _LEFT_SIDE.search(text)) else None
    if name and (mention := _MENTION.search(text)) and f"{mention[1][0]}(" in text[mention.end() :]:
        name = mention[1][0]
    return Wording(_MENTION.sub(r" \1 = \1", text).strip() if name else text, name, direction)


class RiordanName(NamedTuple):
    """`clauses` is what follows the brackets, such as the definition of a name within them."""

    g: str
    f: str
    exponential: bool
    inverse: bool
    clauses: str


def riordan_name(text: str) -> RiordanName | None:
    text = _ORDER.sub("", " ".join(text.split()))
    if (opening := _RIORDAN.match(text)) is None:
        return None
    depth, commas = 1, []
    for i, sign in enumerate(text[opening.end() :], opening.end()):
        depth += (sign in "([{") - (sign in ")]}")
        commas += [i] * (sign == "," and depth == 1)
        if not depth and len(commas) == 1:
            g, f, rest = text[opening.end() : commas[0]], text[commas[0] + 1 : i], text[i + 1 :]
            # Square brackets are the usual sign of an exponential array.
            kind = opening["kind"] or ("exponential " if opening[0].endswith("[") else "")
            exponential = kind.lower() == "exponential "
            return RiordanName(g, f, exponential, bool(opening["inverse"]), rest.strip(" ,.:;"))
    return None


def _has_indices(text: str) -> bool:
    """Whether its first head is such as T(n,k) or T(0,0), and not a function such as A(x,y)."""
    return bool(head := _LEFT_SIDE.search(text)) and not re.search(
        "[t-z]", head[0][1:] if head else ""
    )


def gives_entries(text: str) -> bool:
    """Whether it names a Riordan array or has a rule for T(n,k), and so is no generating
    function."""
    said = without_words(text)
    return bool(riordan_name(text) or (said.name and _has_indices(said.text)))
