"""Operations that act on a block one coefficient at a time."""

from collections.abc import Callable, Mapping
from math import ceil
from operator import mul

from flint import fmpq

from fps import rings
from fps.basics.exponents import INF, Exponent, power_text, slots, whole
from fps.basics.numbers import brief, factorial_bits
from fps.errors import DivisionByZero, DomainError, Obstacle, PrecisionError
from fps.kernels.block import Block, block, unknown
from fps.rings import ring_of
from fps.rings.ring import Scalar
from fps.settings import check_count, check_size

# So many zero residues are cheap to carry through an integral in FLINT.
_CHEAP_ZEROS = 10**6


def _rational(e: Exponent) -> fmpq:
    return fmpq(e.numerator, e.denominator)


def _mapped(f: Block, change: Callable[[Exponent, Scalar], Scalar]) -> Block:
    values = ring_of(f.poly).coefficients(f.poly)
    values = [change(f.start + i * f.step, c) if c else c for i, c in enumerate(values)]
    return block(rings.build(values), f.start, f.step, f.order)


def derivative(f: Block) -> Block:
    if not f:
        return f.shift(-1)
    p = f.poly * _rational(f.start) + f.poly.derivative().left_shift(1) * _rational(f.step)
    return block(p, f.start - 1, f.step, f.order - 1)


def integral(f: Block) -> Block:
    """With constant term 0."""
    if residue := f.coefficient(-1):
        raise Obstacle(
            f"the integral needs log(x): the coefficient of 1/x is {brief(residue)}. "
            "Subtract that term first.",
            residue,
        )
    if f.order <= -1:
        raise PrecisionError("the integral needs the coefficient of 1/x, which is unknown")
    if not f:
        return f.shift(1)
    check_size(len(f.poly), len(f.poly) * (grows := ring_of(f.poly).grows))
    # The ring integrates only on the full grid 1, x, x^2, ..., which adds zeros.
    dense = max(f.start, f.step) <= 2 or (not grows and f.last < 4 * len(f.poly) + _CHEAP_ZEROS)
    if f.whole and f.start >= 0 and dense:
        return block(f.spread(0, 1).integral(), 0, 1, f.order + 1)
    return _mapped(f, lambda e, c: c / _rational(e + 1)).shift(1)


def hadamard(f: Block, g: Block) -> Block:
    order = min(f.order, g.order)
    if len(g.poly) < len(f.poly):
        f, g = g, f
    if (ring := ring_of(f.poly)) is ring_of(g.poly) and (f.start, f.step) == (g.start, g.step):
        (a, d), (b, e) = ring.unpack(f.limit(order).poly), ring.unpack(g.limit(order).poly)
        return block(ring.pack(list(map(mul, a, b)), d * e), f.start, f.step, order)
    return _mapped(f.limit(order), lambda e, c: c * g.coefficient(e))


def require_power_series(f: Block, what: str) -> None:
    """Refuse poles and fractional powers."""
    if f and (f.start < 0 or not f.whole):
        culprit = next(e for e, _ in f.terms() if e < 0 or e.denominator > 1)
        raise DomainError(
            f"{what} needs a power series, but this has a term in {power_text(culprit)}"
        )


def borel(f: Block) -> Block:
    """Divide coefficient n by n!."""
    return _times_factorials(f, -1, "the Borel transform")


def laplace(f: Block) -> Block:
    """Multiply coefficient n by n!."""
    return _times_factorials(f, 1, "the Laplace transform")


def _times_factorials(f: Block, power: int, what: str) -> Block:
    require_power_series(f, what)
    if not f:
        return f
    if (ring := ring_of(f.poly)).grows:
        check_size(len(f.poly), factorial_bits(whole(f.last)))
    p = ring.times_factorials(f.poly, whole(f.start), whole(f.step), power)
    return block(p, f.start, f.step, f.order)


def divisor_sum(f: Block, alternating: bool, undo: bool) -> Block:
    """b(n) = the sum over d | n of a(n/d), times (-1)^(d+1) if alternating; or the inverse map.

    The block must be truncated. A sieve does either direction in n log n additions.
    """
    require_power_series(f, "a sum over divisors")
    if constant := f.coefficient(0):
        raise Obstacle(
            f"this transform reads a sequence from a(1), but the constant term is "
            f"{brief(constant)}. Subtract it, or multiply by x.",
            constant,
        )
    count = max(ceil(f.order), 0)
    check_count(count)
    ring = ring_of(f.poly)
    values, divisor = ring.unpack(f.spread(0, 1))
    values += [0] * (count - len(values))
    half = range(1, (count + 1) // 2)
    # Upwards, values[n] is already the answer; downwards, it is still the input.
    for n in half if undo else reversed(half):
        if value := values[n]:
            odd = -value if undo else value
            for first, change in ((2 * n, -odd if alternating else odd), (3 * n, odd)):
                for multiple in range(first, count, 2 * n):
                    values[multiple] += change
    return block(ring.pack(values, divisor), 0, 1, f.order)


def section(f: Block, modulus: int, residue: int) -> Block:
    """The series of a(modulus * n + residue) for n >= 0."""
    if not f.whole:
        raise DomainError("only a series with whole powers of x has sections")
    order = INF if f.order == INF else slots(f.order - residue, modulus)
    if not f or f.last < residue:
        return unknown(order)
    first = slots(f.start - residue, modulus)
    count = slots(f.last + 1 - residue, modulus) - first
    check_count(count)
    ring = ring_of(f.poly)
    (source, divisor), values = ring.unpack(f.poly), []
    for n in range(first, first + count):
        index, rest = divmod(modulus * n + residue - f.start, f.step or 1)
        values.append(0 if rest else source[index])
    return block(ring.pack(values, divisor), first, 1, order)


def substitute(f: Block, values: Mapping[str, Scalar]) -> Block:
    """Put values in place of parameters."""
    try:
        return block(ring_of(f.poly).substitute(f.poly, values), f.start, f.step, f.order)
    except DivisionByZero:
        where = ", ".join(f"{name} = {brief(value)}" for name, value in values.items())
        raise DivisionByZero(f"a coefficient has a pole at {where}") from None


def parameter_derivative(f: Block, name: str) -> Block:
    return block(ring_of(f.poly).differentiate(f.poly, name), f.start, f.step, f.order)


def parameter_average(f: Block, name: str) -> Block:
    """The integral from 0 to 1 in a parameter, of coefficients that are polynomials in it."""
    return block(ring_of(f.poly).average(f.poly, name), f.start, f.step, f.order)
