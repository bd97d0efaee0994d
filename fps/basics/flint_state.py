"""The one place that touches `flint.ctx`. It is left as it was found."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from flint import ctx

from fps.settings import limits

T = TypeVar("T")

_lock = threading.RLock()


def _new_lock() -> None:
    global _lock
    _lock = threading.RLock()


# A fork waits for the operation under way, so that the child finds `ctx` as the user left it.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _lock.acquire(),
        after_in_parent=lambda: _lock.release(),
        after_in_child=_new_lock,
    )


class _Tables:
    """FLINT keeps its tables for each thread, and frees them only when told to."""

    def __init__(self) -> None:
        self.owner = threading.get_ident()

    def __del__(self, current: Callable[[], int] = threading.get_ident) -> None:
        if current() == self.owner:
            ctx.cleanup()


_local = threading.local()


def free_tables_with_thread() -> None:
    """Call this before an operation that fills such a table."""
    if not hasattr(_local, "tables"):
        main = threading.current_thread() is threading.main_thread()
        _local.tables = None if main else _Tables()


# Below a few megabits, starting FLINT's thread pool costs more than it saves.
THREADED_BITS = 4_000_000
# Unless `limits.threads` says otherwise, fps leaves the further cores to others.
_USUAL_THREADS = 4


def _wanted_threads(bits: float) -> int:
    # FLINT counts workers per thread but shares one pool, so only the main thread resizes it,
    # and only if the caller has not set it up for themselves.
    if bits < THREADED_BITS or threading.current_thread() is not threading.main_thread():
        return 1
    if ctx.threads != 1:
        return 1
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return 1 + _startable(min(limits.threads or _USUAL_THREADS, usable or 1) - 1)


def _startable(count: int) -> int:
    """How many of so many threads can run at once. FLINT waits for ever for one that cannot."""
    release, started = threading.Event(), []
    try:
        with suppress(RuntimeError, MemoryError):
            for _ in range(count):
                (thread := threading.Thread(target=release.wait, daemon=True)).start()
                started.append(thread)
    finally:
        release.set()
    for thread in started:
        thread.join()
    return len(started)


@contextmanager
def without_threads() -> Iterator[None]:
    """For a fork. The child would inherit FLINT's pool without its threads, and wait for them."""
    with _lock:
        threads = ctx.threads
        if threads > 1:
            ctx.threads = 1
    try:
        yield
    finally:
        if threads > 1:
            ctx.threads = threads


def call(operation: Callable[[], T], length: int, bits: float) -> T:
    """Run a FLINT operation on series of `length` terms and about `bits` bits in all."""
    free_tables_with_thread()
    threads = _wanted_threads(bits)
    with _lock:
        cap = ctx.cap
        try:
            ctx.cap = length
            if threads > 1:
                ctx.threads = threads
            return operation()
        finally:
            ctx.cap = cap
            if threads > 1:
                ctx.threads = 1


def at_precision(operation: Callable[[], T], bits: int) -> T:
    """Run a ball-arithmetic operation at a given working precision."""
    free_tables_with_thread()
    with _lock:
        saved = ctx.prec
        try:
            ctx.prec = bits
            return operation()
        finally:
            ctx.prec = saved
