"""Values of the functions of integers that FLINT lacks, or would work on without a limit."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from itertools import compress
from math import isqrt, log, prod

from flint import fmpq, fmpz, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.divisors import factors
from fps.basics.numbers import brief, factorial, factorial_bits
from fps.settings import check_count, check_number, check_size

# FLINT factors a machine word at once. A longer number goes through `factors`, which has a limit.
_WORD = 2**62
# The first rows of Stirling numbers are all kept, in about 30 MB. Of the later ones only the last
# few are, up to a row that takes about as much.
_ALL_ROWS, _LATE_ROWS, _LAST_ROW = 512, 4, 8000

_primes = [2, 3, 5, 7, 11, 13]


def prime(n: int) -> int:
    """By the sieve of Eratosthenes, up to Rosser's bound for prime number 2n."""
    global _primes
    if n > len(primes := _primes):
        check_count(4 * n, "this prime")
        size = int(2 * n * (log(2 * n) + log(log(2 * n))))
        spend(size // 20)
        sieve = bytearray([1]) * size
        for p in range(2, isqrt(size) + 1):
            if sieve[p]:
                sieve[p * p :: p] = bytes(len(range(p * p, size, p)))
        primes = _primes = list(compress(range(2, size), sieve[2:]))
    return primes[n - 1]


def prime_count(n: int) -> int:
    check_count(n, "counting these primes")
    while _primes[-1] < n:
        prime(len(_primes) + 1)
    return bisect_right(_primes, n)


def sigma(k: int, n: int) -> fmpz | fmpq:
    check_number(abs(k) * n.bit_length())
    if k >= 0 and n < _WORD:
        return fmpz(n).divisor_sigma(k)
    return fmpq(prod(sum(fmpq(p) ** (k * i) for i in range(e + 1)) for p, e in factors(n)))


def totient(n: int) -> object:
    if n < _WORD:
        return fmpz(n).euler_phi()
    return prod((p - 1) * p ** (e - 1) for p, e in factors(n))


def moebius(n: int) -> object:
    if n < _WORD:
        return fmpz(n).moebius_mu()
    return prod(-1 if e == 1 else 0 for _, e in factors(n))


def fibonacci(n: int) -> fmpz:
    check_number(abs(n), "this Fibonacci number")
    spend_on_bits(abs(n))
    return fmpz.fib_ui(fmpz(abs(n))) * (-1 if n < 0 and n % 2 == 0 else 1)


def double_factorial(n: int) -> fmpz:
    half = (n + 1) // 2
    even = factorial(half) << half
    return factorial(2 * half) // even if n % 2 else even


class StirlingRows:
    """Stirling numbers of one kind. A sum reads a whole row, which is cheap from the row before."""

    def __init__(self, first_kind: bool) -> None:
        self.first_kind = first_kind
        self._rows: dict[int, list[fmpz]] = {0: [fmpz(1)]}
        self._asked = 0, 0

    def __call__(self, n: int, k: int) -> fmpz | int:
        if (row := self._rows.get(n) or self._row(n)) is None:
            return stirling(self.first_kind, n, k)
        return row[k] if k <= n else 0

    def _row(self, n: int) -> list[fmpz] | None:
        """The row, once the single numbers asked of it have cost as much as it does."""
        self._asked = n, (asked := self._asked[1] * (self._asked[0] == n) + 1)
        rows = dict(self._rows)
        nearest = max(m for m in rows if m <= n)
        if n >= _ALL_ROWS and (n > _LAST_ROW or asked <= max(n - nearest, 2)):
            return None
        check_size(n, factorial_bits(n), "this row of Stirling numbers")
        p = fmpz_poly(rows[nearest])
        for m in range(nearest, n):
            spend_on_bits(m * factorial_bits(m) // 50)
            p = p.left_shift(1) - m * p if self.first_kind else (p + p.derivative()).left_shift(1)
            if m + 1 < _ALL_ROWS or m + 1 == n:
                rows[m + 1] = p.coeffs()
        late = [m for m in rows if m >= _ALL_ROWS][:-_LATE_ROWS]
        self._rows = {m: row for m, row in rows.items() if m not in late}
        return rows[n]


def stirling(first_kind: bool, n: int, k: int) -> int:
    """FLINT finds one Stirling number modulo many primes, or from a sum of k powers."""
    if not 0 < k < n:
        return int(k == n)
    # Each of the n - k elements that opens no block or cycle has fewer than n^2 places.
    bits = (n - k) * n.bit_length() * (1 if k == 1 else 2)
    check_number(bits, "this number")
    check_count(n, "this Stirling number")
    check_size(min(k, n - k) if first_kind else 1, bits // 2, "this number")
    spend_on_bits(min(k, n - k) * bits // 8)
    return int((fmpz.stirling_s1 if first_kind else fmpz.stirling_s2)(n, k))


def costly(function: Callable[[int], object]) -> Callable[[int], object]:
    """With a limit, for a function that takes about n operations on numbers as large as n!."""

    def limited(n: int) -> object:
        check_number(1000 * factorial_bits(n), f"the work for index {brief(n)}")
        spend_on_bits(isqrt(n) * factorial_bits(n))
        return function(n)

    return limited
