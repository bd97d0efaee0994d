"""The one place that touches `flint.ctx`. It is left as it was found."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

from flint import ctx

from fps.settings import limits

T = TypeVar("T")

_lock = threading.RLock()

# Below a few megabits, starting FLINT's thread pool costs more than it saves.
THREADED_BITS = 4_000_000


def _wanted_threads(bits: float) -> int:
    # FLINT counts workers per thread but shares one pool, so only the main thread resizes it,
    # and only if the caller has not set it up for themselves.
    if bits < THREADED_BITS or threading.current_thread() is not threading.main_thread():
        return 1
    if ctx.threads != 1:
        return 1
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(limits.threads or 4, usable or 1)


def call(operation: Callable[[], T], length: int, bits: float) -> T:
    """Run a FLINT operation on series of `length` terms and about `bits` bits in all."""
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
    with _lock:
        saved = ctx.prec
        try:
            ctx.prec = bits
            return operation()
        finally:
            ctx.prec = saved
