"""How near `method="auto"` comes to the best way of raising a series to a power."""

import random
import timeit
from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq_poly
from tables import duration, figure, print_table

import fps
from fps.kernels import powers

EXPONENTS = [Fraction(1, 2), Fraction(-1, 2), Fraction(1, 3), -1, -3, 5, 100, 1000]


def seconds(method: str, p: fmpq_poly, e: int | Fraction, length: int) -> float:
    def once() -> float:
        return timeit.timeit(lambda: powers.METHODS[method](p, e, length), number=1)

    first = once()
    return first if first > 0.1 else min(first, once(), once())


def rows() -> Iterator[list[str]]:
    rng = random.Random(0)
    for length in (30, 300, 2000):
        for terms in (3, 10, 30, 100):
            p = fmpq_poly([1, *(rng.randint(1, 9) for _ in range(terms - 1))]).truncate(length)
            for e in EXPONENTS:
                # As in the library, a polynomial's power is not asked for beyond its degree.
                n = min(length, p.degree() * e + 1) if type(e) is int and e > 0 else length
                times = {method: seconds(method, p, e, n) for method in powers.METHODS}
                chosen = powers.choose(p, e, n)
                loss = f"{figure(times[chosen] / min(times.values()))}×"
                yield [str(n), str(len(p)), str(e), *map(duration, times.values()), chosen, loss]


if __name__ == "__main__":
    fps.limits.threads = 1
    head = ["Terms", "Terms of the base", "Exponent", *powers.METHODS, "auto", "Against the best"]
    print_table("Powers", head, rows())
