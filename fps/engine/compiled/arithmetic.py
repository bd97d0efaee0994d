"""The numbers of compiled code, and the operations on them that Python does not have.

A number is an `int`, an `fmpz` or an `fmpq`. The three mix in sums, products and comparisons. An
`fmpq` raises TypeError as an index or under `//`, so code that wrongly hopes for an integer
declines.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import comb
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from fps.basics import numbers
from fps.basics.budget import spend, spend_on_bits
from fps.errors import FPSError
from fps.expressions.domains import note_symmetry
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import Call
from fps.settings import check_number, limits

# An int, an fmpz or an fmpq. The type checker cannot follow arithmetic on such a union.
Native: TypeAlias = Any
Function: TypeAlias = Callable[..., Native]

DECLINED = (FPSError, ArithmeticError, LookupError, TypeError, ValueError)

# FLINT holds an integer of so many bits in a word. A longer one takes a microsecond to convert.
WORD = 62
# From about this size on, FLINT's products are faster than Python's.
LONG = 1000
# Compiled products are not checked for size, so no factor may exceed this. The plain evaluator
# checks each step, and on such numbers it is no slower.
LARGEST = 2**26
# Handling a number of up to so many bits takes less than counting it would.
_UNCOUNTED = 4000
# A fraction takes a gcd now and in every sum, for which a unit of work pays so many bits.
_BITS_REDUCED = 10
# Below this row of Pascal's triangle, Python's binomial coefficients are quicker than FLINT's.
_SHORT_ROW = 64
# An entry of a dictionary takes about so many bits besides its value.
_BITS_OF_AN_ENTRY = 800


def native(value: object) -> Native:
    """Any exact number in its usual type: an int if it is a short integer."""
    if type(value) is int:
        return value
    if type(value) is not fmpz:
        rational = value if type(value) is fmpq else numbers.to_rational(value)
        if rational.q != 1:
            return rational
        value = rational.p
    return int(value) if value.bit_length() <= WORD else value


def bits_of(value: Native) -> int:
    return int(value.height_bits() if type(value) is fmpq else value.bit_length())


def allow(bits: float) -> None:
    """Pay for a result of this size, or decline it."""
    if bits > LARGEST:
        raise OverflowError
    check_number(bits)
    spend_on_bits(bits)


def stored(value: Native) -> Native:
    """A term as it is kept for later terms to read."""
    if type(value) is not fmpz and type(value) is not int:
        if type(value := native(value)) is fmpq:
            allow(value.height_bits())
            return value
    if (bits := value.bit_length()) <= WORD:
        return int(value)
    if bits > _UNCOUNTED:
        allow(bits)
    return fmpz(value) if bits >= LONG and type(value) is int else value


def quotient(top: Native, bottom: Native) -> Native:
    """top/bottom, without a gcd if the division is exact."""
    if type(top) is fmpq or type(bottom) is fmpq:
        return native(top / bottom)
    whole, rest = divmod(top, bottom)
    if not rest:
        return whole
    if (bits := bottom.bit_length()) > _UNCOUNTED:
        spend(bits // _BITS_REDUCED)
    return fmpq(top, bottom)


def floor_quotient(top: Native, bottom: Native) -> Native:
    if type(top) is fmpq or type(bottom) is fmpq:
        return native((top / bottom).floor())
    return top // bottom


def remainder(value: Native, modulus: Native) -> Native:
    if type(value) is fmpq or type(modulus) is fmpq:
        return native(value - modulus * (value / modulus).floor())
    return value % modulus if type(value) is int else native(value % modulus)


def power(base: Native, exponent: Native) -> Native:
    if type(exponent) is int and exponent >= 0 and type(base) is not fmpq:
        if (bits := exponent * base.bit_length()) <= WORD:
            return base**exponent
        if not -1 <= base <= 1:
            allow(bits)
            return fmpz(base) ** exponent
    result = numbers.rational_power(fmpq(base), numbers.to_number(fmpq(exponent)))
    allow(result.height_bits())
    return native(result)


def power_modulo(base: Native, exponent: Native, modulus: Native) -> Native:
    if fmpq in (type(base), type(exponent), type(modulus)) or exponent < 0 or modulus <= 0:
        return remainder(power(base, exponent), modulus)
    if (bits := modulus.bit_length()) <= WORD and exponent.bit_length() <= WORD:
        return pow(int(base), int(exponent), int(modulus))
    allow(bits * exponent.bit_length())
    return native(pow(fmpz(base), exponent, modulus))


def product(factors: Iterable[Native]) -> Native:
    """By binary splitting, on a stack of partial products that fall in size."""
    stack: list[tuple[Native, int]] = []
    total = 0
    for factor in factors:
        total += (bits := bits_of(factor))
        if total > LARGEST:
            raise OverflowError
        while stack and stack[-1][1] <= max(2 * bits, LONG // 2):
            other, more = stack.pop()
            factor, bits = other * factor, bits + more
        stack.append((fmpz(factor) if bits > LONG and type(factor) is int else factor, bits))
    allow(total)
    result = 1
    for factor, _ in reversed(stack):
        result *= factor
    return native(result)


def builtin(call: Call) -> Function:
    """The function that a call names, on native numbers."""
    entry = BUILTINS[call.name]
    exact, least = entry.exact, entry.least or ()
    assert exact

    def checked(*values: Native) -> Native:
        return stored(entry.at(*map(fmpq, values)))

    def of_any_integers(*values: Native) -> Native:
        return checked(*values) if fmpq in map(type, values) else stored(exact(*values))

    def binomial(n: Native, k: Native) -> Native:
        if type(n) is int and type(k) is int and n >= 0:
            if not 0 <= k <= n:
                return 0
            if n < _SHORT_ROW or k * n.bit_length() <= WORD:
                return comb(n, k)
        value = checked(n, k)
        if k < 0 and value:
            note_symmetry(call)
        return value

    def of_one(n: Native) -> Native:
        if type(n) is int and (least[0] is None or n >= least[0]):
            return value if type(value := exact(n)) is int else stored(value)
        return checked(n)

    def of_two(m: Native, n: Native) -> Native:
        if type(m) is int and type(n) is int and m >= 0 and n > 0 and is_total:
            return value if type(value := exact(m, n)) is int else stored(value)
        return checked(m, n)

    is_total = all(bound is None or bound <= i for i, bound in enumerate(least))
    if call.name == "binomial":
        return binomial
    if call.name in ("gcd", "lcm"):
        return of_any_integers
    return of_one if len(least) == 1 else of_two if len(least) == 2 else checked


class Memo(dict[int, Native]):
    """The values of a function of one integer. They are kept in up to an eighth of the memory."""

    def __init__(self, function: Function) -> None:
        self.function, self.room = function, limits.memory

    def __missing__(self, argument: int) -> Native:
        spend(1)
        if type(value := self.function(argument)) is not int or value.bit_length() > LONG:
            value = stored(value)
            self.room -= bits_of(value)
        self.room -= _BITS_OF_AN_ENTRY
        if self.room > 0:
            self[argument] = value
        return value
