"""What the engine asks of a coefficient ring."""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

# A ring's polynomial in x. Like fmpq_poly it has + - *, division by a scalar, truth, len, indexing,
# truncate, left_shift, right_shift, derivative and integral, and it mixes with fmpq_poly.
Poly: TypeAlias = Any
P = TypeVar("P")

# One coefficient. It has + - * /, truth and ==, and it mixes with fmpq.
Scalar: TypeAlias = Any


class Ring(Protocol):
    """Series arithmetic on polynomials. Each result is cut to `length` terms, at least one."""

    def build(self, coefficients: Sequence[Scalar]) -> Poly: ...

    def coefficients(self, p: Poly) -> list[Scalar]: ...

    def deflate(self, p: Poly) -> tuple[int, int, Poly]:
        """(offset, stride, q) with p = x^offset q(x^stride) and q(0) nonzero, for a nonzero p."""

    def inflate(self, p: Poly, stride: int) -> Poly: ...

    def height(self, p: Poly) -> int:
        """Roughly the bits in one coefficient."""

    def multiply(self, p: Poly, q: Poly, length: int) -> Poly: ...

    def inverse(self, p: Poly, length: int) -> Poly:
        """1/p, where p(0) is nonzero."""

    def function(self, name: str, p: Poly, length: int) -> Poly:
        """An elementary function of p, where p(0) is 1 for log and 0 for the others."""

    def compose(self, p: Poly, q: Poly, length: int) -> Poly:
        """p(q), where q(0) is 0."""

    def revert(self, p: Poly, length: int) -> Poly:
        """The compositional inverse of x + ..."""

    def scalar_power(self, value: Scalar, exponent: Any) -> Scalar:
        """A rational power of a coefficient, or DomainError."""
