"""Arithmetic on a root of a polynomial, for sums over all of its roots."""

from collections.abc import Iterable
from functools import cached_property

from flint import fmpq, fmpq_poly

from fps.errors import DivisionByZero
from fps.settings import check_size


class Field:
    """Polynomials modulo one that has no repeated root."""

    def __init__(self, modulus: fmpq_poly) -> None:
        self.modulus, self.root = modulus, fmpq_poly([0, 1]) % modulus

    def product(self, factors: Iterable[fmpq_poly]) -> fmpq_poly:
        found = fmpq_poly([1])
        for factor in factors:
            check_size(
                len(self.modulus), found.numer().height_bits() + factor.numer().height_bits()
            )
            found = found * factor % self.modulus
        return found

    def inverse(self, a: fmpq_poly) -> fmpq_poly:
        common, inverse, _ = a.xgcd(self.modulus)
        if not common.is_one():
            raise DivisionByZero("division by zero")
        return inverse

    def power(self, a: fmpq_poly, e: int) -> fmpq_poly:
        a, found = self.inverse(a) if e < 0 else a, fmpq_poly([1])
        for place, digit in enumerate(digits := bin(abs(e))[2:], 1):
            found = self.product([found, found, a][: 2 + (digit == "1")])
            if (bits := max(found.numer().height_bits(), found.denom().bit_length())) > 10**4:
                check_size(len(self.modulus), bits << (len(digits) - place))
        return found

    @cached_property
    def _slope(self) -> fmpq_poly:
        return self.modulus.derivative() / self.modulus.leading_coefficient()

    def trace(self, a: fmpq_poly) -> fmpq:
        """The sum over the roots, which is the residue of a m'/m at infinity."""
        return (a * self._slope % self.modulus)[self.modulus.degree() - 1]
