"""The errors that fps raises. Each is also the built-in exception a caller would expect."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class FPSError(Exception):
    """The base class of the errors by which fps refuses a request."""


class PrecisionError(FPSError, IndexError):
    """A term was needed that a truncated input does not determine."""


class DomainError(FPSError, ValueError):
    """The operation is not defined for these arguments, or has no exact answer as a series."""


class UndecidableError(FPSError, ArithmeticError):
    """No number of terms that fps is allowed to inspect settles the question."""


class LimitError(FPSError, OverflowError):
    """The result would be larger than `fps.limits` allows."""


class EffortError(DomainError, LimitError):
    """A search ran out of its budget of work. It might succeed with more `fps.limits.effort`."""


class ParseError(FPSError, ValueError):
    """Text that cannot be read.

    `message` says why, and `position` is the offending index in the text, where that is known.
    """

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position


class DivisionByZero(DomainError, ZeroDivisionError):
    """A divisor is exactly zero."""


class WrongKind(FPSError, TypeError):
    """This series is not of the kind that a Python protocol needs, as an endless one is no list."""


class OtherForm(Exception):
    """A formula lacks the form that an analysis looks for. That analysis catches it."""


class InternalDomainError(DomainError):
    """A kind of DomainError that only fps tells apart. Users see it by the public name."""

    def __init_subclass__(cls) -> None:
        cls.__module__, cls.__name__ = __name__, "DomainError"
        cls.__qualname__ = cls.__name__

    def __reduce__(self) -> tuple[type[DomainError], tuple[object, ...]]:
        return DomainError, self.args


class Divergent(InternalDomainError):
    """An infinite sum or product has no formal limit, as far as its form shows."""


class BranchCrossed(InternalDomainError):
    """A value for a parameter is not positive, and a root or logarithm took it to be."""


class Obstacle(InternalDomainError):
    """A refusal that one coefficient causes.

    The operation would be defined if `value` were zero or, with `degree` set, a perfect power of
    that degree. The equation solver reads this as a condition on its undetermined coefficients.
    """

    def __init__(self, message: str, value: object = None, degree: int = 0) -> None:
        super().__init__(message)
        self.value = value
        self.degree = degree


def users_code(function: Callable[..., T], *arguments: object) -> T:
    """Call a function that a user may have written. An error is marked, and passes on."""
    try:
        return function(*arguments)
    except Exception as error:
        vars(error)["_from_users_code"] = True
        raise


@contextmanager
def unrequested() -> Iterator[None]:
    """Around work on terms that nobody asked for, which must not be the cause of an error.

    It ends quietly at a refusal, or where a user's function fails. A fault of fps still shows.
    """
    try:
        yield
    except Exception as error:
        if not (isinstance(error, FPSError | RecursionError) or "_from_users_code" in vars(error)):
            raise
