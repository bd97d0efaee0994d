"""Bounded searches, with budgets that count work, so that every machine gives the same answer.

Each operation announces its cost by `spend` before it starts, and is refused if the innermost
budget cannot pay. A unit of work is one operation on small numbers through Python, which is about
a microsecond on a laptop. Outside any budget, nothing is counted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import ceil
from time import thread_time
from typing import TypeVar

from fps.errors import DomainError, EffortError, LimitError
from fps.settings import limits

T = TypeVar("T")

MILLION = 10**6

# FLINT multiplies about this many bits of a large product in one unit of work.
_BITS_PER_UNIT = 150

# The work inside a user's Python function cannot be counted, so processor time is a backstop. It
# allows this many seconds for a million units, which is far more than any counted work takes.
_BACKSTOP_PER_MILLION, _LEAST_BACKSTOP = 30, 120

# Reading the clock costs about a unit, so it is read once in so many.
_UNITS_BETWEEN_LOOKS = 200

# A greater effort or a longer time counts as this, so that the arithmetic stays within floats.
_MOST_EFFORT, _MOST_SECONDS = 10**100, 10**6


class NotApplicable(BaseException):
    """This method gives no answer here. That proves nothing.

    It is no `Exception`, so that a handler in a user's coefficient function cannot swallow it.
    """


class BudgetExceeded(NotApplicable):
    """This method might give an answer, but not within its budget."""


class _Backstop(BaseException):
    """No search may go on to another method after this, or the clock would pick the answer."""


class _Meter:
    """What an outermost budget and all those within it have spent."""

    def __init__(self, seconds: float) -> None:
        self.spent = self.next_look = 0.0
        self.seconds, self.deadline = seconds, thread_time() + seconds


class Budget:
    """`exhausted` says that there was a step that it could not pay for. `fell_short` says that it
    or an essential budget within it refused one, so that more effort might change the outcome."""

    def __init__(self, work: float, outer: Budget | None) -> None:
        seconds = max(_BACKSTOP_PER_MILLION * work / MILLION, _LEAST_BACKSTOP)
        self.outer = outer
        self.meter: _Meter = outer.meter if outer else _Meter(seconds)
        self.start = self.meter.spent
        self.end: float = min(self.start + work, outer.end) if outer else work
        self.exhausted = self.fell_short = False

    @property
    def spent(self) -> float:
        return self.meter.spent - self.start

    @property
    def left(self) -> float:
        return self.end - self.meter.spent


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)
current = _current.get


@contextmanager
def budget(work: float, *, essential: bool = True) -> Iterator[Budget]:
    """At most so much work, times `limits.effort`. Inside, any step may raise BudgetExceeded.

    Work is not `essential` if it only saves time or polishes an answer.
    """
    outer = _current.get()
    own = Budget(work * min(limits.effort, _MOST_EFFORT), outer)
    token = _current.set(own)
    try:
        yield own
    except _Backstop:
        if outer is not None:
            raise
        raise LimitError(
            f"the search was stopped by a backstop of {own.meter.seconds:.0f} s of processor "
            "time, so a faster machine might finish it. Raise fps.limits.effort to extend that."
        ) from None
    finally:
        _current.reset(token)
        if outer is not None and essential:
            outer.fell_short |= own.fell_short


def spend(work: float) -> None:
    """Pay for a step before it starts. One that is refused costs nothing."""
    if (payer := _current.get()) is None:
        return
    meter = payer.meter
    if work > payer.end - meter.spent:
        while payer is not None and work > payer.left:
            payer.exhausted, payer.fell_short, payer = True, True, payer.outer
        raise BudgetExceeded
    meter.spent += work
    if meter.spent >= meter.next_look:
        meter.next_look = meter.spent + _UNITS_BETWEEN_LOOKS
        if thread_time() > meter.deadline:
            raise _Backstop


def spend_on_bits(bits: float) -> None:
    """Pay for a product, of numbers or of polynomials, that has so many bits."""
    spend(1 + bits // _BITS_PER_UNIT)


def require(condition: object) -> None:
    """The method does not apply unless the condition holds."""
    if not condition:
        raise NotApplicable
    spend(1)


def if_applicable(method: Callable[[], T]) -> T | None:
    """The result of a method, or None if it does not apply. It shares the caller's budget."""
    try:
        return method()
    except BudgetExceeded:
        raise
    except NotApplicable:
        return None


def attempt(work: float, method: Callable[[], T], *, essential: bool = True) -> T | None:
    """The result of a method that applies and stays within this budget, and otherwise None."""
    with budget(work, essential=essential), suppress(NotApplicable):
        return method()
    return None


def failure(search: Budget, sought: str, cause: str) -> DomainError:
    """The error for a search without a result. `cause` says why no method applies, if none does."""
    if search.fell_short:
        return EffortError(
            f"fps could not find {sought} within its budget of work. Raise fps.limits.effort, "
            f"which is {limits.effort}, to search further."
        )
    return DomainError(cause)


def effort_for(seconds: float) -> int:
    """The effort that goes with a user's limit on time: one more for each further ten seconds."""
    return max(limits.effort, ceil(min(seconds, _MOST_SECONDS) / 10))
