"""Arithmetic on a root of a polynomial, for sums over all of its roots."""

from collections.abc import Iterable
from functools import cached_property

from flint import fmpq, fmpq_poly

from fps.basics.generic import binary_power
from fps.errors import DivisionByZero
from fps.settings import check_size

# The size of a high power is forecast from this one, unless that has so few bits that the root may
# be one of unity.
_SAMPLED_POWER, _SETTLED = 2**14, 1000


class RootAlgebra:
    """Polynomials modulo one that has no repeated root."""

    def __init__(self, modulus: fmpq_poly) -> None:
        self.modulus, self.root = modulus, fmpq_poly([0, 1]) % modulus

    def product(self, factors: Iterable[fmpq_poly]) -> fmpq_poly:
        total = fmpq_poly([1])
        for factor in factors:
            bits = total.numer().height_bits() + factor.numer().height_bits()
            check_size(len(self.modulus), bits)
            total = total * factor % self.modulus
        return total

    def inverse(self, a: fmpq_poly) -> fmpq_poly:
        common, inverse, _ = a.xgcd(self.modulus)
        if not common.is_one():
            raise DivisionByZero("division by zero")
        return inverse

    def power(self, a: fmpq_poly, e: int) -> fmpq_poly:
        a = self.inverse(a) if e < 0 else a % self.modulus
        if abs(e) > _SAMPLED_POWER:
            sample = self.power(a, _SAMPLED_POWER)
            if (bits := max(sample.numer().height_bits(), sample.denom().bit_length())) > _SETTLED:
                check_size(len(self.modulus), bits * (abs(e) // _SAMPLED_POWER) // 2)
        return binary_power(a, abs(e), lambda *pair: self.product(pair)) if e else fmpq_poly([1])

    @cached_property
    def _slope(self) -> fmpq_poly:
        return self.modulus.derivative() / self.modulus.leading_coefficient()

    def trace(self, a: fmpq_poly) -> fmpq:
        """The sum over the roots, which is the residue of a m'/m at infinity."""
        return (a * self._slope % self.modulus)[self.modulus.degree() - 1]
