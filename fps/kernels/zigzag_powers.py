"""e.g.f. terms of sec^j tan^k and of arctan^k.

sec^j tan^k is a combination of derivatives of sec or of tan, so each of its terms is a short sum of
classical numbers. Formulas are numbered as in Cvijović, "Higher-order tangent and secant numbers".
"""

from flint import fmpz, fmpz_poly

from fps.basics.budget import spend
from fps.basics.numbers import factorial, factorial_bits
from fps.kernels import zigzag
from fps.settings import check_size


def _as_derivatives(k: int, j: int) -> tuple[fmpz_poly, fmpz, int]:
    """(w, d, parity) with d sec^j tan^k = w(D) g + constant; g is sec if parity is 1, else tan.

    With f(k) = sec^parity tan^k, differentiation gives D f(k) = k f(k-1) + (k + parity) f(k+1).
    Solved for f(k+1), that is (2.14) for tan, and the inverse of Proposition 11 (b) for sec.
    """
    half, parity = divmod(j, 2)
    d = fmpz_poly([0, 1])
    # Entry i is the operator for f(i), times (i + parity - 1)!.
    table = [fmpz_poly([1]), d] if parity else [fmpz_poly(), fmpz_poly([1])]
    top = k + 2 * half
    check_size(top * top // 4, factorial_bits(top))
    for i in range(1, top):
        table.append(d * table[i] - i * (i + parity - 1) * table[i - 1])
    scale = factorial(top + parity - 1)
    total = fmpz_poly()
    for r in range(half + 1):
        if (i := k + 2 * r) + parity:
            total += table[i] * fmpz.bin_uiui(half, r) * (scale // factorial(i + parity - 1))
    return total, scale, parity


def tan_power(k: int, j: int, count: int) -> list[fmpz]:
    """n! [x^n] sec^j tan^k for n = k, k + 2, ..."""
    check_size(count, factorial_bits(2 * (count + k) + j))
    operator, scale, parity = _as_derivatives(k, j)
    weights = operator.coeffs()[operator.degree() % 2 :: 2]
    first = (k + operator.degree() % 2) // 2
    classical = zigzag.secant_numbers if parity else zigzag.tangent_numbers
    numbers = classical(first + count + len(weights) - 1)[first:]
    if operator.is_one():
        return [fmpz(1), *numbers[1:]] if k == 0 else numbers
    # Term i is the sum of weights[r] * numbers[i + r]: a product with the weights reversed.
    sums = (fmpz_poly(numbers) * fmpz_poly(weights[::-1])).coeffs()[len(weights) - 1 :]
    terms = [value // scale for value in sums[:count]]
    return [fmpz(1), *terms[1:]] if k == 0 else terms


def tan_power_term(k: int, j: int, n: int) -> fmpz:
    """n! [x^n] sec^j tan^k, for positive n of the parity of k."""
    operator, scale, parity = _as_derivatives(k, j)
    classical = zigzag.secant_number if parity else zigzag.tangent_number
    parts = (weight * classical(n + r) for r, weight in enumerate(operator.coeffs()) if weight)
    return sum(parts, fmpz()) // scale


def arctan_power(k: int, count: int) -> list[fmpz]:
    """n! [x^n] arctan^k for n = k, k + 2, ..., one column of (2.13) after another."""
    check_size(count, factorial_bits(2 * count + k))
    spend(k * count * (1 + factorial_bits(2 * count + k) // 10_000))
    column = [fmpz(1)] + [fmpz()] * (count - 1)
    for order in range(1, k + 1):
        value = column[0]
        for i in range(1, count):
            n = order + 2 * i - 1
            value = column[i] = column[i] - n * (n - 1) * value
    scale = factorial(k)
    return [value * scale for value in column]
