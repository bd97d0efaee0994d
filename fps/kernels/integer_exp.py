"""Exponentials that have integer coefficients, as Euler products do."""

from operator import mul

from flint import fmpq_poly, fmpz, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.switch import threshold
from fps.settings import check_count, check_size

# Up to this many coefficients come from the recurrence itself, without a polynomial product.
_BASE_CASE = 32


def integer_exp(slope: fmpq_poly, length: int) -> fmpq_poly | None:
    """The f with f(0) = 1 and x f' = slope * f, if its coefficients are integers.

    Newton's iteration would drag the denominator lcm(1, ..., n) of log f through every product.
    Solving by halves (a relaxed product) keeps all numbers as small as the answer.
    """
    if slope.denom() != 1:
        return None
    weights = slope.numer()
    near = [weights[i] for i in range(1, _BASE_CASE + 1)]

    def solve(first: int, count: int, sums: fmpz_poly) -> fmpz_poly | None:
        """Coefficients from `first` on, given what the earlier ones add to each n f(n)."""
        if count <= threshold(_BASE_CASE, 2):
            spend(count * (2 + count // 8))
            terms: list[fmpz] = []
            for i in range(count):
                total = sum(map(mul, reversed(terms), near), sums[i])
                value, rest = divmod(total, first + i) if first + i else (fmpz(1), fmpz(0))
                if rest:
                    return None
                terms.append(value)
            return fmpz_poly(terms)
        half = count // 2
        low = solve(first, half, sums.truncate(half))
        if low is None:
            return None
        check_size(length, low.height_bits())
        spend_on_bits(count * (low.height_bits() + weights.height_bits()))
        sums = (sums + low.mul_low(weights.truncate(count), count)).right_shift(half)
        high = solve(first + half, count - half, sums)
        return None if high is None else low + high.left_shift(half)

    check_count(length)
    result = solve(0, length, fmpz_poly())
    return None if result is None else fmpq_poly(result)
