"""A far term of a linear recurrence modulo m, in about sqrt(n) operations.

The product of s consecutive companion matrices is a matrix of polynomials in the first index.
Evaluated at n/s points at once, it moves the recurrence on by s places each time (Chudnovsky and
Chudnovsky, 1988). Nothing is divided, so any modulus will do.
"""

from collections.abc import Sequence
from operator import mul

from flint import fmpz_mod_poly_ctx, fmpz_poly

from fps.basics.switch import threshold
from fps.settings import check_size

# Up to so many steps are taken singly, since a table costs more than it would save.
_NEAR = 300


def term(weights: Sequence[fmpz_poly], initial: list[int], n: int, m: int) -> tuple[int, int]:
    """a(n) as a fraction, where weights[0](n) a(n) + weights[1](n) a(n-1) + ... = 0."""
    ring, reach = fmpz_mod_poly_ctx(m), max(len(weights) - 1, 1)
    lead, *rest = (ring(weight) for weight in (*weights, fmpz_poly()))
    degree, first = max(1, *(weight.degree() for weight in weights)), len(initial)
    rows = [[lead * int(i == j) for j in range(reach)] for i in range(reach - 1)]
    tables = [([[-weight for weight in rest[:reach]], *rows], lead)]
    # Each of the entries of a table of span s costs as much as some hundred single steps.
    while threshold(4, 1) * degree * 4 ** len(tables) <= n - first > threshold(_NEAR):
        if len(tables) == 1:
            check_size(64 * reach**2 * int((degree * n) ** 0.5) // 16, m.bit_length(), "this term")
        (early, scale), shift = tables[-1], ring([2 ** (len(tables) - 1), 1])
        late = [[p.compose(shift) for p in row] for row in early]
        both = [[sum(map(mul, row, column), ring.zero()) for column in zip(*early)] for row in late]
        tables.append((both, scale * scale.compose(shift)))
    window, bottom = [*initial[::-1], *[0] * reach][:reach], 1
    for level in dict.fromkeys([len(tables) - 1, (len(tables) - 1) // 2, 0]):
        (matrix, scale), span = tables[level], 2**level
        points = list(range(first, n + 2 - span, span))
        if not points:
            continue
        values = [zip(*[map(int, p.multipoint_evaluate(points)) for p in row]) for row in matrix]
        for divisor, *now in zip(scale.multipoint_evaluate(points), *values):
            window = [sum(map(mul, row, window)) % m for row in now]
            bottom = bottom * int(divisor) % m
        first += span * len(points)
    return window[0], bottom
