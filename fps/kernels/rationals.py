"""The rational numbers as a coefficient ring, on `fmpq_poly` and `fmpq_series`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flint import fmpq, fmpq_poly, fmpq_series, fmpz_poly

from fps.kernels import flint_state, newton
from fps.kernels.growth import staged
from fps.kernels.integer_exp import integer_exp
from fps.kernels.numbers import over_one_denominator, rational_power
from fps.kernels.switch import threshold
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
        offset = 0
        while not p[offset]:
            offset += 1
        p = p.right_shift(offset) if offset else p
        if len(p) == 1 or p[1]:
            return offset, min(len(p) - 1, 1), p
        top, stride = p.numer().deflation()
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
        if length * bits < threshold(flint_state.THREADED_BITS, 64):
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
            run: Callable[[int], fmpq_poly] = partial(newton.lambertw, self, p)
            return staged(self, run, self.height(p), length)
        if name in ("sec", "sech"):
            return self.inverse(self.function(name.replace("sec", "cos"), p, length), length)
        # A trial on a few terms spares the long derivative of any other exponential.
        if name == "exp" and length > threshold(64) and integer_exp(_slope(p.truncate(16)), 16):
            if whole := integer_exp(_slope(p), length):
                return whole
        return self._series(getattr(fmpq_series, _FLINT_NAMES.get(name, name)), length, p)

    def compose(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        if len(p) <= threshold(8, 3):
            result: fmpq_poly = newton.compose(self, p, q, length)
            return result
        return self._series(_composed, length, p, q)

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


def _composed(f: fmpq_series, g: fmpq_series) -> fmpq_series:
    # python-flint takes a series with no terms for one with a constant term.
    return f(g) if len(g) else fmpq_series(f.coeffs()[:1], prec=f.prec)


def _slope(p: fmpq_poly) -> fmpq_poly:
    return p.derivative().left_shift(1)


QQ = Rationals()
