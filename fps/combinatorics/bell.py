"""Exponential Bell polynomials (L. Comtet, "Advanced Combinatorics", 1974).

At given values they are terms of a power, or of the exponential, of an e.g.f. As polynomials they
are sums over the partitions of n.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from math import factorial

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from fps.basics import numbers
from fps.basics.numbers import to_count
from fps.errors import PrecisionError
from fps.series.core import Coefficient, Series, SeriesLike
from fps.series.functions import exp
from fps.series.making import egf
from fps.settings import check_count, check_size


def _series(values: Iterable[SeriesLike], needed: int) -> Series:
    given = list(islice(values, needed))
    if len(given) < needed:
        raise PrecisionError(f"this Bell polynomial needs {needed} values, but has {len(given)}")
    return egf([0, *given])


def partial_bell(n: int, k: int, values: Iterable[SeriesLike] | None = None) -> Coefficient:
    """The partial Bell polynomial B(n, k): n! [t^n] (x1 t + x2 t^2/2! + ...)^k/k!.

    It lists the partitions of `n` things into `k` blocks, with a factor xi for a block of size i.
    `values` gives x1, x2, ..., of which n - k + 1 are needed. Without them the result is an
    `fmpz_mpoly` in x1, ..., xn.

    >>> partial_bell(4, 2), partial_bell(4, 2, [1, 1, 1])
    (4*x1*x3 + 3*x2^2, 7)
    """
    n, k = to_count(n, "n"), to_count(k, "k")
    if values is None:
        return symbolic_bell(n, [k], "x")
    if k == 0 or k > n:
        return int(n == k)
    return (_series(values, n - k + 1) ** k / numbers.factorial(k)).egf_term(n)


def complete_bell(n: int, values: Iterable[SeriesLike] | None = None) -> Coefficient:
    """The complete Bell polynomial of index `n`: the sum of `partial_bell(n, k)` over all k.

    `values` gives x1, ..., xn. Without them the result is an `fmpz_mpoly` in those variables.

    >>> complete_bell(3), complete_bell(4, [1, 1, 1, 1])
    (x1^3 + 3*x1*x2 + x3, 15)
    """
    n = to_count(n, "n")
    if values is None:
        return symbolic_bell(n, range(n + 1), "x")
    return exp(_series(values, n)).egf_term(n)


def symbolic_bell(n: int, orders: Iterable[int], letter: str) -> fmpz_mpoly:
    """The sum of B(n, k) for k in `orders`: one monomial for each partition of n into k parts."""
    check_count(n * n)
    orders = [k for k in orders if k <= n]
    monomial_bits = 64 * n  # A machine word for the exponent of each variable.
    check_size(_partition_count(n, orders), monomial_bits, "this Bell polynomial")
    terms = {}
    for k in orders:
        for parts in _partitions(n, k, n):
            exponents, weight = [0] * max(n, 1), factorial(n)
            for size, count in parts:
                exponents[size - 1] = count
                weight //= factorial(size) ** count * factorial(count)
            terms[tuple(exponents)] = weight
    names = [f"{letter}{i}" for i in range(1, max(n, 1) + 1)]
    return fmpz_mpoly_ctx.get(names, "lex").from_dict(terms)


def _partition_count(n: int, orders: list[int]) -> int:
    """How many partitions of n have a number k of parts that is in `orders`.

    Those into k parts are as many as those of n - k into parts of at most k.
    """
    ways, total, wanted = [1] + [0] * n, int(n == 0), set(orders)
    for k in range(1, max(orders, default=0) + 1):
        for i in range(k, n - k + 1):
            ways[i] += ways[i - k]
        total += ways[n - k] if k in wanted else 0
        check_count(total, "this Bell polynomial")
    return total


def _partitions(n: int, k: int, largest: int) -> Iterator[list[tuple[int, int]]]:
    """The partitions of n into k parts of at most `largest`, as (part, multiplicity) pairs."""
    if k == 0:
        yield from [[]] if n == 0 else []
        return
    for size in range(max(-(-n // k), 1), min(largest, n - k + 1) + 1):
        for count in range(max(n - k * (size - 1), 1), min(k, n // size) + 1):
            for rest in _partitions(n - size * count, k - count, size - 1):
                yield [(size, count), *rest]
