"""For each sum or triangle, the quickest script that was found for it alone."""

from itertools import accumulate
from math import isqrt
from operator import add, mul

from flint import fmpz, fmpz_poly, fmpz_series
from with_flint import ctx

ONE, X = fmpz_poly([1]), fmpz_poly([0, 1])


def listed(p: fmpz_poly | fmpz_series, n: int) -> list[int]:
    terms = list(map(int, p.coeffs()[:n]))
    return terms + [0] * (n - len(terms))


def quotient(p: fmpz_poly, q: fmpz_poly, n: int) -> list[int]:
    ctx.cap = n
    return listed(fmpz_series(p, prec=n) / fmpz_series(q, prec=n), n)


def pentagonal(n: int) -> fmpz_poly:
    terms = [0] * n
    for k in range(-isqrt(n), isqrt(n) + 1):
        if (i := k * (3 * k - 1) // 2) < n:
            terms[i] = -1 if k % 2 else 1
    return fmpz_poly(terms)


def partitions(n: int) -> list[int]:
    return quotient(ONE, pentagonal(n), n)


def lambert(n: int, power: int = 1) -> list[int]:
    sums = [0] * n
    for d in range(1, n):
        weight = d**power
        for multiple in range(d, n, d):
            sums[multiple] += weight
    return sums


def klein(n: int) -> list[int]:
    eisenstein = 1 + 240 * fmpz_poly(lambert(n, 3))
    return quotient(eisenstein.pow_trunc(3, n), pentagonal(n).pow_trunc(24, n), n)


def ramanujan(n: int) -> list[int]:
    """Horner's rule. Dividing by 1 - x^k is a running sum on each residue class."""
    inner = [1]
    for k in range(isqrt(n - 1), 0, -1):
        inner += [0] * (n - k * k - len(inner))
        for i in range(k):
            inner[i::k] = accumulate(inner[i::k])
        inner = [1, *[0] * (2 * k - 2), *inner]
    return inner


def bell(n: int) -> list[int]:
    """Binary splitting."""

    def split(low: int, high: int) -> tuple[fmpz_poly, fmpz_poly]:
        if high - low == 1:
            return X, 1 - low * X
        middle = (low + high) // 2
        (p, q), (r, s) = split(low, middle), split(middle, high)
        return p * s + r.left_shift(middle - low), q * s

    p, q = split(1, n)
    return quotient(p + q, q, n)


def fishburn(n: int) -> list[int]:
    """Horner's rule, with a precision that shrinks inwards."""
    inner = ONE
    for k in range(n - 1, 0, -1):
        factor = (1 - (1 - X) ** k).right_shift(1)
        inner = 1 + inner.mul_low(factor, n - k).left_shift(1)
    return listed(inner, n)


def powers(n: int) -> list[int]:
    totals = [1] + [0] * (n - 1)
    for k in range(1, (n + 1) // 2):
        term = fmpz(1)
        for j in range(n - 2 * k):
            totals[2 * k + j] += term
            term = term * (k * (k + j)) // (j + 1)
    return list(map(int, totals))


def runs(n: int) -> list[int]:
    """The binomial series in z^(n+1)/(1 - 2z), summed over n first, and then Horner's rule."""
    inner = [0] * n
    for j in range(n - 1, -1, -1):
        for i in range(j, n, j + 1):
            inner[i] += (-1) ** j * (j + 1)
        inner[j:] = accumulate(inner[j:], lambda before, c: 2 * before + c)
    return quotient(fmpz_poly(inner) * (1 - X) ** 2, 1 - 2 * X, n)


def trees(n: int) -> list[int]:
    """The recurrence of the Euler transform."""
    a, sums = [0, 1], [0] * n
    for m in range(1, n - 1):
        for multiple in range(m, n, m):
            sums[multiple] += m * a[m]
        a.append(sum(map(mul, sums[1 : m + 1], a[:0:-1])) // m)
    return a


def secant(n: int) -> list[int]:
    """Weighted Dyck paths, in place."""
    paths, found = [1], [1]
    for m in range(1, n):
        paths = [paths[0] * m * m, *paths[1:], 0]
        for j in range(1, m + 1):
            paths[j] = paths[j - 1] + (m - j) ** 2 * paths[j]
        found.append(paths[-1])
    return found


def delannoy(n: int) -> list[list[int]]:
    rows = [[1], [1, 1]]
    while len(rows) < n:
        rows.append([1, *map(add, map(add, rows[-1], rows[-1][1:]), rows[-2]), 1])
    return rows


def narayana(n: int) -> list[list[int]]:
    rows, square = [ONE, X], (X - 1) ** 2
    for m in range(2, n):
        rows.append(((2 * m - 1) * (1 + X) * rows[-1] - (m - 2) * square * rows[-2]) // (m + 1))
    return [listed(row, len(row)) for row in rows]


narayana_root = narayana


def eulerian(n: int) -> list[list[int]]:
    rows = [[1], [1]]
    for m in range(2, n):
        pairs = enumerate(zip([*rows[-1], 0], [0, *rows[-1]]))
        rows.append([(k + 1) * a + (m - k) * b for k, (a, b) in pairs])
    return rows


def tangent(n: int) -> list[list[int]]:
    rows = [[1]]
    while len(rows) < n:
        pairs = enumerate(zip([0, *rows[-1]], [*rows[-1][1:], 0, 0]))
        rows.append([a + k * (k + 1) * b for k, (a, b) in pairs])
    return rows
