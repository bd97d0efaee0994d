"""Many entries, by number and by terms, through an SQLite index that is kept in the user's
cache."""

from __future__ import annotations

import json
import os
import sqlite3
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from hashlib import sha256
from itertools import islice, starmap
from pathlib import Path
from typing import TypeVar

from fps.basics.escaping import printable
from fps.basics.numbers import text
from fps.errors import DomainError
from fps.oeis.entries import Entry, entries_in, files_in, integers, warn
from fps.oeis.signatures import signature

T = TypeVar("T")

# The version of the index's format. Raising it has every index built again.
_LAYOUT = 1

# Entries are written in batches, and only the first reports of damage are kept, to bound memory.
_BATCH, _MOST_REPORTS = 5000, 1000

# In a larger folder, only the times of its subfolders and of git's index show a change.
_FILES_WATCHED = 20_000

_SCHEMA = """
CREATE TABLE entries (number TEXT PRIMARY KEY, terms TEXT, rest TEXT);
CREATE TABLE signatures (number TEXT PRIMARY KEY, signature BLOB);
CREATE TABLE about (state TEXT, damage TEXT);
"""


def _state(path: Path) -> str:
    """A hash of the files' sizes and times, which changes whenever the data does."""
    watched = [path]
    if path.is_dir():
        root = path / "seq" if (path / "seq").is_dir() else path
        watched += [root, *sorted(root.glob("A[0-9][0-9][0-9]")), *path.glob(".git/index")]
        watched += islice(files_in(path), _FILES_WATCHED)
    facts = [
        (str(part), s.st_size, s.st_mtime_ns, s.st_ctime_ns)
        for part in watched
        for s in [part.stat()]
    ]
    return sha256(repr((_LAYOUT, facts)).encode()).hexdigest()


def _cache_folders(data: Path) -> Iterator[Path]:
    """The places for an index, best first. None of them lies within the data."""
    # The XDG specification says that a relative path is to be ignored.
    homes = (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache"))
    folders = [Path(home, "fps") for home in homes if os.path.isabs(home)][:1]
    folders.append(Path(tempfile.gettempdir()).resolve() / f"fps-{getattr(os, 'getuid', str)()}")
    return (folder for folder in folders if not folder.resolve().is_relative_to(data))


def _is_free(descriptor: int) -> bool:
    """Take the lock on a draft, which lasts as long as its builder's process."""
    try:
        import fcntl
    except ImportError:
        return True  # On Windows, an open file cannot be removed anyway.
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


def _remove_abandoned_drafts(folder: Path) -> None:
    for draft in folder.glob("*.draft"):
        with suppress(OSError), draft.open("rb") as file:
            if _is_free(file.fileno()):
                draft.unlink()


def _row(entry: Entry) -> tuple[str, str, str]:
    try:
        terms = ",".join(map(str, entry.terms))
    except ValueError:  # Python's str refuses very long integers.
        terms = ",".join(map(text, entry.terms))
    rest = json.dumps([entry.offset, entry.name, entry.formulas, entry.keywords])
    return entry.number, terms, rest


def _build(path: Path, index: Path, state: str) -> None:
    """Another process may be at the same work, so the index is put in place only when whole."""
    descriptor, draft = tempfile.mkstemp(dir=index.parent, suffix=".draft")
    lock = os.fdopen(descriptor, "rb")
    if os.name == "nt" or not _is_free(descriptor):
        lock.close()  # Windows cannot rename a file that is open.
    try:
        with closing(sqlite3.connect(draft)) as database:
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
            damage: list[str] = []
            entries = entries_in(path, damage.append)
            while batch := list(islice(entries, _BATCH)):
                database.executemany("REPLACE INTO entries VALUES (?, ?, ?)", map(_row, batch))
                database.executemany(
                    "REPLACE INTO signatures VALUES (?, ?)",
                    [(e.number, signature(e.terms)) for e in batch],
                )
            reports = json.dumps(damage[:_MOST_REPORTS])
            database.execute("INSERT INTO about VALUES (?, ?)", (state, reports))
            database.commit()
        os.replace(draft, index)
    finally:
        lock.close()
        Path(draft).unlink(missing_ok=True)


def _opened(index: Path, state: str | None) -> sqlite3.Connection | None:
    """None if the index is missing, damaged, or not of the state that is given."""
    with suppress(sqlite3.Error):
        database = sqlite3.connect(f"{index.as_uri()}?mode=ro", uri=True, check_same_thread=False)
        with suppress(sqlite3.Error):
            row = database.execute("SELECT state FROM about").fetchone()
            if row and state in (None, row[0]):
                return database
        database.close()
    return None


def _entry(number: str, terms: str, rest: str) -> Entry:
    return Entry(number, integers(terms), *json.loads(rest))


class Data(Mapping[str, Entry]):
    """A read-only mapping from A-numbers to the entries in the file or folder at `path`.

    It takes the formats that `read_entries` takes. The first opening builds an index in the user's
    cache, and so does the first after the data has changed.

    >>> _ = Path("stripped").write_text("A000045 ,0,1,1,2,3,5,8,13,")
    >>> Data("stripped")["A000045"].terms
    [0, 1, 1, 2, 3, 5, 8, 13]
    """

    _index: Path | None = None

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).resolve(strict=True)
        self._connections: dict[tuple[int, int], sqlite3.Connection] = {}
        (damage,) = self._query("SELECT damage FROM about", (), json.loads)
        count = len(self._query("SELECT 1 FROM entries LIMIT 1", (), int))
        warn(damage, count)
        if not count:
            raise DomainError(f"{self.path} holds no entries")

    def __getstate__(self) -> dict[str, object]:
        return {"path": self.path, "_connections": {}}

    def _connect(self, rebuild: bool) -> sqlite3.Connection:
        """Further threads and processes keep to the first index, even if the data has changed."""
        if self._index and not rebuild and (database := _opened(self._index, None)):
            return database
        self._state = state = _state(self.path)
        name = f"oeis-{sha256(os.fsencode(self.path)).hexdigest()[:24]}.sqlite"
        for folder in _cache_folders(self.path):
            try:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            except OSError:
                continue
            _remove_abandoned_drafts(folder)
            database = None if rebuild else _opened(folder / name, state)
            if database is None and os.access(folder, os.W_OK):
                with suppress(sqlite3.Error):
                    _build(self.path, folder / name, state)
                database = _opened(folder / name, state)
            if database is not None:
                self._index = folder / name
                return database
        raise DomainError("there is no place to write the index of the data; set XDG_CACHE_HOME")

    def _query(self, query: str, values: Sequence[object], convert: Callable[..., T]) -> list[T]:
        """convert(*row) for each row. An index that proves to be damaged is built again."""
        # A connection serves one thread of one process.
        owner = os.getpid(), threading.get_ident()
        for rebuild in (False, True):
            if rebuild or owner not in self._connections:
                self._connections[owner] = self._connect(rebuild)
            with suppress(sqlite3.DatabaseError, ValueError, TypeError):
                return list(starmap(convert, self._connections[owner].execute(query, values)))
        raise DomainError(f"the index {self._index} is damaged, and building it again did not help")

    def __getitem__(self, number: str) -> Entry:
        query = "SELECT number, terms, rest FROM entries WHERE number = ?"
        for entry in self._query(query, [printable(str(number))], _entry):
            return entry
        raise KeyError(number)

    def __iter__(self) -> Iterator[str]:
        return iter(self._query("SELECT number FROM entries ORDER BY number", (), str))

    def __len__(self) -> int:
        return self._query("SELECT count(*) FROM entries", (), int)[0]

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"Data({str(self.path)!r})"


def with_signature(data: Data, part: bytes) -> list[tuple[str, list[int]]]:
    """The number and the terms of each entry whose signature holds these bytes."""
    query = (
        "SELECT number, terms FROM signatures JOIN entries USING (number) WHERE instr(signature, ?)"
    )
    return data._query(query, [part], lambda number, terms: (number, integers(terms)))
