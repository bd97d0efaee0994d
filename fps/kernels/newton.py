"""Series algorithms that need only a ring's multiplication, by Newton's iteration.

Each step takes a result with `known` correct terms to one with up to twice as many, so the whole
costs a few products of the full length. See Brent and Kung, "Fast algorithms for manipulating
formal power series", 1978.
"""

from collections.abc import Callable
from itertools import pairwise

from flint import fmpq, fmpq_poly

from fps.basics.generic import binary_power
from fps.rings.ring import Poly, Ring

_ONE: Poly = fmpq_poly([1])


def doublings(length: int) -> list[int]:
    """Lengths from 2 up to `length`, each at most twice the one before."""
    steps = []
    while length > 1:
        steps.append(length)
        length = (length + 1) // 2
    return steps[::-1]


def _better_inverse(ring: Ring, p: Poly, rough: Poly, known: int, n: int) -> Poly:
    error = ring.multiply(p, rough, n).right_shift(known)
    return rough - ring.multiply(rough, error, n - known).left_shift(known)


def inverse(ring: Ring, p: Poly, length: int) -> Poly:
    if (result := ring.inverse(p, length)) is not None:
        return result
    result = ring.build([1 / p[0]])
    for known, n in pairwise([1, *doublings(length)]):
        result = _better_inverse(ring, p, result, known, n)
    return result


def divide(ring: Ring, p: Poly, q: Poly, length: int) -> Poly:
    if (result := ring.divide(p, q, length)) is not None:
        return result
    # Karp and Markstein: half of the inverse serves for the whole quotient.
    half = (length + 1) // 2
    rough = inverse(ring, q, half)
    result = ring.multiply(p, rough, half)
    if half == length:
        return result
    error = (p.truncate(length) - ring.multiply(q, result, length)).right_shift(half)
    return result + ring.multiply(error, rough, length - half).left_shift(half)


def log(ring: Ring, p: Poly, length: int) -> Poly:
    return divide(ring, p.derivative(), p, max(length - 1, 1)).truncate(length - 1).integral()


def exp(ring: Ring, p: Poly, length: int) -> Poly:
    """The inverse of the result, which each step needs, is itself improved along the way."""
    slope, result = p.derivative(), _ONE
    reciprocal, reach = _ONE, 1
    for known, n in pairwise([1, *doublings(length)]):
        if reach < known:
            reciprocal, reach = _better_inverse(ring, result, reciprocal, reach, known), known
        # (p - log result)' is (p' result - result')/result, which starts at x^(known - 1).
        error = ring.multiply(slope, result, n - 1).right_shift(known - 1)
        error = ring.multiply(error, reciprocal, n - known).left_shift(known - 1).integral()
        result += ring.multiply(result, error.right_shift(known), n - known).left_shift(known)
    return result


def inverse_root(ring: Ring, p: Poly, degree: int, length: int) -> Poly:
    """p^(-1/degree) for p(0) = 1. It divides by the degree alone."""
    result = _ONE
    for known, n in pairwise([1, *doublings(length)]):
        error = ring.multiply(p, power(ring, result, degree, n), n).right_shift(known)
        result -= ring.multiply(result, error, n - known).left_shift(known) / fmpq(degree)
    return result


def square_root(ring: Ring, p: Poly, length: int) -> Poly:
    half = (length + 1) // 2
    rough = inverse_root(ring, p, 2, half)
    result = ring.multiply(p, rough, half)
    error = (p.truncate(length) - ring.multiply(result, result, length)).right_shift(half)
    return result + ring.multiply(error, rough, length - half).left_shift(half) / fmpq(2)


def tan(ring: Ring, p: Poly, length: int) -> Poly:
    result: Poly = fmpq_poly()
    for known, n in pairwise([1, *doublings(length)]):
        slope = ring.multiply(result, result, n) + 1
        angle = divide(ring, result.derivative(), slope, n - 1).integral()
        error = (p.truncate(n) - angle).right_shift(known)
        result += ring.multiply(slope, error, n - known).left_shift(known)
    return result


def lambertw(ring: Ring, p: Poly, length: int, exponential: Callable[[Poly, int], Poly]) -> Poly:
    result: Poly = fmpq_poly()
    for known, n in pairwise([1, *doublings(length)]):
        error = (ring.multiply(p, exponential(-result, n), n) - result).right_shift(known)
        result += divide(ring, error, result + 1, n - known).left_shift(known)
    return result


def power(ring: Ring, p: Poly, exponent: int, length: int) -> Poly:
    """p^exponent for exponent >= 1, by repeated squaring."""
    return binary_power(p.truncate(length), exponent, lambda a, b: ring.multiply(a, b, length))


def revert(ring: Ring, p: Poly, length: int, compose: Callable[[Poly, Poly, int], Poly]) -> Poly:
    x: Poly = fmpq_poly([0, 1])
    result, steps = x, []
    while length > 2:
        steps.append(length)
        length = length // 2 + 1
    for n in reversed(steps):
        result -= ring.multiply(compose(p, result, n) - x, result.derivative(), n)
    return result.truncate(steps[0] if steps else length)
