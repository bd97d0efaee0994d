"""Many entries, by number and by terms, through an SQLite index that is kept in the user's
cache."""

from __future__ import annotations

import json
import os
import sqlite3
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from hashlib import sha256
from itertools import islice
from pathlib import Path

from fps.basics.numbers import text
from fps.errors import DomainError
from fps.oeis.entries import Entry, entries_in, files_in, integers, warn
from fps.oeis.signatures import signature

_LAYOUT = 1

# In a larger folder, only the times of its subfolders and of git's index show a change.
_FILES_WATCHED = 20_000

_SCHEMA = """
CREATE TABLE entries (number TEXT PRIMARY KEY, terms TEXT, rest TEXT);
CREATE TABLE signatures (number TEXT PRIMARY KEY, signature BLOB);
CREATE TABLE about (state TEXT, damage TEXT);
"""


def _state(path: Path) -> str:
    """What changes whenever the data does."""
    watched = [path]
    if path.is_dir():
        root = path / "seq" if (path / "seq").is_dir() else path
        watched += [
            root,
            *sorted(part for part in root.glob("A[0-9][0-9][0-9]")),
            *path.glob(".git/index"),
        ]
        watched += islice(files_in(path), _FILES_WATCHED)
    facts = [
        (str(part), s.st_size, s.st_mtime_ns, s.st_ctime_ns)
        for part in watched
        for s in [part.stat()]
    ]
    return sha256(repr((_LAYOUT, facts)).encode()).hexdigest()


def _cache_folders(data: Path) -> Iterator[Path]:
    """The first that can be written is used. None is within a folder of data."""
    found = [Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "fps"]
    found.append(Path(tempfile.gettempdir()) / f"fps-{getattr(os, 'getuid', str)()}")
    return (folder for folder in found if not folder.resolve().is_relative_to(data))


def _row(entry: Entry) -> tuple[str, str, str]:
    try:
        terms = ",".join(map(str, entry.terms))
    except ValueError:
        terms = ",".join(map(text, entry.terms))
    return (
        entry.number,
        terms,
        json.dumps([entry.offset, entry.name, entry.formulas, entry.keywords]),
    )


def _build(path: Path, index: Path, state: str) -> None:
    """Another process may be at the same work, so the index is put in place only when whole."""
    descriptor, draft = tempfile.mkstemp(dir=index.parent, suffix=".draft")
    os.close(descriptor)
    try:
        with closing(sqlite3.connect(draft)) as database:
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
            damage: list[str] = []
            entries = entries_in(path, damage.append)
            while batch := list(islice(entries, 5000)):
                database.executemany("REPLACE INTO entries VALUES (?, ?, ?)", map(_row, batch))
                database.executemany(
                    "REPLACE INTO signatures VALUES (?, ?)",
                    [(e.number, signature(e.terms)) for e in batch],
                )
            database.execute("INSERT INTO about VALUES (?, ?)", (state, json.dumps(damage[:1000])))
            database.commit()
        os.replace(draft, index)
    finally:
        Path(draft).unlink(missing_ok=True)


def _opened(index: Path, state: str) -> sqlite3.Connection | None:
    """None if the index is missing, damaged or stale."""
    with suppress(sqlite3.Error):
        database = sqlite3.connect(f"{index.as_uri()}?mode=ro", uri=True, check_same_thread=False)
        with suppress(sqlite3.Error):
            if database.execute("SELECT state FROM about").fetchone() == (state,):
                return database
        database.close()
    return None


class Data(Mapping[str, Entry]):
    """The entries of a file or folder that `read_entries` takes, by their A-numbers.

    The first opening builds an index, and so does the first after the data has changed.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).resolve(strict=True)
        self._connections: dict[tuple[int, int], sqlite3.Connection] = {}
        damage = json.loads(self._database.execute("SELECT damage FROM about").fetchone()[0])
        warn(
            damage,
            count := self._database.execute(
                "SELECT count(*) FROM (SELECT 1 FROM entries LIMIT 1)"
            ).fetchone()[0],
        )
        if not count:
            raise DomainError(f"{self.path} holds no entries")

    def __getstate__(self) -> dict[str, object]:
        return {"path": self.path, "_connections": {}}

    @property
    def _database(self) -> sqlite3.Connection:
        """A connection serves one thread of one process."""
        if (owner := (os.getpid(), threading.get_ident())) not in self._connections:
            self._connections[owner] = self._connect()
        return self._connections[owner]

    def _connect(self) -> sqlite3.Connection:
        state, name = (
            _state(self.path),
            f"oeis-{sha256(os.fsencode(self.path)).hexdigest()[:24]}.sqlite",
        )
        for folder in _cache_folders(self.path):
            try:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            except OSError:
                continue
            if (database := _opened(folder / name, state)) is None and os.access(folder, os.W_OK):
                with suppress(sqlite3.Error):
                    _build(self.path, folder / name, state)
                database = _opened(folder / name, state)
            if database is not None:
                return database
        raise DomainError("there is no place to write the index of the data; set XDG_CACHE_HOME")

    def __getitem__(self, number: str) -> Entry:
        row = self._database.execute(
            "SELECT terms, rest FROM entries WHERE number = ?", (str(number),)
        ).fetchone()
        if row is None:
            raise KeyError(number)
        return Entry(number, integers(row[0]), *json.loads(row[1]))

    def __iter__(self) -> Iterator[str]:
        return iter(
            [row[0] for row in self._database.execute("SELECT number FROM entries ORDER BY number")]
        )

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM entries").fetchone()[0])

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"Data({str(self.path)!r})"


def with_signature(data: Data, part: bytes) -> Iterator[tuple[str, str]]:
    """The number and the text of the terms of each entry whose signature holds these bytes."""
    query = (
        "SELECT number, terms FROM signatures JOIN entries USING (number) WHERE instr(signature, ?)"
    )
    return iter(data._database.execute(query, (part,)))
