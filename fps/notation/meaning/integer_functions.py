"""Functions of whole numbers, such as an index."""

from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import compress, repeat
from math import isqrt, log, prod

from flint import fmpq, fmpz, fmpz_mat

from fps import classical
from fps.basics.budget import spend, spend_on_bits
from fps.basics.divisors import factors
from fps.basics.numbers import (
    Number,
    binomial,
    brief,
    factorial,
    factorial_bits,
    to_rational,
    whole_number,
)
from fps.settings import check_count, check_number

_primes = [2, 3, 5, 7, 11, 13]


def prime(n: int) -> int:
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


def _primes_up_to(n: int) -> int:
    check_count(n, "counting these primes")
    while _primes[-1] < n:
        prime(len(_primes) + 1)
    return bisect_right(_primes, n)


def sigma(k: int, n: int) -> fmpq:
    check_number(abs(k) * n.bit_length())
    if k >= 0 and n < 2**62:
        return fmpq(fmpz(n).divisor_sigma(k))
    parts = (sum(fmpq(p) ** (k * i) for i in range(e + 1)) for p, e in factors(n))
    return fmpq(prod(parts))


def fibonacci(n: int) -> fmpz:
    check_number(abs(n), "this Fibonacci number")
    spend_on_bits(abs(n))
    return fmpz.fib_ui(fmpz(abs(n))) * (-1 if n < 0 and n % 2 == 0 else 1)


def double_factorial(n: int) -> fmpz:
    half = (n + 1) // 2
    even = factorial(half) << half
    return factorial(2 * half) // even if n % 2 else even


def _totient(n: int) -> object:
    if n < 2**62:
        return fmpz(n).euler_phi()
    return prod((p - 1) * p ** (e - 1) for p, e in factors(n))


def _moebius(n: int) -> object:
    if n < 2**62:
        return fmpz(n).moebius_mu()
    return prod(-1 if e == 1 else 0 for _, e in factors(n))


def _pell(n: int) -> fmpz:
    check_number(2 * n, "this Pell number")
    spend_on_bits(8 * n)
    return (fmpz_mat([[2, 1], [1, 0]]) ** n)[0, 1]


@lru_cache(8)
def _stirling_rows(first_kind: bool, count: int) -> list[list[Number]]:
    return classical.array("stirling1" if first_kind else "stirling2").rows(count)


def _stirling(first_kind: bool, n: int, k: int) -> Number:
    """A sum reads many entries, so small ones come from whole triangles."""
    if n < 512:
        return _stirling_rows(first_kind, 1 << max(n.bit_length(), 5))[n][k] if k <= n else 0
    return (classical.stirling1 if first_kind else classical.stirling2)(n, k)


def _slow(function: Callable[[int], object]) -> Callable[[int], object]:
    """For functions that take about n operations on numbers as large as n!."""

    def limited(n: int) -> object:
        check_number(1000 * factorial_bits(n), f"the work for index {brief(n)}")
        spend_on_bits(isqrt(n) * factorial_bits(n))
        return function(n)

    return limited


# name: (the least value of each argument, or None for any integer; the function)
FUNCTIONS: dict[str, tuple[tuple[int | None, ...], Callable[..., object]]] = {
    "factorial": ((0,), factorial),
    "doublefactorial": ((-1,), double_factorial),
    "prime": ((1,), prime),
    "fibonacci": ((None,), fibonacci),
    "lucas": ((None,), lambda n: fibonacci(n - 1) + fibonacci(n + 1)),
    "pell": ((0,), _pell),
    "catalan": ((0,), lambda n: binomial(fmpq(2 * n), n) / (n + 1)),
    "bell": ((0,), _slow(fmpz.bell_number)),
    "bernoulli": ((0,), _slow(classical.bernoulli)),
    "numbpart": ((0,), _slow(lambda n: fmpz(n).partitions_p())),
    "stirling1": ((0, 0), partial(_stirling, True)),
    "stirling2": ((0, 0), partial(_stirling, False)),
    "divisorsigma": ((None, 1), sigma),
    "tau": ((1,), lambda n: sigma(0, n)),
    "phi": ((1,), _totient),
    "mu": ((1,), _moebius),
    "lambda": ((1,), lambda n: prod((-1) ** e for _, e in factors(n))),
    "omega": ((1,), lambda n: len(factors(n))),
    "bigomega": ((1,), lambda n: sum(e for _, e in factors(n))),
    "isprime": ((None,), lambda n: int(n > 1 and factors(n) == [(n, 1)])),
    "primepi": ((None,), _primes_up_to),
    "gpf": ((1,), lambda n: max((p for p, _ in factors(n)), default=1)),
    "rad": ((1,), lambda n: prod(p for p, _ in factors(n))),
    "harmonic": ((0,), _slow(fmpq.harmonic)),
    "gcd": ((None, None), lambda a, b: fmpz(a).gcd(b)),
    "lcm": ((None, None), lambda a, b: fmpz(a).lcm(b)),
}


def apply(name: str, *values: object) -> fmpq:
    """The caller has checked the number of arguments."""
    spend(5)
    bounds, function = FUNCTIONS[name]
    what = name.removeprefix("divisor")
    return to_rational(function(*map(whole_number, values, repeat(what), bounds)))
