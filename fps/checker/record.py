"""Collecting the steps that a derivation takes, so that a proof can show and verify them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeAlias


class Step(Protocol):
    def verify(self) -> bool | None:
        """Whether it is true, or None if its certificate does not show that either way."""


# Most derivations are part of no proof, so a step is made only when it is asked for.
LazyStep: TypeAlias = Callable[[], Step]

_steps: ContextVar[list[LazyStep] | None] = ContextVar("steps", default=None)


def record(*steps: LazyStep) -> None:
    if (taken := _steps.get()) is not None:
        taken += steps


@contextmanager
def recording(passed_on: bool = True) -> Iterator[list[LazyStep]]:
    """The steps taken within. Unless it ends in an error, a recording around it gets them too."""
    taken: list[LazyStep] = []
    token = _steps.set(taken)
    try:
        yield taken
    finally:
        _steps.reset(token)
    taken[:] = dict.fromkeys(taken)
    record(*taken * passed_on)
