"""Composition in about 2 sqrt(n) products, by baby steps and giant steps.

Runs of sqrt(n) coefficients are combined with a table of powers of q, and joined by Horner's rule.
See Paterson and Stockmeyer, "On the number of nonscalar multiplications necessary to evaluate
polynomials", 1973.
"""

from math import isqrt

from flint import fmpq_poly

from fps.rings.ring import Poly, Ring


def compose(ring: Ring, p: Poly, q: Poly, length: int) -> Poly:
    """p(q), where only the first `length` terms of p count."""
    outer = ring.coefficients(p.truncate(length))
    width = isqrt(len(outer)) + 1
    powers: list[Poly] = [fmpq_poly([1])]
    for _ in range(width):
        powers.append(ring.multiply(powers[-1], q, length))
    result: Poly = fmpq_poly()
    for first in reversed(range(0, len(outer), width)):
        result = ring.multiply(result, powers[width], length)
        for coefficient, monomial in zip(outer[first : first + width], powers):
            if coefficient:
                result += monomial * coefficient
    return result
