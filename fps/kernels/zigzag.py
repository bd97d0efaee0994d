"""The classical tangent and secant numbers, far faster than by dividing series."""

from operator import mul

from flint import arb, fmpq, fmpz

from fps.kernels.flint_state import at_precision
from fps.kernels.numbers import factorial, factorial_bits
from fps.settings import check_number


def tangent_number(n: int, cache: bool = False) -> fmpz:
    """n! [x^n] tan x for odd n, from the Bernoulli number of index n + 1."""
    check_number(factorial_bits(n))
    bernoulli = fmpq.bernoulli(n + 1, cache=cache)
    top = abs(bernoulli.p)
    return (((top << (n + 1)) - top) << (n + 1)) // (bernoulli.q * (n + 1))


def secant_number(n: int) -> fmpz:
    """n! [x^n] sec x for even n."""
    check_number(factorial_bits(n))
    return abs(fmpz.euler_number(n))


def tangent_numbers(count: int) -> list[fmpz]:
    """Those of index 1, 3, 5, ... FLINT fills its table fastest when asked for the last first."""
    return [tangent_number(n, cache=True) for n in range(2 * count - 1, 0, -2)][::-1]


def secant_numbers(count: int) -> list[fmpz]:
    """Those of index 0, 2, 4, ..."""
    # FLINT has a table for small indices, and needs no set-up for the next few.
    found = [secant_number(2 * i) for i in range(min(count, 64))]
    while len(found) < count:
        first = len(found)
        found += _secant_run(2 * first, 2 * min(count - 1, first + 48))
    return found


def _secant_run(low: int, high: int) -> list[fmpz]:
    """Indices low, low + 2, ..., high, from S(n) = 2 n! (2/pi)^(n+1) beta(n+1).

    Here beta(s) = 1 - 1/3^s + 1/5^s - ... is summed in fixed point from the highest index down,
    so that one step multiplies 1/k^s by the small number k^2. That also multiplies its rounding
    error by k^2, while the unit of S(n) grows by (2n/pi)^2, which is more: the sum stops before
    k reaches n/3. So the error, relative to that unit, only shrinks from the first step's bound
    of (number of terms + 4n) * 2^-64.
    """
    bits = factorial(high).bit_length() - (high + 1) * 65 // 100 + 66
    one = fmpz(1) << bits
    quarter_turn = _pi(bits + 32) >> 33
    # Each omitted term of the alternating sum is below 2^-32 of a unit at every index of the run.
    last = 3
    while any(fmpz(last) ** (n + 1) < _secant_bound(n) << 32 for n in (low, high)):
        last += 2 + last // 64 * 2
    squares = [fmpz(k * k) for k in range(1, last, 2)]
    terms = [(one if k % 4 == 1 else -one) // fmpz(k) ** (high + 1) for k in range(1, last, 2)]
    # scale = 2 n! (2/pi)^(n+1), in fixed point with 64 bits after the point.
    scale = (factorial(high) << (bits + 65)) // _fixed_power(quarter_turn, high + 1, bits)
    ratio = (quarter_turn * quarter_turn) >> bits
    found = []
    for n in range(high, low - 2, -2):
        tail = (scale * sum(terms[1:], fmpz(0))) >> bits
        found.append((scale + tail + (1 << 63)) >> 64)
        terms = list(map(mul, terms, squares))
        scale = ((scale * ratio) >> bits) // (n * (n - 1))
    return found[::-1]


def _secant_bound(n: int) -> fmpz:
    """An upper bound for S(n); log2(pi/2) is a little over 0.65."""
    return factorial(n) >> ((n + 1) * 65 // 100 - 1)


def _fixed_power(base: fmpz, exponent: int, bits: int) -> fmpz:
    result = base
    for digit in bin(exponent)[3:]:
        result = (result * result) >> bits
        if digit == "1":
            result = (result * base) >> bits
    return result


def _pi(bits: int) -> fmpz:
    """pi * 2^bits, to within one unit."""
    ball = at_precision(arb.pi, bits + 16)
    mantissa, exponent = ball.mid().man_exp()
    return (mantissa << bits) >> -int(exponent)
