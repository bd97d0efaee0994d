"""How the solutions of a linear differential equation behave at its singular points."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_poly


def exponents(coefficients: Sequence[fmpq_poly], factor: fmpq_poly) -> list[fmpq]:
    """The rational roots of the indicial polynomial, at the roots of an irreducible factor."""
    leads, falling = [], fmpq_poly([1])
    for i, p in enumerate(coefficients):
        count = 0
        while p and not p % factor:
            p, count = p // factor, count + 1
        if p:
            leads.append((count - i, p * factor.derivative() ** count % factor, falling))
        falling *= fmpq_poly([-i, 1])
    least = min(height for height, _, _ in leads)
    by_power = (
        sum((lead[j] * p for height, lead, p in leads if height == least), fmpq_poly())
        for j in range(factor.degree())
    )
    return sorted(root for root, _ in reduce(fmpq_poly.gcd, by_power).roots())


def characteristic_polynomial(coefficients: Sequence[fmpq_poly]) -> fmpq_poly:
    """A solution that grows as exp(a x) has a for a root of this."""
    degree = max(p.degree() for p in coefficients)
    return fmpq_poly([p[degree] for p in coefficients])
