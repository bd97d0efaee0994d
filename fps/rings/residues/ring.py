"""Residues on `nmod_poly`, or on `fmpz_mod_poly` beyond a machine word.

FLINT aborts where it cannot invert, so every division is checked here first.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate
from math import gcd
from operator import mul

from flint import fmpq, fmpq_poly, fmpz, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from fps.basics import flint_state
from fps.basics.exponents import Exponent
from fps.basics.forecast import Size
from fps.basics.numbers import Number, brief
from fps.expressions.tree import Expr, Symbol
from fps.rings.residues import giant_steps
from fps.rings.ring import NotInvertible, Operand, Poly, RingOf, Scalar
from fps.settings import check_count, check_size

# Primes up to this are tried first, so that a small factor of the modulus spares a long primorial.
_SMALL_PRIMES = 1000


class ResiduePoly:
    """One of degree 0 also serves as a coefficient. `raw` is FLINT's polynomial."""

    __slots__ = ("raw", "ring")

    def __init__(self, raw: Operand, ring: Residues) -> None:
        self.raw, self.ring = raw, ring

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, i: int) -> ResiduePoly:
        return ResiduePoly(self.ring.make([int(self.raw[i])]), self.ring)

    def __eq__(self, other: object) -> bool:
        return bool(self.raw == self.ring.raw(other))

    def __neg__(self) -> ResiduePoly:
        return ResiduePoly(-self.raw, self.ring)

    def __add__(self, other: Operand) -> ResiduePoly:
        return ResiduePoly(self.raw + self.ring.raw(other), self.ring)

    __radd__ = __add__

    def __sub__(self, other: Operand) -> ResiduePoly:
        return ResiduePoly(self.raw - self.ring.raw(other), self.ring)

    def __rsub__(self, other: Operand) -> ResiduePoly:
        return ResiduePoly(self.ring.raw(other) - self.raw, self.ring)

    def __mul__(self, other: Operand) -> ResiduePoly:
        return ResiduePoly(self.raw * self.ring.raw(other), self.ring)

    __rmul__ = __mul__

    def __truediv__(self, scalar: Operand) -> ResiduePoly:
        return ResiduePoly(self.raw * self.ring.inverted(self.ring.integer(scalar)), self.ring)

    def __rtruediv__(self, other: Operand) -> ResiduePoly:
        return self.ring.lift(other) / self

    def __pow__(self, exponent: int) -> ResiduePoly:
        ring, value = self.ring, int(self.raw[0])
        base = value if exponent >= 0 else ring.inverted(value)
        return ring.lift(pow(base, abs(exponent), ring.modulus))

    def __str__(self) -> str:
        return str(fmpz(int(self.raw[0])))

    def truncate(self, length: int) -> ResiduePoly:
        raw = self.raw
        return self if len(raw) <= length else ResiduePoly(raw.truncate(length), self.ring)

    def left_shift(self, count: int) -> ResiduePoly:
        return ResiduePoly(self.raw.left_shift(count), self.ring)

    def right_shift(self, count: int) -> ResiduePoly:
        return ResiduePoly(self.raw.right_shift(count), self.ring)

    def derivative(self) -> ResiduePoly:
        return ResiduePoly(self.raw.derivative(), self.ring)

    def integral(self) -> ResiduePoly:
        self.ring.require_inverses(len(self.raw))
        return ResiduePoly(self.raw.integral(), self.ring)


class Residues(RingOf[Poly, Scalar]):
    integral_domain = grows = False

    def __init__(self, modulus: int) -> None:
        self.modulus, self.word = modulus, modulus < 2**64
        self.make: Callable[[Operand], Operand] = (
            (lambda values: nmod_poly(values, modulus)) if self.word else fmpz_mod_poly_ctx(modulus)
        )
        # All numbers up to the first have inverses, and some number up to the second has none.
        self._inverted = 1, modulus

    # Into the ring

    def inverted(self, value: int) -> int:
        try:
            return pow(value, -1, self.modulus)
        except ValueError:
            raise NotInvertible(
                f"{brief(value)} has no inverse modulo {brief(self.modulus)}"
            ) from None

    def integer(self, value: Operand) -> int:
        """A coefficient as an integer from 0 to m - 1."""
        if type(value) is int or type(value) is fmpz:
            return int(value % self.modulus)
        if type(value) is fmpq:
            top, bottom = int(value.p % self.modulus), int(value.q % self.modulus)
            return top if bottom == 1 else top * self.inverted(bottom) % self.modulus
        return int(self.raw(value)[0])

    def raw(self, value: Operand) -> Operand:
        if type(value) is ResiduePoly:
            return value.raw
        if type(value) is fmpq_poly:
            p = self.make(value.numer())
            return p if value.denom() == 1 else p * self.inverted(int(value.denom() % self.modulus))
        if type(value) in (int, fmpz, fmpq):
            return self.make([self.integer(value)])
        raise NotInvertible("a coefficient that is no number has no residue")

    def lift(self, value: Operand) -> ResiduePoly:
        return value if type(value) is ResiduePoly else ResiduePoly(self.raw(value), self)

    def is_unit(self, value: Scalar) -> bool:
        if isinstance(value, ResiduePoly):
            value = fmpq(self.integer(value))
        return isinstance(value, fmpq) and (value.p * value.q).gcd(self.modulus) == 1

    @cached_property
    def _is_prime(self) -> bool:
        return self.word and bool(fmpz(self.modulus).is_prime())

    def inverts_up_to(self, n: int) -> bool:
        good, bad = self._inverted
        if self._is_prime or not good < n < bad:
            return n < bad
        for reach in sorted({min(n, _SMALL_PRIMES), n, min(2 * n, bad - 1)}):
            if reach > good:
                if gcd(int(fmpz.primorial_ui(fmpz(reach)) % self.modulus), self.modulus) > 1:
                    bad = reach
                    break
                good = reach
        self._inverted = good, bad
        return n <= good

    def require_inverses(self, n: int) -> None:
        if not self.inverts_up_to(n):
            raise NotInvertible(f"a number up to {n} has no inverse modulo {brief(self.modulus)}")

    # Arithmetic

    def build(self, coefficients: Sequence[Scalar]) -> Poly:
        return self.pack(list(map(self.integer, coefficients)), 1)

    def coefficients(self, p: Poly) -> list[Scalar]:
        return list(map(self.lift, self.unpack(p)[0]))

    def unpack(self, p: Poly) -> tuple[list[Operand], int]:
        return list(map(int, self.raw(p).coeffs())), 1

    def entries(self, values: list[Operand]) -> list[Operand]:
        return list(map(self.integer, values))

    def pack(self, entries: list[Operand], divisor: Operand) -> Poly:
        p = ResiduePoly(self.make(fmpz_poly(entries)), self)
        return p if divisor == 1 else p / divisor

    def deflate(self, p: Poly) -> tuple[int, int, Poly]:
        raw, offset, width = self.raw(p), 0, 1
        while not raw[offset]:
            # Long runs of zeros are passed in strides that double.
            width = 2 * width if raw.truncate(offset + 2 * width).is_zero() else 1
            offset += width
        raw = raw.right_shift(offset) if offset else raw
        if len(raw) == 1 or raw[1]:
            return offset, min(len(raw) - 1, 1), ResiduePoly(raw, self)
        raw, stride = raw.deflation()
        return offset, int(stride), ResiduePoly(raw, self)

    def inflate(self, p: Poly, stride: int) -> Poly:
        check_count((len(p) - 1) * stride)
        raw = self.raw(p)
        if stride == 1 or len(raw) < 2:
            return self.lift(p)
        return ResiduePoly(raw.compose(self.make([1]).left_shift(stride)), self)

    def rescale(self, p: Poly, factor: Scalar) -> Poly:
        return ResiduePoly(self.raw(p).compose(self.make([0, self.integer(factor)])), self)

    def natively(self, move: Callable[..., Poly], p: Poly, *numbers: int) -> Poly:
        return ResiduePoly(move(self.raw(p), *numbers), self)

    def size(self, p: Poly) -> Size:
        return Size(len(p), self.modulus.bit_length())

    def multiply(self, p: Poly, q: Poly, length: int) -> Poly:
        a, b = self.raw(p), self.raw(q)
        if (length := min(length, len(a) + len(b) - 1)) <= 0:
            return self.lift(0)
        if (bits := 2 * length * self.modulus.bit_length()) < flint_state.THREADED_BITS:
            return ResiduePoly(a.mul_low(b, length), self)
        check_size(length, self.modulus.bit_length())
        return ResiduePoly(flint_state.call(lambda: a.mul_low(b, length), length, bits), self)

    def inverse(self, p: Poly, length: int) -> Poly | None:
        raw = self.raw(p)
        self.inverted(int(raw[0]))
        return ResiduePoly(raw.inverse_series_trunc(length), self) if self.word else None

    def scalar_power(self, value: Scalar, exponent: Exponent) -> Scalar:
        if exponent.denominator > 1 and value != 1:
            raise NotInvertible("a residue does not show which root is meant")
        return self.lift(value) ** exponent.numerator

    def factorial(self, n: int) -> int:
        if n >= self.modulus:
            return 0
        return self.far_term([fmpz_poly([1]), fmpz_poly([0, -1])], [fmpq(1)], n) if n else 1

    def far_term(self, weights: Sequence[fmpz_poly], initial: Sequence[fmpq], n: int) -> int:
        """Term n of a linear recurrence, beyond the initial ones."""
        top, bottom = giant_steps.term(weights, self.entries(list(initial)), n, self.modulus)
        return top * self.inverted(bottom) % self.modulus

    def times_factorials(self, p: Poly, start: int, step: int, power: int) -> Poly:
        return self.pack(self._times_factorials(self.unpack(p)[0], start, step, power), 1)

    def _times_factorials(self, values: list[int], start: int, step: int, power: int) -> list[int]:
        m, last = self.modulus, start + step * (len(values) - 1)
        check_count(last - start)
        if power > 0:
            numbers, first = range(start + 1, last + 1), self.factorial(start)
        else:
            numbers, first = range(last, start, -1), self.inverted(self.factorial(last))
        weights = list(accumulate(numbers, lambda a, b: a * b % m, initial=first))
        return [value % m for value in map(mul, values, weights[:: power * (step or 1)])]

    # For the user

    def number(self, value: Scalar) -> Number:
        return self.integer(value)

    def values(self, p: Poly, first: int, stop: int) -> list[Number | Scalar]:
        raw = self.raw(p.truncate(stop).right_shift(first) if first else p.truncate(stop))
        terms: list[Number | Scalar] = list(map(int, raw.coeffs()))
        terms += [0] * (stop - first - len(terms))
        return terms

    def egf_values(
        self, p: Poly, first: int, stop: int, start: int, step: int
    ) -> list[Number | Scalar]:
        values: list[Operand] = self.values(p, first, stop)
        return list(self._times_factorials(values, start + first * step, step, 1))

    def expression(self, value: Scalar) -> Expr:
        return Symbol(str(value))


@lru_cache(maxsize=8)
def modulo(modulus: int) -> Residues:
    return Residues(modulus)
