"""The elementary functions at x itself, from closed forms for their coefficients."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.kernels import zigzag
from fps.kernels.numbers import factorial, factorial_bits, over_one_denominator
from fps.settings import check_size

EVEN = frozenset({"cos", "cosh", "sec", "sech"})
ALTERNATING = frozenset({"sin", "cos", "tanh", "sech", "arctan", "arcsinh"})


def from_egf(terms: Sequence[fmpz | int], start: int, step: int) -> fmpq_poly:
    """The polynomial whose coefficient i is terms[i]/(start + i*step)!."""
    weight, numerators = fmpz(1), []
    for i in range(len(terms) - 1, -1, -1):
        numerators.append(weight * terms[i])
        if i:
            weight *= fmpz(start + (i - 1) * step + 1).rising(step)
    return fmpq_poly(fmpz_poly(numerators[::-1]), weight * factorial(start))


def shape(name: str) -> tuple[int, int]:
    """The first exponent of a function's series, and the step to the next."""
    if name in ("exp", "log", "lambertw"):
        return int(name != "exp"), 1
    return int(name not in EVEN), 2


def coefficients(name: str, count: int) -> fmpq_poly:
    """The first `count` coefficients at the exponents of `shape`; log means log(1 + x)."""
    start, step = shape(name)
    last = start + step * count
    sign = -1 if name in ALTERNATING else 1
    if name == "log" or name.startswith("arc"):
        check_size(count, 2 * last)
        if name == "log":
            values = [fmpq(1 if n % 2 else -1, n) for n in range(1, last)]
        else:
            values, weight = [], fmpq(1)
            for n in range(1, last, 2):
                values.append(weight / n)
                weight *= fmpq(sign * n, n + 1) if "sin" in name else sign
        numerators, denominator = over_one_denominator(values)
        return fmpq_poly(fmpz_poly(numerators), denominator)
    check_size(count, factorial_bits(last))
    terms: Sequence[fmpz]
    if name == "lambertw":
        terms = [fmpz(-n) ** (n - 1) for n in range(1, last)]
    elif name in ("tan", "tanh"):
        terms = zigzag.tangent_numbers(count)
    elif name in ("sec", "sech"):
        terms = zigzag.secant_numbers(count)
    else:
        terms = [fmpz(1)] * count
    if name in ALTERNATING:
        terms = [-term if i % 2 else term for i, term in enumerate(terms)]
    return from_egf(terms, start, step)
