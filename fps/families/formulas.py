"""The paper's formulas for single numbers. Each function takes any 0 <= k <= n."""

from collections.abc import Callable
from fractions import Fraction
from math import comb, factorial, perm, prod

from fps import classical
from fps.combinatorics.bell import partial_bell
from fps.families.identities import row_of, tangent_combination
from fps.families.series import secant_series, tangent_series

Formula = Callable[[int, int], int | Fraction]


def _tangents(last: int) -> list[int]:
    return tangent_series().egf_terms(last + 1)


def sign(n: int, k: int) -> int:
    """(-1)^((n-k)/2) (-1)^n. Where that is not real, the sum that it multiplies is 0."""
    return -1 if ((n - k) // 2 + n) % 2 else 1


def _compositions(total: int, parts: int) -> int:
    """C(total - 1, parts - 1), also where either is 0."""
    return comb(total - 1, parts - 1) if total and parts else int(total == parts)


def gould(n: int, k: int) -> int | Fraction:
    """Gould's recurrence for the terms of a power of a series: eq. 2.1 and 2.2."""
    t = _tangents(n - k + 1)
    column: dict[int, int | Fraction] = {k: t[1] ** k}
    for m in range(k + 1, n + 1):
        total = sum(
            comb(m, r) * (Fraction(k + 1, m + 1) - Fraction(1, r + 1)) * t[r + 1] * column[m - r]
            for r in range(1, m - k + 1)
            if t[r + 1]
        )
        column[m] = Fraction(m + 1, m - k) / t[1] * total
    return column[n]


def bell(n: int, k: int) -> int:
    """The partial Bell polynomial at the tangent numbers: eq. 2.5."""
    value: int = partial_bell(n, k, _tangents(n)[1:])
    return value


def _by_columns(n: int, k: int, weight: Callable[[int, int], int], symmetric: bool) -> int:
    """Column j + 1 from column j; entry i of column j is T(i + j, j)."""
    t = _tangents(n - k + 1)
    column = [1] + [0] * (n - k)
    for j in range(k):
        column = [
            sum(weight(i + j, r) * t[r + 1] * column[i - r] for r in range(i + 1) if t[r + 1])
            // (j + 1 if symmetric else 1)
            for i in range(n - k + 1)
        ]
    return column[-1]


def convolution(n: int, k: int) -> int:
    """A convolution of the previous column with the tangent numbers: eq. 2.6."""
    return _by_columns(n, k, comb, symmetric=False)


def convolution_symmetric(n: int, k: int) -> int:
    """The convolution that comes from tan^k = tan tan^(k-1), with no derivative: eq. 2.7."""
    return _by_columns(n, k, lambda m, r: comb(m + 1, r + 1), symmetric=True)


def arctangent(n: int, k: int) -> int | Fraction:
    """A combination of tangent numbers, weighted by arctangent numbers: eq. 2.15."""
    t = _tangents(n + k + 1)
    return sum(weight * t[m] for m, weight in tangent_combination(n, k).items())


def double_sum(n: int, k: int) -> Fraction:
    """Eq. 2.16. The inner sum starts at 0, which matters only for T(0, 0)."""
    powers = [(-1) ** b * b**n for b in range(n + 1)]
    total = sum(
        _compositions(a, k) * sum(comb(a, b) * powers[b] for b in range(a + 1)) << (n - a)
        for a in range(k, n + 1)
    )
    return Fraction(sign(n, k) * total, factorial(k))


def stirling(n: int, k: int) -> int:
    """A sum over Stirling numbers of the second kind: eq. 2.17."""
    row = classical.array("stirling2").row(n)
    return sign(n, k) * sum(
        int((-1) ** a * row[a] * _compositions(a, k) * perm(a, a - k)) << (n - a)
        for a in range(k, n + 1)
    )


def lah(n: int, k: int) -> int:
    """Eq. 2.18, whose Lah numbers carry the sign (-1)^a."""
    row = classical.array("stirling2").row(n)
    column = classical.array("lah").column(k).egf_terms(n + 1)
    return sign(n, k) * sum(int((-1) ** a * column[a] * row[a]) << (n - a) for a in range(k, n + 1))


def central_factorial(n: int, k: int) -> int | Fraction:
    """Eq. 2.19 and 2.20 in one, with a running over the indices 2 alpha or 2 alpha + 1."""
    row = classical.array("central-factorial").row(n)
    total = Fraction()
    for a in range(k, n + 1, 2):
        steps = (a - k) // 2
        choose = Fraction(prod(Fraction(a - 2, 2) - i for i in range(steps)), factorial(steps))
        total += (-1) ** ((n - a) // 2) * 2 ** (n - a) * perm(a, a - k) * choose * row[a]
    return total


def cauchy(n: int, k: int) -> int:
    """S(n, k) from the Cauchy product of sec and tan^k/k!: eq. 2.3."""
    column, s = tangent_series(k).egf_terms(n + 1), secant_series().egf_terms(n + 1)
    return sum(int(comb(n, m) * column[m] * s[n - m]) for m in range(n + 1))


METHODS: dict[str, dict[str, Formula]] = {
    "tangent": {
        "gould": gould,
        "bell": bell,
        "convolution": convolution,
        "convolution-symmetric": convolution_symmetric,
        "recurrence": lambda n, k: row_of("tangent", n)[k],
        "arctangent": arctangent,
        "double-sum": double_sum,
        "stirling": stirling,
        "lah": lah,
        "central-factorial": central_factorial,
    },
    "secant": {"cauchy": cauchy, "recurrence": lambda n, k: row_of("secant", n)[k]},
    "arctangent": {"recurrence": lambda n, k: row_of("arctangent", n)[k]},
}
