"""Entries, from the files in which people have them."""

import gzip
import json
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

from flint import fmpz

from fps.errors import ParseError
from fps.settings import check_memory
from fps.term_files.reading import decoded

Report = Callable[[str], None]

_FIELD = re.compile(r"%([A-Za-z])\s+(A\d{6})(?:\s(.*))?")
_STRIPPED = re.compile(r"(A\d{6})\s*,(.*)")
_TERMS = re.compile(r"(?:-?[0-9]+(?:,-?[0-9]+)*)?")
# What follows an entry's lines when they are saved from the site.
_WRAPPING = re.compile(r"#|Search: |Showing \d|No results")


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
        draft = None
        for number, line in enumerate((line.strip().lstrip("\ufeff") for line in lines), 1):
            if match := _FIELD.fullmatch(line):
                kind, name, text = match[1], match[2], match[3] or ""
            elif match := _STRIPPED.fullmatch(line):
                kind, name, text = "S", match[1], match[2]
            else:
                if line.strip("\x1a") and not _WRAPPING.match(line):
                    fault = f"{line[:30]!r} is no line of an entry"
                    # What may be a part of the terms or the offset must not just be skipped.
                    if draft and re.match(r"%[S-XO]|[-,0-9]+$", line):
                        draft.spoil(number, fault)
                    else:
                        report(f"line {number}: {fault}")
                continue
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

    for place, record in enumerate(found if isinstance(found, list) else ()):
        try:
            yield _from_record(record)
        except ParseError as error:
            where = f"line {starts()[place]}: " if len(starts()) == len(found) else ""
            report(f"{where}result {place + 1} is left out, since {error}")


def _text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(2)
        if content != b"\x1f\x8b":
            check_memory(8 * os.fstat(file.fileno()).st_size, "this file")
            return decoded(content + file.read())
    chunks: list[bytes] = []
    try:
        with gzip.open(path) as packed:
            while chunk := packed.read(2**24):
                chunks.append(chunk)
                check_memory(8 * 2**24 * (len(chunks) - 1), "this file")
    except (OSError, EOFError, zlib.error):
        raise ParseError("the gzip file is damaged or cut short") from None
    return decoded(b"".join(chunks))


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
                yield from _from_lines(re.split(r"\r\n?|\n", text), placed)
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
