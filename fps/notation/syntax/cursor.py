"""A place in a list of tokens."""

from collections.abc import Iterator

from fps.errors import LimitError, ParseError
from fps.notation.source import Source
from fps.notation.syntax.tokens import CLOSERS, OPENERS, Token
from fps.notation.syntax.words import partners
from fps.notation.vocabulary import QUOTED_WORD

# Trees are walked recursively, so their depth has to fit Python's stack.
DEEPEST = 100


def check_depth(depth: int) -> None:
    if depth > DEEPEST:
        raise LimitError(f"the formula is nested more than {DEEPEST} levels deep")


class Cursor:
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source, self.tokens, self.closes = source, tokens, partners(tokens)
        self.place = self.depth = 0

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def next(self) -> Token:
        token = self.peek()
        self.place += 1
        return token

    def accept(self, *texts: str) -> str | None:
        return self.next().text if self.peek().text in texts else None

    def glued(self) -> bool:
        """Whether the next token touches a number or name before it."""
        last = self.peek(-1)
        return (
            self.place > 0
            and last.kind in ("number", "name")
            and last.at + len(last.text) == self.peek().at
        )

    def past(self, ahead: int) -> int:
        """How far ahead the token after this one is, where a whole bracket counts as one."""
        return self.closes.get(self.place + ahead, self.place + ahead) + 1 - self.place

    def level(self, ahead: int) -> Iterator[int]:
        """How far ahead each token is from there to the closing bracket, outside inner brackets."""
        while self.peek(ahead).kind != "end" and self.peek(ahead).text not in CLOSERS:
            yield ahead
            ahead = self.past(ahead)

    def deeper(self, levels: int) -> None:
        self.depth += levels
        check_depth(self.depth)

    def error(self, message: str, at: int | None = None) -> ParseError:
        return self.source.error(self.peek().at if at is None else at, message)

    def unexpected(self, wanted: str) -> ParseError:
        token = self.peek()
        if token.text in ("...", ".."):
            return self.error("'...' leaves the pattern to be guessed; write a Sum_ or a Product_")
        seen = f"found {token.text[:QUOTED_WORD]!r}" if token.kind != "end" else "the formula ends"
        return self.error(f"expected {wanted}, but {seen}")

    def close(self, opener: Token) -> None:
        if not self.accept(OPENERS[opener.text]):
            raise self.unexpected(f"{OPENERS[opener.text]!r} to close column {opener.at + 1}")
