"""Running a function in a child process, under limits on time and memory.

FLINT cannot be interrupted, and aborts when memory runs out, so only a process can be given up.
The child serves call after call, and is replaced when one kills it.
"""

import faulthandler
import os
import signal
import threading
import warnings
import weakref
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, Generic, NoReturn, TypeVar, cast

from fps.basics.flint_state import without_threads
from fps.errors import LimitError
from fps.settings import limits

T = TypeVar("T")

# No other child may inherit the child's end of a pipe, or its death would go unseen.
_forking = threading.Lock()

# The most seconds that the timer is set to, since it overflows on a huge number.
_LONGEST = 10**8


class ChildStopped(LimitError):
    """The call ran out of time or memory, or its process was killed."""


def _limit_memory(more: int) -> None:
    """Allow so many more bytes, if the system tells how many are in use."""
    import resource

    with suppress(OSError, ValueError, OverflowError):
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (used + more, hard))


def _serve(function: Callable[..., Any], pipe: Connection, memory: int | None) -> NoReturn:
    import resource  # Only systems that fork have it.

    try:
        faulthandler.disable()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
        for descriptor in (0, 1, 2):
            if descriptor != pipe.fileno():
                os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
        if memory is not None:
            limits.threads = 1
            _limit_memory(memory)
        while True:
            seconds, arguments = pipe.recv()
            signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST))
            try:
                reply = True, function(*arguments)
            except MemoryError:
                os.abort()
            except Exception as error:
                reply = False, error
            signal.setitimer(signal.ITIMER_REAL, 0)
            pipe.send(reply)
    finally:
        os._exit(0)


def _end(parent: int, child: int, pipe: Connection) -> int:
    """Kill the child, and return the signal that it died of."""
    if os.getpid() != parent:
        return 0
    pipe.close()
    with suppress(OSError):
        os.kill(child, signal.SIGKILL)
        return -os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return 0


class Isolated(Generic[T]):
    """For one thread. The child inherits the function; arguments and results are pickled.

    `memory` is how many bytes the child may add. A system without fork runs the function in place.
    """

    def __init__(self, function: Callable[..., T], memory: int | None = None) -> None:
        self.function, self.memory = function, memory
        self._child: tuple[Connection, Callable[[], int | None]] | None = None
        self._process, self._stopped = 0, False

    def _started(self) -> Connection:
        # An idle child has nothing to say, unless it is that it has died.
        if self._child and self._child[0].poll():
            self.close()
        if self._child is None:
            main = threading.current_thread() is threading.main_thread()
            with _forking, without_threads(), warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)
                ours, theirs = Pipe()
                if not (child := os.fork()):
                    ours.close()
                    if not main:
                        limits.threads = 1  # The main thread's pool may be there without threads.
                    _serve(self.function, theirs, self.memory)
                theirs.close()
            self._child = ours, weakref.finalize(self, _end, os.getpid(), child, ours)
            self._process = child
            if self._stopped:
                self.stop()
        return self._child[0]

    def stop(self) -> None:
        """From any thread: end the call that is under way, and all later ones."""
        self._stopped = True
        if self._child:
            with suppress(OSError):
                os.kill(self._process, signal.SIGKILL)

    def close(self) -> int | None:
        child, self._child = self._child, None
        return child[1]() if child else None

    def __call__(self, seconds: float, *arguments: object) -> T:
        if not hasattr(os, "fork"):
            return self.function(*arguments)
        pipe = self._started()
        try:
            pipe.send((seconds, arguments))
            returned, value = pipe.recv()
        except (EOFError, ConnectionError):
            causes = {
                int(signal.SIGALRM): f"it took over {seconds:g} s",
                int(signal.SIGABRT): "it ran out of memory",
            }
            raise ChildStopped(causes.get(self.close() or 0, "its process was killed")) from None
        except BaseException:
            self.close()
            raise
        if not returned:
            raise value
        return cast(T, value)
