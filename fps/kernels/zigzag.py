"""The classical tangent and secant numbers, far faster than by dividing series."""

from math import isqrt, lgamma, log, pi
from operator import mul

from flint import arb, fmpq, fmpz, fmpz_mat

from fps.basics.budget import spend_on_bits
from fps.basics.flint_state import at_precision, free_tables_with_thread
from fps.basics.generic import binary_power
from fps.basics.numbers import factorial, factorial_bits
from fps.settings import check_number

# So many secant numbers come singly from FLINT, which has a table for the first and needs no set-up
# for the next few. The error bound of `_secant_run` relies on this being at least 80.
_SINGLY = 80
# Indices handled by one matrix product.
_BATCH = 16


def tangent_number(n: int, cache: bool = False) -> fmpz:
    """n! [x^n] tan x for odd n, from the Bernoulli number of index n + 1."""
    check_number(factorial_bits(n))
    # On its own it takes about sqrt(n) products of its size. A run is paid for as a whole.
    spend_on_bits(0 if cache else factorial_bits(n) * (isqrt(n) // 4 + 1))
    free_tables_with_thread()
    bernoulli = fmpq.bernoulli(n + 1, cache=cache)
    top = abs(bernoulli.p)
    return (((top << (n + 1)) - top) << (n + 1)) // (bernoulli.q * (n + 1))


def secant_number(n: int) -> fmpz:
    """n! [x^n] sec x for even n."""
    check_number(factorial_bits(n))
    spend_on_bits(factorial_bits(n) * (isqrt(n) // 2 + 1))
    free_tables_with_thread()
    return abs(fmpz.euler_number(n))


def tangent_numbers(count: int) -> list[fmpz]:
    """Those of index 1, 3, 5, ... FLINT fills its table fastest when asked for the last first."""
    spend_on_bits(count * factorial_bits(2 * count))
    return [tangent_number(n, cache=True) for n in range(2 * count - 1, 0, -2)][::-1]


def secant_numbers(count: int) -> list[fmpz]:
    """Those of index 0, 2, 4, ..."""
    early = [secant_number(2 * i) for i in range(min(count, _SINGLY))]
    return early + _secant_run(2 * _SINGLY, 2 * count - 2)[::-1] if count > _SINGLY else early


def _precision(n: int) -> int:
    """At least 64 bits more than S(n) has."""
    return int((lgamma(n + 1) - (n + 1) * log(pi / 2)) / log(2)) + 68


def _odd_numbers(n: int) -> range:
    """The k for which 1/k^s matters. The rest add under 2^-31 to S(n) and to any before it."""
    return range(3, int(2 ** ((_precision(n) - 32) / (n + 1))) + 2, 2)


def _secant_run(low: int, high: int) -> list[fmpz]:
    """Indices high, high - 2, ..., low, from S(n) = 2 n! (2/pi)^(n+1) beta(n+1), for low >= 160.

    Here beta(s) = 1 - 1/3^s + 1/5^s - ... is summed in fixed point from the highest index down,
    so that one step multiplies 1/k^s by the small number k^2. That also multiplies its rounding
    error by k^2, while the unit of S(n) grows by about (2n/pi)^2, which is more: k stays below
    n/2. So no error grows against that unit, and each rounding adds at most 2^-64 of it.
    """
    bits, odd = _precision(high), _odd_numbers(high)
    spend_on_bits(bits * high)
    quarter_turn = _pi(bits + 32) >> 33
    terms = [(fmpz(2 - k % 4) << bits) // fmpz(k) ** (high + 1) for k in odd]
    table = fmpz_mat([[k ** (2 * j) for k in odd] for j in range(_BATCH)])
    strides = [fmpz(k) ** (2 * _BATCH) for k in odd]
    power = binary_power(quarter_turn, high + 1, lambda a, b: (a * b) >> bits)
    # scale = 2 n! (2/pi)^(n+1), with 64 bits after the point.
    scale = (factorial(high) << (bits + 65)) // power
    ratio = (quarter_turn * quarter_turn) >> bits
    numbers = []
    for top in range(high, low - 2, -2 * _BATCH):
        surplus, bits = bits - _precision(top), _precision(top)
        terms, ratio = [t >> surplus for t in terms[: len(_odd_numbers(top))]], ratio >> surplus
        sums = table * fmpz_mat(len(odd), 1, terms + [fmpz()] * (len(odd) - len(terms)))
        for n, total in zip(range(top, low - 2, -2), sums.entries()):
            numbers.append((scale + ((scale * total) >> bits) + (1 << 63)) >> 64)
            scale = ((scale * ratio) >> bits) // (n * (n - 1))
        terms = list(map(mul, terms, strides))
    return numbers


def _pi(bits: int) -> fmpz:
    """pi * 2^bits, to within one unit."""
    ball = at_precision(arb.pi, bits + 16)
    mantissa, exponent = ball.mid().man_exp()
    return (mantissa << bits) >> -int(exponent)
