"""Internal switches, chiefly to let tests compare the fast paths with the plain one.

Every size at which one method takes over from another goes through `threshold`.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_enabled = ContextVar("shortcuts", default=True)
_lowered = ContextVar("lowered", default=False)
_rational = ContextVar("rational", default=False)
_stored = ContextVar("stored", default=False)
enabled, only_rational, was_stored = _enabled.get, _rational.get, _stored.get


def threshold(usual: int, lowered: int = 0) -> int:
    """A size that only speed depends on. `lowered` is the least at which both sides still work."""
    return lowered if _lowered.get() else usual


@contextmanager
def _set(variable: ContextVar[bool], value: bool) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def shortcuts_off() -> AbstractContextManager[None]:
    return _set(_enabled, False)


def rational_only(strict: bool = True) -> AbstractContextManager[None]:
    """Functions and roots that are made meanwhile refuse what would take an irrational constant."""
    return _set(_rational, strict)


def as_stored() -> AbstractContextManager[None]:
    """A text that an earlier release read and stored is read as then, even if it is now refused."""
    return _set(_stored, True)


def thresholds_lowered() -> AbstractContextManager[None]:
    """Make small inputs take the paths of large ones."""
    return _set(_lowered, True)
