"""Factoring and divisors, within the time that a user would wait."""

from flint import fmpz

from fps.basics.budget import spend
from fps.basics.numbers import brief
from fps.errors import LimitError
from fps.settings import check_count


def factors(n: int) -> list[tuple[fmpz, int]]:
    """The primes of a positive number, with their exponents."""
    spend(5 + min(n.bit_length(), 400) ** 3 // 500)
    if n.bit_length() <= 100:
        return [(p, int(e)) for p, e in fmpz(n).factor()]
    found: dict[fmpz, int] = {}
    # What is left after the small primes need not be prime.
    for part, e in fmpz(n).factor_smooth(20) if n.bit_length() <= 20_000 else [(fmpz(n), 1)]:
        if part.bit_length() > 100 and not (part.bit_length() <= 400 and part.is_prime()):
            raise LimitError(f"factoring {brief(n)} could take too long")
        for p, times in factors(int(part)) if part.bit_length() <= 100 else [(part, 1)]:
            found[p] = found.get(p, 0) + int(e) * times
    return sorted(found.items())


def divisors(n: int) -> list[int]:
    found = [1]
    for p, e in factors(n):
        check_count(len(found) * (e + 1) * 100, "this sum over divisors")
        found = [d * int(p) ** i for d in found for i in range(e + 1)]
    return sorted(found)
