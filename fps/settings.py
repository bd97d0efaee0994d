"""Limits on the size of a computation, and the checks that enforce them."""

from collections.abc import Iterator
from contextlib import contextmanager

from fps.errors import DomainError, LimitError


class Limits:
    """Process-wide bounds, held in `fps.limits`. Assign to one, or use `override` for a block.

    Attributes:
        terms: coefficients in one block, terms of one sum, or entries of one triangle.
        memory: estimated bytes of one block, triangle or term file.
        digits: decimal digits of a single number.
        search: terms inspected for a first nonzero coefficient, or for a difference in `==`.
        effort: multiplies the work that a search for a proof, a relation or a formula may take.
        threads: FLINT threads for large operations; 0 means one for each core, up to four.

    >>> fps.limits.search
    1024
    """

    __slots__ = ("digits", "effort", "memory", "search", "terms", "threads")

    def __init__(self) -> None:
        self.terms = 10**7
        self.memory = 2**30
        self.digits = 10**8
        self.search = 1024
        self.effort = 1
        self.threads = 0

    def __setattr__(self, name: str, value: int) -> None:
        if isinstance(value, bool) or not isinstance(value, int):
            raise TypeError(f"limits.{name} must be an int, not {type(value).__name__}")
        least = 0 if name == "threads" else 1
        if value < least:
            raise DomainError(f"limits.{name} must be at least {least}")
        object.__setattr__(self, name, value)

    @contextmanager
    def override(self, **values: int) -> Iterator[None]:
        """Set the limits that `values` names inside a `with` block, and restore them after it.

        >>> with fps.limits.override(effort=10):
        ...     fps.limits.effort
        10
        """
        saved = {name: getattr(self, name) for name in values}
        try:
            for name, value in values.items():
                setattr(self, name, value)
            yield
        finally:
            for name, value in saved.items():
                setattr(self, name, value)

    def __repr__(self) -> str:
        return f"Limits({', '.join(f'{name}={getattr(self, name)}' for name in self.__slots__)})"


limits = Limits()


def _refuse(what: str, amount: float, unit: str, name: str) -> LimitError:
    size = f"about {amount:.3g}" if amount < 1e300 else "over 1e+300"
    return LimitError(
        f"{what} needs {size} {unit}, but the limit is {getattr(limits, name):,}. "
        f"Ask for less, or raise fps.limits.{name}."
    )


def check_count(count: float, what: str = "this") -> None:
    """Refuse more terms than allowed."""
    if count > limits.terms:
        raise _refuse(what, count, "terms", "terms")


def check_number(bits: float, what: str = "this number") -> None:
    """Refuse a single number of so many bits."""
    if bits * 3 > limits.digits * 10:
        raise _refuse(what, bits * 3 // 10, "digits", "digits")


def check_memory(bits: float, what: str = "this") -> None:
    """Refuse so many bits in all."""
    if bits > 8 * limits.memory:
        raise _refuse(what, bits // 8, "bytes", "memory")


def check_size(count: int, bits: float, what: str = "this") -> None:
    """Refuse `count` numbers of `bits` bits each."""
    check_count(count, what)
    check_number(bits, what)
    check_memory(count * bits, what)
