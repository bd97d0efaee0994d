"""Entries, from the files in which people have them."""

import json
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from flint import fmpz

from fps.errors import ParseError
from fps.settings import check_memory
from fps.term_files.reading import decoded

Report = Callable[[str], None]

# "%N A000045 Fibonacci numbers."
_FIELD = re.compile(r"%([A-Za-z])\s+(A\d{6})(?:\s(.*))?")
# The site's "internal" page has the number once, as a heading, and not on each line: "%S 0,1,1"
_BARE_FIELD = re.compile(r"%([A-Za-z])(?:\s+(.*))?")
# "A000045 Fibonacci numbers."
_HEADING = re.compile(r"A\d{6}\b(?!\s*,)")
# A line of stripped.gz: "A000045 ,0,1,1,2,"
_STRIPPED = re.compile(r"(A\d{6})\s*,(.*)")
# "1,-2,3"
_TERMS = re.compile(r"(?:-?[0-9]+(?:,-?[0-9]+)*)?")
# "0", or with the place of the first term above 1 in size, "0,4"
_OFFSET = re.compile(r"\s*(-?[0-9]{1,100})\s*(?:,\s*-?[0-9]+\s*)?")
# A damaged line that may hold terms or the offset: "%T 5,8", "13,21,"
_VITAL = re.compile(r"%[S-XO]|[-,0-9]+$")
# What surrounds an entry's lines when they are saved from the site: "Showing 1-1 of 1"
_WRAPPING = re.compile(r"#|Search: |Showing \d|No results")
# The start of the site's JSON: "[{", or "null" for no results
_JSON = re.compile(r"\s*(?:[\[{]|null\s*$)")
# An A-number, the start of a %I or %S line, or the key of a JSON record
_SIGN_OF_ENTRIES = re.compile(rb'A\d{6}|%[IS] |"number"')
# A line with its end, which may be CR, LF or both
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")

# Files are read by the megabyte, and given up after so many in a row without a sign of an entry.
_CHUNK, _MOST_BARREN = 2**20, 4

# A guard against gzip bombs. Real entries pack to a tenth at best.
_MOST_PACKING = 100

# A file is given up after so many lines or records in a row that are no part of an entry.
_MOST_JUNK = 10_000

# Python's int refuses over 4300 digits, so terms from this length on go through FLINT.
_LONG_TERM = 4000

# A guard against JSON that would fill the memory with empty lists: records take more characters
# than this for each bracket.
_LENGTH_PER_BRACKET = 20


@dataclass(frozen=True)
class Entry:
    """One sequence of the OEIS, as `read_entries` gives it.

    Attributes:
        number: Its A-number.
        terms: The terms that it lists.
        offset: The index of the first term, or None if the file does not give it.
        name: The text of its %N line.
        formulas: The texts of its %F lines.
        keywords: Those of its %K line, such as "tabl" for a triangle.

    >>> entry = Entry("A000290", [0, 1, 4, 9, 16, 25], offset=0, formulas=["a(n) = n^2."])
    >>> fps.oeis.check(entry)[0].outcome()
    'agrees on 6 terms'
    """

    number: str
    terms: list[int]
    offset: int | None = None
    name: str = ""
    formulas: list[str] = field(default_factory=list)
    keywords: list[str] = field(default_factory=list)


class DamagedEntry(UserWarning):
    """An entry that was left out."""


def integers(text: str) -> list[int]:
    """The integers, of any length, in a text with commas between them."""
    return [int(t) if len(t) < _LONG_TERM else int(fmpz(t)) for t in text.split(",") if t]


def _terms(text: str) -> list[int]:
    text = re.sub(r"\s*,\s*", ",", text.strip().replace("−", "-")).strip(",")
    if not _TERMS.fullmatch(text):
        culprit = next((t for t in text.split(",") if not t or not _TERMS.fullmatch(t)), text)
        raise ParseError(f"{culprit[:30]!r} is not a term")
    return integers(text)


def _offset(text: str) -> int:
    if (match := _OFFSET.fullmatch(text.replace("−", "-"))) is None:
        raise ParseError(f"{text[:30]!r} is not an offset")
    return int(match[1])


class _Draft:
    """The lines of one entry so far."""

    def __init__(self, number: str, line: int) -> None:
        self.number, self.line, self.fault = number, line, ""
        self.texts: dict[str, list[str]] = {}
        self.terms: dict[str, list[int]] = {}

    def take(self, kind: str, text: str, line: int) -> None:
        try:
            if kind in "STUVWXO" and kind in self.texts:
                raise ParseError(f"this is a second %{kind} line")
            if kind in "STUVWX":
                self.terms[kind] = _terms(text)
            elif kind == "O":
                _offset(text)
        except ParseError as error:
            self.spoil(line, str(error))
        self.texts.setdefault(kind, []).append(text)

    def spoil(self, line: int, fault: str) -> None:
        if not self.fault:
            self.line, self.fault = line, fault

    def entry(self) -> Entry | None:
        # Old files have the terms twice: without their signs, and then with them.
        kinds = "VWX" if "V" in self.terms else "STU"
        present = "".join(kind for kind in kinds if kind in self.terms)
        if not present or not kinds.startswith(present):
            self.spoil(self.line, f"it has no %{next(k for k in kinds if k not in present)} line")
        if self.fault:
            return None
        offset = _offset(self.texts["O"][0]) if "O" in self.texts else None
        name, keywords = (" ".join(self.texts.get(kind, ())) for kind in "NK")
        terms = [term for kind in present for term in self.terms[kind]]
        return Entry(
            self.number, terms, offset, name, self.texts.get("F", []), re.findall(r"\w+", keywords)
        )


def _from_lines(lines: Iterable[str], report: Report) -> Iterator[Entry]:
    def drafts() -> Iterator[_Draft]:
        draft, heading, bare, last = None, "A000000", False, 0
        for number, line in enumerate((line.strip().lstrip("\ufeff") for line in lines), 1):
            field = _BARE_FIELD.fullmatch(line)
            if field and (field[1] == "I" or draft is None):
                bare = field[1] in "IS" and not re.match(r"A\d", field[2] or "")
            if field and bare:
                kind, name, text = field[1], heading, field[2] or ""
            elif match := _FIELD.fullmatch(line):
                kind, name, text = match[1], match[2], match[3] or ""
            elif match := _STRIPPED.fullmatch(line):
                kind, name, text = "S", match[1], match[2]
            elif number - last > _MOST_JUNK:
                yield from [draft] if draft else []
                raise ParseError(f"line {number}: over {_MOST_JUNK:,} lines in a row hold no entry")
            elif (match := _HEADING.match(line)) and (bare or draft is None):
                heading = match[0]
                continue
            else:
                if line.strip("\x1a") and not _WRAPPING.match(line):
                    fault = f"{line[:30]!r} is no line of an entry"
                    # What may be a part of the terms or the offset must not just be skipped.
                    if draft and _VITAL.match(line):
                        draft.spoil(number, fault)
                    else:
                        report(f"line {number}: {fault}")
                continue
            last = number
            if draft is None or name != draft.number or (kind == "I" and "I" in draft.texts):
                yield from [draft] if draft else []
                draft = _Draft(name, number)
            draft.take(kind, text, number)
        yield from [draft] if draft else []

    for draft in drafts():
        if entry := draft.entry():
            yield entry
        else:
            report(f"line {draft.line}: {draft.number} is left out, since {draft.fault}")


def _from_record(record: Any) -> Entry:
    if (
        not isinstance(record, dict)
        or type(record.get("number")) is not int
        or not isinstance(record.get("data"), str)
    ):
        raise ParseError("it lacks a number or data")
    name, keywords = record.get("name") or "", record.get("keyword") or ""
    formulas = record.get("formula") or []
    if not isinstance(formulas, list) or not all(
        isinstance(text, str) for text in (name, keywords, *formulas)
    ):
        raise ParseError("its name, keywords or formulas are not text")
    offset = None if record.get("offset") is None else _offset(str(record["offset"]))
    number, terms = f"A{record['number']:06}", _terms(record["data"])
    return Entry(number, terms, offset, name, formulas, re.findall(r"\w+", keywords))


def _from_json(text: str, report: Report) -> Iterator[Entry]:
    if len(text) > _CHUNK and text.count("[") + text.count("{") > len(text) // _LENGTH_PER_BRACKET:
        raise ParseError("this JSON is nearly all brackets, as no entries are")
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ParseError(f"line {getattr(error, 'lineno', 1)}: the JSON is damaged") from None
    records = records.get("results", [records]) if isinstance(records, dict) else records

    @cache
    def starts() -> list[int]:
        """The line of each record, which only a damaged one needs."""
        places = re.finditer(r'(?<!\\)"number"', text[: 10**6])
        return [text.count("\n", 0, match.start()) + 1 for match in places]

    last = 0
    for place, record in enumerate(records if isinstance(records, list) else ()):
        try:
            yield _from_record(record)
            last = place
        except ParseError as error:
            if place - last > _MOST_JUNK:
                raise ParseError(f"over {_MOST_JUNK:,} results in a row are no entries") from None
            where = f"line {starts()[place]}: " if len(starts()) == len(records) else ""
            report(f"{where}result {place + 1} is left out, since {error}")


def _unpacked(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A gzip stream, which may have several members, in pieces of bounded size."""
    stream, packed, size = zlib.decompressobj(wbits=31), 0, 0
    try:
        for rest in chunks:
            packed += len(rest)
            while rest := rest.lstrip(b"\0") if stream.eof else rest:
                stream = zlib.decompressobj(wbits=31) if stream.eof else stream
                yield (piece := stream.decompress(rest, _CHUNK))
                rest = stream.unused_data if stream.eof else stream.unconsumed_tail
                if (size := size + len(piece)) > max(_MOST_PACKING * packed, 4 * _CHUNK):
                    raise ParseError(
                        f"it unpacks to over {_MOST_PACKING} times its size, as no entries do"
                    )
        yield stream.flush()
    except zlib.error:
        raise ParseError("the gzip file is damaged") from None
    if not stream.eof:
        raise ParseError("the gzip file is damaged or cut short")


def _text(path: Path) -> str:
    """The file may be a pipe, which can be read only once and may never end."""
    with path.open("rb") as file:
        check_memory(8 * os.fstat(file.fileno()).st_size, "this file")
        first, content, barren = file.read(_CHUNK), bytearray(), 0
        chunks: Iterable[bytes] = chain([first], iter(partial(file.read, _CHUNK), b""))
        for chunk in _unpacked(chunks) if first.startswith(b"\x1f\x8b") else chunks:
            if len(chunk) == _CHUNK and not _SIGN_OF_ENTRIES.search(chunk.replace(b"\0", b"")):
                if (barren := barren + 1) > _MOST_BARREN:
                    raise ParseError("it goes on for megabytes without an entry")
            else:
                barren = 0
            content += chunk
            check_memory(8 * len(content), "this file")
    return decoded(bytes(content))


def files_in(folder: Path) -> Iterator[Path]:
    """A checkout of the oeisdata repository has its entries under seq/."""
    for root, folders, names in os.walk(folder / "seq" if (folder / "seq").is_dir() else folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (
            Path(root, name)
            for name in sorted(names)
            if name.endswith((".seq", ".json")) and name[0] != "."
        )


def entries_in(path: Path, report: Report) -> Iterator[Entry]:
    folder = path.is_dir()
    for file in files_in(path) if folder else [path]:
        placed = partial(_placed, report, file)
        try:
            if _JSON.match(text := _text(file)):
                yield from _from_json(text, placed)
            else:
                yield from _from_lines((line[0] for line in _LINE.finditer(text)), placed)
        except (ParseError, OSError) as error:
            if not folder and isinstance(error, OSError):
                raise
            placed(str(error))


def _placed(report: Report, file: Path, message: str) -> None:
    report(f"{file}: {message}")


def warn(messages: list[str], count: int) -> None:
    """Warn of damaged entries. With a `count` of 0 sound ones, that is an error."""
    if messages and not count:
        raise ParseError(f"no entry could be read: {messages[0]}")
    for message in messages:
        warnings.warn(message, DamagedEntry, stacklevel=3)


def read_entries(path: str | os.PathLike[str]) -> list[Entry]:
    r"""The entries in the file or folder at `path`, in their order there.

    A file may be in the OEIS's internal format, in the site's JSON, or like `stripped.gz`. A folder
    is searched for .seq and .json files. A damaged entry is left out, with a warning that names its
    line.

    >>> _ = Path("draft.txt").write_text("%S A000027 1,2,3,4\n%O A000027 1,2\n")
    >>> [(entry.number, entry.offset, entry.terms) for entry in read_entries("draft.txt")]
    [('A000027', 1, [1, 2, 3, 4])]
    """
    messages: list[str] = []
    entries = list(entries_in(Path(path), messages.append))
    warn(messages, len(entries))
    return entries
