"""Bounded searches. A search may give up, but what it does find never depends on the clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import thread_time

from fps.settings import limits

_deadline = ContextVar("deadline", default=inf)


class GiveUp(Exception):
    """This method does not apply, or would take too long. That proves nothing."""


@contextmanager
def allowed(seconds: float) -> Iterator[None]:
    """At most so much of this thread's processor time, times `limits.effort`."""
    token = _deadline.set(min(_deadline.get(), thread_time() + seconds * limits.effort))
    try:
        yield
    finally:
        _deadline.reset(token)


def expired() -> bool:
    return thread_time() > _deadline.get()


def require(condition: object = True) -> None:
    """Give up unless the condition holds and there is time left."""
    if not condition or expired():
        raise GiveUp
