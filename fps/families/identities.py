"""The paper's results that are not a formula for one number."""

from itertools import islice
from math import factorial

from flint import fmpq, fmpz_mpoly

from fps.basics.numbers import Number, to_count, to_number
from fps.combinatorics.bell import symbolic_bell
from fps.errors import DomainError
from fps.families.series import secant_series, tangent_series
from fps.families.triangles import Row, arctangent_rows, secant_rows, tangent_rows
from fps.series.triangles import check_triangle

_ROWS = {"tangent": tangent_rows, "secant": secant_rows, "arctangent": arctangent_rows}


def row_of(family: str, n: int) -> Row:
    check_triangle(n // 4)  # The rows above are not kept, so a smaller triangle bounds the size.
    return next(islice(_ROWS[family](), n, None))


def vanishes(n: int, k: int, secant: bool = False) -> bool:
    """Whether the tangent number T(n, k) of index `n` and order `k` is 0, by Proposition 1.

    With `secant`, the same for the secant number S(n, k).

    >>> vanishes(4, 0), vanishes(4, 0, secant=True)
    (True, False)
    """
    n, k = to_count(n, "n"), to_count(k, "k")
    return k > n or (n - k) % 2 == 1 or (k == 0 < n and not secant)


def bell_form(n: int, k: int) -> fmpz_mpoly:
    """T(n, k), of index `n` and order `k`, as a polynomial in T1, T3, T5, ... (Example 1).

    It is an `fmpz_mpoly`: the partial Bell polynomial at the tangent numbers T1, 0, T3, 0, ...

    >>> bell_form(6, 2)
    6*T1*T5 + 10*T3^2
    """
    n, k = to_count(n, "n"), to_count(k, "k")
    return symbolic_bell(n, [k], "T").subs({f"T{i}": 0 for i in range(2, n + 1, 2)})


def shifted_row_sum(n: int) -> int:
    """The sum of (k-1)! T(n+1, k) over k >= 1, by the closed form in `n` of eq. 2.10.

    >>> shifted_row_sum(3)  # 1! T(4, 2) + 3! T(4, 4) = 8 + 6.
    14
    """
    n = to_count(n, "n")
    zigzag: int = (tangent_series() if n % 2 else secant_series()).egf_term(n)
    return (zigzag << n) - zigzag * (n % 2)


def row_sum(n: int) -> int:
    """The sum of k! T(n, k) along row `n`, by eq. 2.11. At n = 0 it is 1, not the formula's 1/2.

    >>> row_sum(4)  # 2! T(4, 2) + 4! T(4, 4) = 16 + 24.
    40
    """
    n = to_count(n, "n")
    zigzag: int = (tangent_series() if n % 2 else secant_series()).egf_term(n)
    return zigzag << max(n - 1, 0)


def tan_power_in_derivatives(n: int) -> tuple[int, list[Number]]:
    """(c, w) such that tan to the power `n` is c + w[0] tan + w[1] tan' + ... (eq. 2.14).

    >>> tan_power_in_derivatives(2)  # tan^2 = -1 + tan'.
    (-1, [0, 1])
    """
    n = to_count(n, "n")
    weights = [to_number(fmpq(entry, factorial(n - 1))) for entry in row_of("arctangent", n)[1:]]
    return (1, 0, -1, 0)[n % 4], weights


def tangent_combination(n: int, k: int) -> dict[int, Number]:
    """T(n, k), of index `n` and order `k`, as a linear combination of the tangent numbers Tm.

    The result maps each m to its weight (eq. 2.15 and Example 2).

    >>> tangent_combination(3, 3)  # 1 = -2/6 + 16/12.
    {3: Fraction(-1, 6), 5: Fraction(1, 12)}
    """
    n, k = to_count(n, "n"), to_count(k, "k")
    if n == 0 or k == 0:
        return {1: 1} if n == k else {}
    scale = factorial(k) * factorial(k - 1)
    entries = enumerate(row_of("arctangent", k)[1:], n)
    return {m: to_number(fmpq(entry, scale)) for m, entry in entries if entry and m % 2}


# For each function: whether it multiplies the polynomial, and how the signs differ from those for
# tan or sec. With "odd" all change at odd n; with "half" they alternate along the nonzero terms.
_FUNCTIONS = {
    "tan": (False, "none"), "cot": (False, "odd"), "tanh": (False, "half"), "coth": (False, "half"),
    "sec": (True, "none"), "csc": (True, "odd"), "sech": (True, "half"), "csch": (True, "half"),
}  # fmt: skip


def derivative_polynomial(name: str, n: int) -> list[int]:
    """The polynomial in derivative `n` of the function called `name`, as ascending coefficients.

    For "tan", "cot", "tanh" and "coth" the derivative is this polynomial in the function. For
    "sec", "csc", "sech" and "csch" it is the function times this polynomial in tan, cot, tanh and
    coth respectively (Propositions 11 and 12).

    >>> derivative_polynomial("tan", 2)  # tan'' = 2 tan + 2 tan^3.
    [0, 2, 0, 2]
    """
    if name not in _FUNCTIONS:
        raise DomainError(f"unknown function {name!r}; the names are {', '.join(_FUNCTIONS)}")
    n = to_count(n, "n")
    multiplied, signs = _FUNCTIONS[name]
    if multiplied:
        terms = [factorial(k) * entry for k, entry in enumerate(row_of("secant", n))]
    else:
        terms = [factorial(k) * entry for k, entry in enumerate(row_of("tangent", n + 1)[1:])]
        terms.insert(0, row_of("tangent", n)[1] if n else 0)
    if signs == "half":
        return [-c if (n + k - (not multiplied)) % 4 else c for k, c in enumerate(terms)]
    return [-c for c in terms] if signs == "odd" and n % 2 else terms
