"""Series algorithms that need only a ring's multiplication."""

from math import isqrt

from flint import fmpq_poly

from fps.kernels.ring import Poly, Ring


def doublings(length: int) -> list[int]:
    """Lengths from 2 up to `length`, each at most twice the one before."""
    steps = []
    while length > 1:
        steps.append(length)
        length = (length + 1) // 2
    return steps[::-1]


def inverse(ring: Ring, p: Poly, length: int) -> Poly:
    result, known = ring.build([1 / p[0]]), 1
    for n in doublings(length):
        error = ring.multiply(p, result, n).right_shift(known)
        result -= ring.multiply(result, error, n - known).left_shift(known)
        known = n
    return result


def log(ring: Ring, p: Poly, length: int) -> Poly:
    n = max(length - 1, 1)
    return ring.multiply(p.derivative(), ring.inverse(p, n), n).integral().truncate(length)


def exp(ring: Ring, p: Poly, length: int) -> Poly:
    result, known = fmpq_poly([1]), 1
    for n in doublings(length):
        error = (p.truncate(n) - log(ring, result, n)).right_shift(known)
        result += ring.multiply(result, error, n - known).left_shift(known)
        known = n
    return result


def lambertw(ring: Ring, p: Poly, length: int) -> Poly:
    result, known = fmpq_poly(), 1
    for n in doublings(length):
        image = ring.multiply(p, ring.function("exp", -result, n), n)
        error, rest = (image - result).right_shift(known), n - known
        result += ring.multiply(error, ring.inverse(result + 1, rest), rest).left_shift(known)
        known = n
    return result


def power(ring: Ring, p: Poly, exponent: int, length: int) -> Poly:
    """p^exponent for exponent >= 1, by repeated squaring."""
    result = p = p.truncate(length)
    for digit in bin(exponent)[3:]:
        result = ring.multiply(result, result, length)
        if digit == "1":
            result = ring.multiply(result, p, length)
    return result


def compose(ring: Ring, p: Poly, q: Poly, length: int) -> Poly:
    """Paterson and Stockmeyer's scheme: about 2 sqrt(n) products."""
    outer = ring.coefficients(p.truncate(length))
    width = isqrt(len(outer)) + 1
    powers = [fmpq_poly([1])]
    for _ in range(width):
        powers.append(ring.multiply(powers[-1], q, length))
    result = fmpq_poly()
    for first in reversed(range(0, len(outer), width)):
        result = ring.multiply(result, powers[width], length)
        for coefficient, monomial in zip(outer[first : first + width], powers):
            if coefficient:
                result += monomial * coefficient
    return result


def revert(ring: Ring, p: Poly, length: int) -> Poly:
    x = result = fmpq_poly([0, 1])
    known = 2
    while known < length:
        n = min(2 * known - 1, length)
        result -= ring.multiply(ring.compose(p, result, n) - x, result.derivative(), n)
        known = n
    return result.truncate(length)
