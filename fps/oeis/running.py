"""Checking many entries, on local processes or a Dask cluster.

A task is one line. The thread that takes it, here or in a Dask worker, hands it to a child process
of its own, so a line that hangs or kills that process costs nothing else.
"""

import threading
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fps.basics.budget import effort_for
from fps.basics.isolation import ChildStopped, Isolated
from fps.errors import DomainError
from fps.oeis import verdicts
from fps.oeis.checking import check_line
from fps.oeis.data import Data
from fps.oeis.entries import DamagedEntry, Entry
from fps.oeis.verdicts import Verdict
from fps.optional import require
from fps.settings import limits

# So many lines may be under way or waiting behind a slow one.
_WINDOW = 2000

_thread, _opening = threading.local(), threading.Lock()


class Setting(NamedTuple):
    """What every line is checked under. `memory` is in bytes."""

    data: Path | None
    seconds: float
    memory: int


@lru_cache(4)
def _data(path: Path) -> Data:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DamagedEntry)
        return Data(path)


def _in_child(entry: Entry, line: str, setting: Setting) -> list[Verdict]:
    with limits.override(effort=effort_for(setting.seconds)):
        return check_line(entry, line, _data(setting.data) if setting.data else None)


def _unread(entry: Entry, line: str, reason: object) -> list[Verdict]:
    return [replace(verdicts.unread(reason), number=entry.number, line=line)]


def task(entry: Entry, line: str, setting: Setting) -> list[Verdict]:
    if setting.data:
        with _opening:  # On a cluster the index may have to be built, which no line's time covers.
            _data(setting.data)
    child: Isolated[list[Verdict]] | None = getattr(_thread, "child", None)
    if child is None or child.memory != setting.memory:
        child = _thread.child = Isolated(_in_child, setting.memory)
    try:
        return child(setting.seconds, entry, line, setting)
    except ChildStopped as error:
        return _unread(entry, line, error)
    except Exception as error:
        return _unread(entry, line, f"fps failed on it: {error!r}")


@contextmanager
def executor(jobs: int, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        pool = ThreadPoolExecutor(jobs)
        try:
            yield pool
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return
    distributed = require("distributed", "dask")
    try:
        distributed.comm.get_address_host_port(scheduler)
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DomainError(f"cannot reach the scheduler {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise DomainError(f"the scheduler {scheduler} has no workers") from None
        yield client.get_executor(pure=False)


def checked(
    lines: Iterable[tuple[Entry, str]], pool: Executor, setting: Setting
) -> Iterator[list[Verdict]]:
    """The verdicts on each line, in the order given, as soon as they are known."""
    waiting: deque[tuple[Entry, str, Future[list[Verdict]]]] = deque()

    def first() -> list[Verdict]:
        entry, line, future = waiting.popleft()
        try:
            return future.result()
        except CancelledError:
            raise DomainError("the cluster was lost; --resume goes on from here") from None
        except Exception as error:
            if type(error).__name__ != "KilledWorker":
                raise
            return _unread(entry, line, "its worker was killed")

    for entry, line in lines:
        waiting.append((entry, line, pool.submit(task, replace(entry, formulas=[]), line, setting)))
        while waiting and (len(waiting) >= _WINDOW or waiting[0][2].done()):
            yield first()
    while waiting:
        yield first()
