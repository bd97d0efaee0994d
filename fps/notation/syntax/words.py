"""Where one word ends and the next begins: tzG is three, and dx is none."""

from fps.notation import vocabulary
from fps.notation.source import Source
from fps.notation.syntax.tokens import CLOSERS, OPENERS, Token
from fps.notation.vocabulary import USUAL_LETTERS, builtin
from fps.series.functions import ELEMENTARY

# Short words that are never taken for a product of their letters.
_ENGLISH = frozenset(
    {
        "at",
        "it",
        "is",
        "of",
        "on",
        "or",
        "an",
        "as",
        "by",
        "if",
        "the",
        "mod",
        "Pi",
        "then",
    }
)
# A longer word is more likely a name or English than a product of letters.
_MOST_LETTERS = 4
_CLAUSE_STARTS = ("", ",", ";", "where", "with", "and", "for", "Here")


def is_reserved(word: str) -> bool:
    return bool(
        builtin(word)
        or word.lower() in vocabulary.BINDERS
        or word in vocabulary.CONNECTIVES
        or word in vocabulary.INFINITY
    )


def partners(tokens: list[Token]) -> dict[int, int]:
    """Where each opening bracket closes."""
    closes, stack = {}, []
    for i, token in enumerate(tokens):
        if token.text in OPENERS:
            stack.append(i)
        elif token.text in CLOSERS and stack:
            closes[stack.pop()] = i
    return closes


def heads(tokens: list[Token]) -> set[str]:
    """The words that open a clause as "word =" or "word(...) =". They are never taken apart."""
    closes, names, i = partners(tokens), set(), 0
    while i < len(tokens) - 1:
        if tokens[i].kind == "name" and (tokens[i - 1].text if i else "") in _CLAUSE_STARTS:
            end = closes.get(i + 1, i)
            inside = [token.text for token in tokens[i + 2 : end]]
            if tokens[end + 1].text == "=" and all(t.isalpha() or t == "," for t in inside):
                names.add(tokens[i].text)
        i = closes.get(i, i) + 1
    return names


def separate(tokens: list[Token], given: set[str], source: Source) -> list[Token]:
    """The tokens with run-together names split, and with dx marked as a differential.

    `given` are letters that the caller or the prose has named.
    """
    whole = heads(tokens)
    letters = {token.text for token in tokens if token.kind == "name" and len(token.text) == 1}
    letters |= USUAL_LETTERS | given
    texts = [token.text for token in tokens]
    # The letters that may follow a d: also that of Integral_{s=...}.
    running = USUAL_LETTERS | {
        texts[i + 3]
        for i in range(len(texts) - 3)
        if vocabulary.BINDERS.get(texts[i].lower()) == "integral" and texts[i + 1] == "_"
    }
    separated = []
    for i, token in enumerate(tokens):
        word = token.text
        if token.kind != "name" or len(word) < 2 or word in whole or is_reserved(word):
            separated.append(token)
        elif (
            len(word) == 2
            and word[0] == "d"
            and (word[1] in running or (word[1].isalpha() and _after_leibniz_d(texts, i)))
        ):
            separated.append(token._replace(kind="differential"))
        elif parts := _parts(word, letters):
            source.detail(f"{word} is read as {' '.join(parts)}")
            starts = [token.at + len("".join(parts[:j])) for j in range(len(parts))]
            separated += [Token("name", part, at) for part, at in zip(parts, starts)]
        else:
            separated.append(token)
    return separated


def _after_leibniz_d(texts: list[str], i: int) -> bool:
    """Whether d/, d^n/ or d^(...)/ comes just before place i."""
    if texts[i - 1 : i] != ["/"] or i < 2:
        return False
    start, depth = i - 2, 0
    while (depth := depth + (texts[start] in CLOSERS) - (texts[start] in OPENERS)) > 0 and start:
        start -= 1
    return texts[i - 2] == "d" or texts[max(start - 2, 0) : start] == ["d", "^"]


def _parts(word: str, letters: set[str]) -> list[str]:
    """tzG as t z G, xexp as x exp, and sinx as sin x."""
    if len(word) <= _MOST_LETTERS and len(set(word)) == len(word) and set(word) <= letters:
        return [] if word in _ENGLISH else list(word)
    if word[0] in USUAL_LETTERS and (word[1:] in ELEMENTARY or word[1:] == "e"):
        return [word[0], word[1:]]
    if word[-1] in USUAL_LETTERS and word[:-1] in ELEMENTARY:
        return [word[:-1], word[-1]]
    return []
