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

_FIELD = re.compile(r"%([A-Za-z])\s+(A\d{6})(?:\s(.*))?")
# The site's "internal" page has the number once, as a heading, and not on each line.
_BARE_FIELD = re.compile(r"%([A-Za-z])(?:\s+(.*))?")
_HEADING = re.compile(r"A\d{6}\b(?!\s*,)")
_STRIPPED = re.compile(r"(A\d{6})\s*,(.*)")
_TERMS = re.compile(r"(?:-?[0-9]+(?:,-?[0-9]+)*)?")
# What follows an entry's lines when they are saved from the site.
_WRAPPING = re.compile(r"#|Search: |Showing \d|No results")


_SIGN_OF_ENTRIES = re.compile(rb'A\d{6}|%[IS] |"number"')
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")

# Files are read by the megabyte, and given up after so many in a row without a sign of an entry.
_CHUNK, _MOST_BARREN = 2**20, 4

# Real entries pack to a tenth at best.
_MOST_PACKING = 100

# A file is given up after so many lines or records in a row that are no part of an entry.
_MOST_JUNK = 10_000


@dataclass(frozen=True)
class Entry:
    """`offset` is the index of the first term, or None if the file does not give it."""

    number: str
    terms: list[int]
    offset: int | None = None
    name: str = ""
    formulas: list[str] = field(default_factory=list)
    keywords: list[str] = field(default_factory=list)


class DamagedEntry(UserWarning):
    """An entry that was left out."""


def integers(text: str) -> list[int]:
    """From terms with commas between them, of any length."""
    return [int(term) if len(term) < 4000 else int(fmpz(term)) for term in text.split(",") if term]


def _terms(text: str) -> list[int]:
    text = re.sub(r"\s*,\s*", ",", text.strip().replace("−", "-")).strip(",")
    if not _TERMS.fullmatch(text):
        culprit = next(
            (term for term in text.split(",") if not term or not _TERMS.fullmatch(term)), text
        )
        raise ParseError(f"{culprit[:30]!r} is not a term")
    return integers(text)


def _offset(text: str) -> int:
    if (
        match := re.fullmatch(r"\s*(-?[0-9]{1,100})\s*(?:,\s*-?[0-9]+\s*)?", text.replace("−", "-"))
    ) is None:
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
                    if draft and re.match(r"%[S-XO]|[-,0-9]+$", line):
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
    name, keywords, formulas = (
        record.get("name") or "",
        record.get("keyword") or "",
        record.get("formula") or [],
    )
    if not isinstance(formulas, list) or not all(
        isinstance(text, str) for text in (name, keywords, *formulas)
    ):
        raise ParseError("its name, keywords or formulas are not text")
    offset = None if record.get("offset") is None else _offset(str(record["offset"]))
    return Entry(
        f"A{record['number']:06}",
        _terms(record["data"]),
        offset,
        name,
        formulas,
        re.findall(r"\w+", keywords),
    )


def _from_json(text: str, report: Report) -> Iterator[Entry]:
    if len(text) > _CHUNK and text.count("[") + text.count("{") > len(text) // 20:
        raise ParseError("this JSON is nearly all brackets, as no entries are")
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ParseError(f"line {getattr(error, 'lineno', 1)}: the JSON is damaged") from None
    found = found.get("results", [found]) if isinstance(found, dict) else found

    @cache
    def starts() -> list[int]:
        """The line of each record, which only a damaged one needs."""
        places = re.finditer(r'(?<!\\)"number"', text[: 10**6])
        return [text.count("\n", 0, match.start()) + 1 for match in places]

    last = 0
    for place, record in enumerate(found if isinstance(found, list) else ()):
        try:
            yield _from_record(record)
            last = place
        except ParseError as error:
            if place - last > _MOST_JUNK:
                raise ParseError(f"over {_MOST_JUNK:,} results in a row are no entries") from None
            where = f"line {starts()[place]}: " if len(starts()) == len(found) else ""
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
            if re.match(r"\s*(?:[\[{]|null\s*$)", text := _text(file)):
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
    """Of damaged entries. A file with nothing else in it is an error."""
    if messages and not count:
        raise ParseError(f"no entry could be read: {messages[0]}")
    for message in messages:
        warnings.warn(message, DamagedEntry, stacklevel=3)


def read_entries(path: str | os.PathLike[str]) -> list[Entry]:
    """From the internal format, the site's JSON, `stripped.gz`, or a folder of .seq files.

    A damaged entry is left out, with a warning that names its line.
    """
    messages: list[str] = []
    found = list(entries_in(Path(path), messages.append))
    warn(messages, len(found))
    return found
