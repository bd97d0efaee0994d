"""The rational numbers as a coefficient ring, on `fmpq_poly` and `fmpq_series`."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from flint import fmpq, fmpq_poly, fmpq_series, fmpz, fmpz_poly

from fps.kernels import flint_state, newton
from fps.kernels.growth import staged
from fps.kernels.numbers import over_one_denominator, rational_power
from fps.settings import check_count, check_size

_FLINT_NAMES = {"arcsin": "asin", "arctan": "atan", "arcsinh": "asinh", "arctanh": "atanh"}


class Rationals:
    """See `Ring` for the meaning of each method."""

    def build(self, coefficients: Sequence[fmpq]) -> fmpq_poly:
        numerators, denominator = over_one_denominator(coefficients)
        return fmpq_poly(fmpz_poly(numerators), denominator)

    def coefficients(self, p: fmpq_poly) -> list[fmpq]:
        return p.coeffs()

    def deflate(self, p: fmpq_poly) -> tuple[int, int, fmpq_poly]:
        top = p.numer()
        if top[0] and top[1]:
            return 0, 1, p
        offset = 0
        while not top[offset]:
            offset += 1
        if offset:
            top, p = top.right_shift(offset), p.right_shift(offset)
        if len(top) == 1:
            return offset, 0, p
        top, stride = top.deflation()
        return offset, stride, p if stride == 1 else fmpq_poly(top, p.denom())

    def inflate(self, p: fmpq_poly, stride: int) -> fmpq_poly:
        check_count((len(p) - 1) * stride)
        return fmpq_poly(p.numer().inflate(stride), p.denom())

    def height(self, p: fmpq_poly) -> int:
        return max(p.numer().height_bits(), p.denom().bit_length())

    def multiply(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        length = min(length, len(p) + len(q) - 1)
        if length <= 0:
            return fmpq_poly()
        bits = self.height(p) + self.height(q)
        if length * bits < flint_state.THREADED_BITS:
            return p.mul_low(q, length)
        check_size(length, bits)
        return flint_state.call(lambda: p.mul_low(q, length), length, length * bits)

    def inverse(self, p: fmpq_poly, length: int) -> fmpq_poly:
        return self._series(fmpq_series.inv, length, p)

    def divide(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        """p/q, where q(0) is nonzero. For a short q, FLINT runs the linear recurrence."""
        return self._series(fmpq_series.__truediv__, length, p, q)

    def square_root(self, p: fmpq_poly, length: int, reciprocal: bool) -> fmpq_poly:
        """p^(1/2) or p^(-1/2), where p(0) is 1."""
        return self._series(fmpq_series.rsqrt if reciprocal else fmpq_series.sqrt, length, p)

    def function(self, name: str, p: fmpq_poly, length: int) -> fmpq_poly:
        if name == "lambertw":
            return fmpq_poly(newton.lambertw(self, p, length))
        if name in ("sec", "sech"):
            return self.inverse(self.function(name.replace("sec", "cos"), p, length), length)
        if name == "exp" and length > 64 and (whole := _whole_exp(p, length)) is not None:
            return whole
        return self._series(getattr(fmpq_series, _FLINT_NAMES.get(name, name)), length, p)

    def compose(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        if len(p) <= 8 or not q.truncate(length):
            return fmpq_poly(newton.compose(self, p, q, length))
        return self._series(fmpq_series.__call__, length, p, q)

    def revert(self, p: fmpq_poly, length: int) -> fmpq_poly:
        return self._series(fmpq_series.reversion, max(length, 2), p).truncate(length)

    def scalar_power(self, value: fmpq, exponent: Any) -> fmpq:
        return rational_power(value, exponent)

    def _series(
        self, operation: Callable[..., fmpq_series], length: int, *operands: fmpq_poly
    ) -> fmpq_poly:
        height = sum(map(self.height, operands))

        def run(n: int) -> fmpq_poly:
            def work() -> fmpq_series:
                return operation(*(fmpq_series(p, prec=n) for p in operands))

            result = flint_state.call(work, n, n * max(height, n))
            return fmpq_poly(fmpz_poly(result.numer().coeffs()), result.denom())

        return staged(self, run, height, length)


def _whole_exp(p: fmpq_poly, length: int) -> fmpq_poly | None:
    """exp(p) if it has integer coefficients, as an Euler product does, and otherwise None.

    Newton's iteration would drag the denominator lcm(1, ..., n) of p through every product.
    Solving x f' = (x p') f by halves keeps all numbers as small as the answer.
    """
    slope = p.derivative().left_shift(1)
    if slope.denom() != 1:
        return None
    weights = slope.numer()
    near = [weights[i] for i in range(1, 33)]

    def solve(first: int, count: int, sums: fmpz_poly) -> fmpz_poly | None:
        """Coefficients from `first` on, given what the earlier ones add to each n f(n)."""
        if count <= 32:
            found: list[fmpz] = []
            for i in range(count):
                total = sum(map(mul, reversed(found), near), sums[i])
                value, rest = divmod(total, first + i) if first + i else (fmpz(1), fmpz(0))
                if rest:
                    return None
                found.append(value)
            return fmpz_poly(found)
        half = count // 2
        low = solve(first, half, sums.truncate(half))
        if low is None:
            return None
        check_size(length, low.height_bits())
        sums = (sums + low.mul_low(weights.truncate(count), count)).right_shift(half)
        high = solve(first + half, count - half, sums)
        return None if high is None else low + high.left_shift(half)

    check_count(length)
    result = solve(0, length, fmpz_poly())
    return None if result is None else fmpq_poly(result)


QQ = Rationals()
