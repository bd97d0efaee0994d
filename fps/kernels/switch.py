"""The internal switch that turns every shortcut off, so that tests can compare the two paths."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_enabled = ContextVar("shortcuts", default=True)
enabled = _enabled.get


@contextmanager
def shortcuts_off() -> Iterator[None]:
    token = _enabled.set(False)
    try:
        yield
    finally:
        _enabled.reset(token)
