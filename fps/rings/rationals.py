"""The rational numbers, on `fmpq_poly` and `fmpq_series`."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from flint import fmpq, fmpq_poly, fmpq_series, fmpz, fmpz_poly

from fps.basics import flint_state
from fps.basics.budget import spend_on_bits
from fps.basics.exponents import Exponent
from fps.basics.forecast import Size
from fps.basics.numbers import (
    Number,
    factorial,
    quotient,
    rational_poly,
    rational_power,
    to_number,
)
from fps.basics.switch import threshold
from fps.expressions.tree import Expr, Rational
from fps.rings.ring import Operand, RingOf, Scalar, StoredForm
from fps.settings import check_count, check_size

_FLINT_NAMES = {
    "arcsin": "asin", "arctan": "atan", "arcsinh": "asinh", "arctanh": "atanh",
    **{name: name for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
}  # fmt: skip

# From this length on, coefficients are taken to have about as many bits as there are terms.
_LONG = 2048


class Rationals(RingOf[fmpq_poly, fmpq]):
    def build(self, coefficients: Sequence[fmpq]) -> fmpq_poly:
        return rational_poly(coefficients)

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

    def size(self, p: fmpq_poly) -> Size:
        return Size(len(p), self.height(p))

    def height(self, p: fmpq_poly) -> int:
        return max(p.numer().height_bits(), p.denom().bit_length())

    def multiply(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        length = min(length, len(p) + len(q) - 1)
        if length <= 0:
            return fmpq_poly()
        bits = self.height(p) + self.height(q)
        # A short factor is multiplied term by term, which costs much less than a full product.
        spend_on_bits(length * (bits + 16) * min(len(p), len(q), 64) // 64)
        if length * bits < threshold(flint_state.THREADED_BITS, 64):
            return p.mul_low(q, length)
        check_size(length, bits)
        return flint_state.call(lambda: p.mul_low(q, length), length, length * bits)

    def scalar_power(self, value: fmpq, exponent: Exponent) -> fmpq:
        return rational_power(value, exponent)

    def rescale(self, p: fmpq_poly, factor: fmpq) -> fmpq_poly:
        check_size(len(p), self.height(p) + len(p) * (factor.height_bits() - 1))
        if factor.q == 1:
            return fmpq_poly(p.numer()(fmpz_poly([0, factor.p])), p.denom())
        return p(fmpq_poly([0, factor]))

    def unpack(self, p: fmpq_poly) -> tuple[list[Operand], fmpz]:
        return list(p.numer().coeffs()), p.denom()

    def pack(self, entries: list[Operand], divisor: Operand) -> fmpq_poly:
        if fmpq in map(type, entries):
            return rational_poly(map(fmpq, entries)) / fmpz(divisor)
        return fmpq_poly(fmpz_poly(entries), divisor)

    def times_factorials(self, p: fmpq_poly, start: int, step: int, power: int) -> fmpq_poly:
        if power < 0:
            return from_egf(p.numer().coeffs(), start, step) / p.denom()
        pairs = _egf_fractions(p.numer().coeffs(), p.denom(), start, step)
        return self.build([fmpq(a, b) if a % b else fmpq(a // b) for a, b in pairs])

    def cancel(self, p: fmpq_poly, q: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
        common = p.gcd(q)
        return p // common, q // common

    def inverse(self, p: fmpq_poly, length: int) -> fmpq_poly:
        return self._series(fmpq_series.inv, length, p)

    def divide(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        """For a short q, FLINT runs the linear recurrence."""
        return self._series(fmpq_series.__truediv__, length, p, q)

    def square_root(self, p: fmpq_poly, length: int, reciprocal: bool) -> fmpq_poly:
        return self._series(fmpq_series.rsqrt if reciprocal else fmpq_series.sqrt, length, p)

    def function(self, name: str, p: fmpq_poly, length: int) -> fmpq_poly | None:
        if name not in _FLINT_NAMES:
            return None
        return self._series(getattr(fmpq_series, _FLINT_NAMES[name]), length, p)

    def compose(self, p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
        # python-flint takes a series with no terms for one with a constant term.
        if not q.truncate(length):
            return p.truncate(1)
        return self._series(fmpq_series.__call__, length, p, q)

    def revert(self, p: fmpq_poly, length: int) -> fmpq_poly:
        return self._series(fmpq_series.reversion, max(length, 2), p).truncate(length)

    def _series(
        self, operation: Callable[..., fmpq_series], length: int, *operands: fmpq_poly
    ) -> fmpq_poly:
        def work() -> fmpq_series:
            return operation(*(fmpq_series(p, prec=length) for p in operands))

        height = length if length >= _LONG else max(sum(map(self.height, operands)), length)
        result = flint_state.call(work, length, length * height)
        return fmpq_poly(fmpz_poly(result.numer().coeffs()), result.denom())

    def number(self, value: fmpq) -> Number:
        return to_number(value)

    def values(self, p: fmpq_poly, first: int, stop: int) -> list[Number | Scalar]:
        numerators, bottom = _numerators(p, first, stop), p.denom()
        if bottom == 1:
            return list(map(int, numerators))
        return [quotient(value, bottom) for value in numerators]

    def egf_values(
        self, p: fmpq_poly, first: int, stop: int, start: int, step: int
    ) -> list[Number | Scalar]:
        pairs = _egf_fractions(_numerators(p, first, stop), p.denom(), start + first * step, step)
        return [quotient(*pair) for pair in pairs]

    def expression(self, value: fmpq) -> Expr:
        return Rational(value)

    def is_negative(self, value: fmpq) -> bool:
        return value < 0

    def store(self, value: fmpq_poly | fmpq) -> StoredForm:
        if isinstance(value, fmpq):
            return "rational", int(value.p), int(value.q)
        return "rationals", [int(c) for c in value.numer().coeffs()], int(value.denom())


def _numerators(p: fmpq_poly, first: int, stop: int) -> list[fmpz]:
    top = p.numer()
    return (top if stop - first == len(top) else top.truncate(stop).right_shift(first)).coeffs()


def from_egf(terms: Sequence[fmpz | int], start: int, step: int) -> fmpq_poly:
    """The polynomial whose coefficient i is terms[i]/(start + i*step)!."""
    weight, numerators = fmpz(1), []
    for i in range(len(terms) - 1, -1, -1):
        numerators.append(weight * terms[i])
        if i:
            weight *= fmpz(start + (i - 1) * step + 1).rising(step)
    return fmpq_poly(fmpz_poly(numerators[::-1]), weight * factorial(start))


def _egf_fractions(
    numerators: Iterable[fmpz], denominator: fmpz, start: int, step: int
) -> Iterator[tuple[fmpz, fmpz]]:
    """(start + i*step)! numerators[i]/denominator, with the factorial cancelled as it grows."""
    weight = fmpq(factorial(start), denominator)
    for i, value in enumerate(numerators):
        if i:
            weight *= fmpz(start + (i - 1) * step + 1).rising(step)
        yield value * weight.p, weight.q


QQ = Rationals()

LOADERS: dict[str, Callable[..., object]] = {
    "rational": fmpq,
    "rationals": lambda top, bottom: fmpq_poly(fmpz_poly(top), bottom),
}
