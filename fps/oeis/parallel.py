"""Checking many entries, on local processes or a Dask cluster.

A task is one line. The thread that takes it, here or in a Dask worker, hands it to a child process
of its own, so a line that hangs or kills that process costs nothing else.
"""

import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from fps.basics.budget import effort_for
from fps.basics.isolation import ChildStopped, Isolated
from fps.errors import DomainError
from fps.oeis import proving, verdicts
from fps.oeis.by_laws import is_a_law
from fps.oeis.checking import check_line
from fps.oeis.data import Data
from fps.oeis.entries import DamagedEntry, Entry
from fps.oeis.verdicts import Verdict
from fps.optional import require
from fps.settings import limits

# So many lines may be under way or waiting behind a slow one.
_WINDOW = 2000

# The seconds to wait for a scheduler, and then for its first worker, before giving an error.
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60

_thread, _opening = threading.local(), threading.Lock()


class Setting(NamedTuple):
    """What every line is checked under. `memory` is in bytes.

    `data` is a path and its state, so that a worker does not answer from an earlier run's.
    """

    data: tuple[Path, str] | None
    seconds: float
    memory: int
    prove: bool = False


@lru_cache(4)
def _data(path: Path, state: str) -> Data:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DamagedEntry)
        return Data(path)


def _in_child(entry: Entry, subject: str | Verdict, setting: Setting) -> list[Verdict]:
    """Check a line, or prove a formula from the texts that the entry has for its formulas."""
    data = _data(*setting.data) if setting.data else None
    with limits.override(effort=effort_for(setting.seconds)):
        if isinstance(subject, Verdict):
            return [proving.proved(entry, subject, entry.formulas, data)]
        return check_line(entry, subject, data)


def _unread(entry: Entry, line: str, reason: object) -> list[Verdict]:
    return [replace(verdicts.unread(reason), number=entry.number, line=line)]


def task(entry: Entry, line: str, setting: Setting) -> list[Verdict]:
    if setting.data:
        with _opening:  # On a cluster the index may have to be built, which no line's time covers.
            _data(*setting.data)
    child: Isolated[list[Verdict]] | None = getattr(_thread, "child", None)
    if child is None or child.memory != setting.memory:
        child = _thread.child = Isolated(_in_child, setting.memory)
        if (local := getattr(_thread, "pool", None)) is not None:
            local.adopt(child)
    if getattr(_thread, "data", setting.data) != setting.data:
        child.close()  # A new child inherits the index that has just been opened.
    _thread.data = setting.data
    try:
        found = child(setting.seconds, entry, line, setting)
    except ChildStopped as error:
        return _unread(entry, line, error)
    except Exception as error:
        return _unread(entry, line, f"fps failed on it: {error!r}")
    # A proof has its own time, so that the search for one cannot cost a verdict.
    for i, verdict in enumerate(found):
        if setting.prove and verdict.status == "agrees":
            try:
                (found[i],) = child(setting.seconds, entry, verdict, setting)
            except ChildStopped:
                continue
            except Exception as error:
                found[i] = verdicts.noting(verdict, f"fps failed on its proof: {error!r}")
    return found


class Pending(Protocol):
    """A future, of the standard library or of Dask."""

    def done(self) -> bool: ...
    def result(self) -> list[Verdict]: ...


Submit = Callable[[Entry, str, Setting], Pending]

_LOST = "the cluster was lost; --resume goes on from here"


class _OnCluster:
    """A task on a Dask cluster. Waiting for it ends if the cluster does."""

    def __init__(self, client: Any, entry: Entry, line: str, setting: Setting) -> None:
        self.client, self.entry, self.line = client, entry, line
        try:
            self.future = client.submit(task, entry, line, setting, pure=False)
        except Exception as error:  # Dask has no one class for a client that has closed.
            raise DomainError(_LOST) from error

    def done(self) -> bool:
        return bool(self.future.done())

    def result(self) -> list[Verdict]:
        while self.client.status == "running":
            try:
                outcomes: list[Verdict] = self.future.result(timeout=1)
                return outcomes
            except TimeoutError:
                continue
            except (CancelledError, OSError, RuntimeError):
                if self.future.status == "error":
                    raise
                break
            except Exception as error:
                if type(error).__name__ != "KilledWorker":
                    raise
                return _unread(self.entry, self.line, "its worker was killed")
        raise DomainError(_LOST)


class _Children:
    """The local threads' processes. Python waits for threads at exit, so these must stop first."""

    def __init__(self) -> None:
        self._all: list[Isolated[list[Verdict]]] = []
        self._stopped = False

    def adopt(self, child: Isolated[list[Verdict]]) -> None:
        self._all.append(child)
        if self._stopped:
            child.stop()

    def stop(self) -> None:
        self._stopped = True
        for child in self._all:
            child.stop()


@contextmanager
def executor(jobs: int, scheduler: str | None) -> Iterator[Submit]:
    if scheduler is None:
        children = _Children()
        pool = ThreadPoolExecutor(jobs, initializer=setattr, initargs=(_thread, "pool", children))
        try:
            yield lambda *arguments: pool.submit(task, *arguments)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            children.stop()
        return
    distributed = require("distributed", "dask")
    try:
        distributed.comm.get_address_host_port(scheduler)
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DomainError(f"cannot reach the scheduler {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise DomainError(f"the scheduler {scheduler} has no workers") from None
        yield partial(_OnCluster, client)


def checked(
    lines: Iterable[tuple[Entry, str]], submit: Submit, setting: Setting
) -> Iterator[list[Verdict]]:
    """The verdicts on each line, in the order given, as soon as they are known."""
    waiting: deque[Pending] = deque()
    for entry, line in lines:
        sources = proving.sources(entry, line) if setting.prove or is_a_law(line) else []
        waiting.append(submit(replace(entry, formulas=sources), line, setting))
        while waiting and (len(waiting) >= _WINDOW or waiting[0].done()):
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
