"""What a coefficient ring owns: arithmetic, the user's numbers, printing and a stored form.

A ring need not contain the rationals, but its values mix with `fmpq` and `fmpq_poly`. Where such a
number has no image in the ring, that raises `NotInvertible`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from flint import fmpq

from fps.basics.exponents import Exponent
from fps.basics.forecast import Size
from fps.basics.numbers import Number
from fps.errors import InternalDomainError
from fps.expressions.tree import Expr

# A number, or a value of the same ring or of the rationals. The ring sees to their mixing.
Operand: TypeAlias = Any


class NotInvertible(InternalDomainError):
    """A step divides by what the ring cannot invert."""


class Scalar(Protocol):
    """One coefficient. Its truth is the ring's zero test."""

    def __neg__(self) -> Scalar: ...
    def __add__(self, other: Operand, /) -> Scalar: ...
    def __radd__(self, other: Operand, /) -> Scalar: ...
    def __sub__(self, other: Operand, /) -> Scalar: ...
    def __rsub__(self, other: Operand, /) -> Scalar: ...
    def __mul__(self, other: Operand, /) -> Scalar: ...
    def __rmul__(self, other: Operand, /) -> Scalar: ...
    def __truediv__(self, other: Operand, /) -> Scalar: ...
    def __rtruediv__(self, other: Operand, /) -> Scalar: ...
    def __pow__(self, exponent: int, /) -> Scalar: ...


class Poly(Protocol):
    """A polynomial in x, after the model of `fmpq_poly`. It divides only by a scalar."""

    def __len__(self) -> int: ...
    def __getitem__(self, i: int, /) -> Scalar: ...
    def __neg__(self) -> Poly: ...
    def __add__(self, other: Operand, /) -> Poly: ...
    def __radd__(self, other: Operand, /) -> Poly: ...
    def __sub__(self, other: Operand, /) -> Poly: ...
    def __rsub__(self, other: Operand, /) -> Poly: ...
    def __mul__(self, other: Operand, /) -> Poly: ...
    def __truediv__(self, other: Operand, /) -> Poly: ...
    def truncate(self, length: int, /) -> Poly: ...
    def left_shift(self, count: int, /) -> Poly: ...
    def right_shift(self, count: int, /) -> Poly: ...
    def derivative(self) -> Poly: ...
    def integral(self) -> Poly: ...


P = TypeVar("P", bound=Poly)
S = TypeVar("S", bound=Scalar)

# A tag, and data of built-in types.
StoredForm: TypeAlias = tuple[object, ...]


def _lifted(entry: Operand) -> Operand:
    return fmpq(entry) if type(entry) is int else entry


class RingOf(ABC, Generic[P, S]):
    """A ring with polynomials P and coefficients S. Results are cut to `length` terms."""

    # Whether a product of nonzero values is never zero.
    integral_domain = True
    # Whether coefficients grow, so that their size has to be forecast.
    grows = True
    # Where values of two rings meet, the result is in the one of higher rank.
    rank = 1

    # Arithmetic

    @abstractmethod
    def build(self, coefficients: Sequence[S]) -> P: ...

    @abstractmethod
    def coefficients(self, p: P) -> list[S]: ...

    @abstractmethod
    def deflate(self, p: P) -> tuple[int, int, P]:
        """(offset, stride, q) with p = x^offset q(x^stride) and q(0) nonzero, for a nonzero p."""

    @abstractmethod
    def inflate(self, p: P, stride: int) -> P: ...

    @abstractmethod
    def size(self, p: P) -> Size: ...

    def height(self, p: P) -> int:
        """Roughly the bits in one coefficient."""
        return self.size(p).bits

    @abstractmethod
    def multiply(self, p: P, q: P, length: int) -> P: ...

    @abstractmethod
    def scalar_power(self, value: S, exponent: Exponent) -> Scalar:
        """A rational power of a coefficient, or DomainError."""

    def is_unit(self, value: S) -> bool:
        """Whether it can be divided by."""
        return bool(value)

    def inverts_up_to(self, n: int) -> bool:
        """Whether 1, 2, ..., n can be divided by."""
        return True

    def rescale(self, p: P, factor: S) -> P:
        """p(factor * x)."""
        values: list[Operand] = []
        weight: Scalar = fmpq(1)
        for value in self.coefficients(p):
            values.append(value * weight)
            weight = weight * factor
        return self.build(values)

    def unpack(self, p: P) -> tuple[list[Operand], Operand]:
        """Entries that are cheap to add and move, and their common divisor. 0 is a valid entry."""
        return list(self.coefficients(p)), 1

    def entries(self, values: list[Operand]) -> list[Operand]:
        """Integers and scalars, fit to multiply unpacked entries."""
        return values

    def pack(self, entries: list[Operand], divisor: Operand) -> P:
        return self.build(list(map(_lifted, entries)))

    @abstractmethod
    def times_factorials(self, p: P, start: int, step: int, power: int) -> P:
        """Coefficient i times (start + i*step)! to the power 1 or -1."""

    def natively(self, move: Callable[..., P], p: P, *numbers: int) -> P:
        """move(p, *numbers), which only cuts, shifts and adds. A ring may skip its wrapper."""
        return move(p, *numbers)

    def cancel(self, p: P, q: P) -> tuple[P, P]:
        """Two polynomials without a common factor, as far as the ring can find one."""
        return p, q

    # Operations that the ring does better than `kernels` would. None leaves one to the kernels.

    def inverse(self, p: P, length: int) -> P | None:
        return None

    def divide(self, p: P, q: P, length: int) -> P | None:
        return None

    def square_root(self, p: P, length: int, reciprocal: bool) -> P | None:
        return None

    def function(self, name: str, p: P, length: int) -> P | None:
        return None

    def compose(self, p: P, q: P, length: int) -> P | None:
        return None

    def revert(self, p: P, length: int) -> P | None:
        return None

    # Parameters

    def parameters(self, value: P | S) -> frozenset[str]:
        return frozenset()

    def substitute(self, p: P, values: Mapping[str, Scalar]) -> Poly:
        return p

    def differentiate(self, p: P, name: str) -> Poly:
        return p * 0

    def average(self, p: P, name: str) -> Poly:
        """The integral from 0 to 1 in a parameter."""
        return p

    def by_powers(self, value: S, name: str) -> list[Number | Scalar] | None:
        """Its coefficients as a polynomial in a parameter, or None if it is not one."""
        return [value]

    # For the user

    @abstractmethod
    def number(self, value: S) -> Number | None:
        """A coefficient as a Python number, if it is one."""

    @abstractmethod
    def values(self, p: P, first: int, stop: int) -> list[Number | Scalar]:
        """Coefficients first to stop - 1, each as a Python number if it is one."""

    @abstractmethod
    def egf_values(
        self, p: P, first: int, stop: int, start: int, step: int
    ) -> list[Number | Scalar]:
        """The same, where coefficient i is first multiplied by (start + i*step)!."""

    @abstractmethod
    def expression(self, value: S) -> Expr:
        """A coefficient as a formula, for printing."""

    def is_negative(self, value: S) -> bool:
        """Whether it is real and below 0, for small positive parameters."""
        return False

    def store(self, value: P | S) -> StoredForm:
        """The form in docs/storage.md, which one of the ring's `LOADERS` reads."""
        raise NotImplementedError


Ring: TypeAlias = RingOf[Poly, Scalar]
