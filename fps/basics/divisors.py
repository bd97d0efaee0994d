"""Factoring and divisors, within the time that a user would wait."""

from flint import fmpz

from fps.basics.budget import spend
from fps.basics.numbers import brief
from fps.errors import LimitError
from fps.settings import check_count

# Up to so many bits, it is quick to factor fully, to prove primality, and to look for small primes.
_FACTORED, _PROVED, _SIFTED = 100, 400, 20_000
# The bits of those small primes.
_SMALL = 20


def factors(n: int) -> list[tuple[fmpz, int]]:
    """The primes of a positive number, with their exponents."""
    spend(5 + min(n.bit_length(), _PROVED) ** 3 // 500)
    if n.bit_length() <= _FACTORED:
        return [(p, int(e)) for p, e in fmpz(n).factor()]
    exponents: dict[fmpz, int] = {}
    # What is left after the small primes need not be prime.
    for part, e in fmpz(n).factor_smooth(_SMALL) if n.bit_length() <= _SIFTED else [(fmpz(n), 1)]:
        if part.bit_length() > _FACTORED and not (part.bit_length() <= _PROVED and part.is_prime()):
            raise LimitError(f"factoring {brief(n)} could take too long")
        for p, times in factors(int(part)) if part.bit_length() <= _FACTORED else [(part, 1)]:
            exponents[p] = exponents.get(p, 0) + int(e) * times
    return sorted(exponents.items())


def divisors(n: int) -> list[int]:
    products = [1]
    for p, e in factors(n):
        check_count(len(products) * (e + 1) * 100, "this sum over divisors")
        products = [d * int(p) ** i for d in products for i in range(e + 1)]
    return sorted(products)
