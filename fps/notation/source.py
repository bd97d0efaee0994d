"""The text being read, and what has been assumed about it."""

from dataclasses import dataclass, field

from fps.errors import ParseError
from fps.notation.citations import Citations, Cited

# A message quotes so many characters, taken from a window in which runs of spaces are closed up.
_QUOTED, _WINDOW = 24, 200


def fault(text: str, at: int, message: str) -> ParseError:
    """An error that points at a place in the text."""
    rest = " ".join(text[at : at + _WINDOW].split())
    place = f"at {rest[:_QUOTED] + '...' * (len(rest) > _QUOTED)!r}" if rest else "at the end"
    return ParseError(f"{message} (column {at + 1}, {place})", at)


@dataclass
class Source:
    """`notes` are choices that a reader could have made otherwise, and the command prints them.
    `details` follow from the rules of the notation, and only an explanation lists them."""

    text: str
    notes: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    citations: Citations | None = None

    def cited(self, word: str) -> Cited | None:
        return self.citations(word) if self.citations else None

    def error(self, at: int, message: str) -> ParseError:
        return fault(self.text, at, message)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def detail(self, message: str) -> None:
        if message not in self.details:
            self.details.append(message)
