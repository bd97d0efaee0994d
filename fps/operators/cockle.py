"""The differential equation of an algebraic function, by Cockle's method.

Every derivative of a root y of a polynomial of degree d is a polynomial in y of lower degree. So
1, y, y', ..., y^(d-1) are dependent over Q(x).
"""

from collections.abc import Iterator, Sequence

from fps.basics.budget import spend_on_bits
from fps.operators.differential import LinearODE
from fps.operators.elimination import Vector, first_dependence
from fps.operators.polynomials import ONE, ZERO, Polynomial, bits_in, coprime


def _reduced(entries: Sequence[Polynomial], p: Sequence[Polynomial]) -> Vector:
    """A polynomial in y, modulo p."""
    rest, denominator, degree = list(entries), ONE, len(p) - 1
    while len(rest) > degree:
        if top := rest.pop():
            spend_on_bits(bits_in([*rest, *[top] * degree]) // 10)
            top, scale = coprime([top, p[-1]])
            rest, denominator = [entry * scale for entry in rest], denominator * scale
            for i in range(degree):
                rest[i - degree] -= top * p[i]
    return Vector([*rest, *[ZERO] * (degree - len(rest))], denominator)


def _derivatives(p: Sequence[Polynomial]) -> Iterator[Vector]:
    """1, y, y', y'', ..."""
    by_y = [i * c for i, c in enumerate(p)][1:]
    multiples = [_reduced([*[ZERO] * i, *by_y], p) for i in range(len(by_y))]
    *slope, below = first_dependence([*multiples, _reduced([c.derivative() for c in p], p)])
    yield Vector([ONE])
    vector = _reduced([ZERO, ONE], p)
    while True:
        yield vector
        entries, d = vector
        chained = [ZERO] * (2 * len(p))
        for i, entry in enumerate(entries[1:]):
            spend_on_bits(bits_in([*slope, *[entry] * len(slope)]) // 2)
            for j, c in enumerate(slope if entry else ()):
                chained[i + j] += (i + 1) * entry * c
        through, e = _reduced(chained, p)
        e, rate = e * below, d.derivative()
        tops = [(a.derivative() * d - a * rate) * e + b * d for a, b in zip(entries, through)]
        vector = Vector(tops, d * d * e).lowest()


def equation(p: Sequence[Polynomial]) -> LinearODE:
    """The one of least order for the roots of p0 + p1 y + ..., which is irreducible."""
    right, *coefficients = first_dependence(_derivatives(p))
    return LinearODE(coefficients, -right)
