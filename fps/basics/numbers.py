"""Rational numbers on their way in and out, and the scalar operations that can blow up."""

import numbers
import operator
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import log2, prod
from typing import SupportsIndex, TypeAlias, cast

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.exponents import Exponent
from fps.errors import DivisionByZero, DomainError, Obstacle
from fps.settings import check_count, check_number, check_size

Number: TypeAlias = int | Fraction
NumberLike: TypeAlias = int | Fraction | fmpz | fmpq | SupportsIndex

# A message gives only the size of a number of more bits, and only both ends of a longer text.
_SHOWN_BITS, _SHOWN_TEXT, _SHOWN_END = 10_000, 60, 28
# The fraction that is suggested in place of a float has at most this denominator, to be readable.
_MEANT_DENOMINATOR = 10**6
# A factorial up to the first needs no check. An exponent counts as at most the second, for floats.
_SMALL_FACTORIAL, _HUGE_EXPONENT = 1000, 10**300


class _LowestTerms:
    """Fraction copies any Rational as it stands, which spares a second, slow gcd."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


numbers.Rational.register(_LowestTerms)


def to_number(value: fmpq) -> Number:
    """An int when whole, else a Fraction."""
    bottom = value.q
    if bottom == 1:
        return int(value.p)
    return Fraction(cast(Fraction, _LowestTerms(int(value.p), int(bottom))))


def quotient(top: fmpz, bottom: fmpz) -> Number:
    """top/bottom, with no gcd when the division is exact."""
    whole, rest = divmod(top, bottom)
    return to_number(fmpq(top, bottom)) if rest else int(whole)


def as_rational(value: object) -> fmpq | None:
    """An exact number as an fmpq, and None for what is no number. Inexact numbers are refused."""
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value)
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Complex | Decimal):
        try:
            meant = Fraction(str(value)).limit_denominator(_MEANT_DENOMINATOR)
            cure = str(meant) if meant.denominator == 1 else repr(meant)
        except ValueError:
            cure = "an int or a Fraction"
        raise TypeError(f"{value} is a {type(value).__name__}, which is not exact. Write {cure}.")
    return None


def to_rational(value: object, what: str = "a coefficient") -> fmpq:
    result = as_rational(value)
    if result is None:
        raise TypeError(f"{what} must be an int or a Fraction, not {type(value).__name__}")
    return result


def to_integer(value: object, what: str) -> int:
    try:
        return operator.index(cast(SupportsIndex, value))
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {value!r}") from None


def to_count(value: object, what: str) -> int:
    """A nonnegative integer argument."""
    count = to_integer(value, what)
    if count < 0:
        raise DomainError(f"{what} must not be negative, but it is {brief(count)}")
    return count


def whole_number(value: object, what: str, least: int | None = None) -> int:
    """A computed value that has to be an integer."""
    if type(value) is fmpq and value.q == 1:
        value = int(value.p)
    if type(value) is not int or (least is not None and value < least):
        wanted = "an integer" if least is None else f"an integer of at least {least}"
        shown = brief(value) if isinstance(value, int | fmpq) else "a series"
        raise DomainError(f"{what} needs {wanted}, not {shown}")
    return value


def text(value: object) -> str:
    """A number of any length as text; str() refuses an int of more than 4,300 digits."""
    rational = as_rational(value)
    return str(value if rational is None else rational)


def full_repr(value: object) -> str:
    """`repr` for lists of numbers of any length."""
    if isinstance(value, list):
        return f"[{', '.join(map(full_repr, value))}]"
    if isinstance(value, Fraction):
        return f"Fraction({text(value.numerator)}, {text(value.denominator)})"
    return text(value) if type(value) is int else repr(value)


def brief(value: object) -> str:
    """A value short enough for an error message."""
    rational = as_rational(value)
    if rational is not None and rational.height_bits() > _SHOWN_BITS:
        return f"a number of about {rational.height_bits() * 3 // 10:,} digits"
    whole = text(value)
    return whole if len(whole) <= _SHOWN_TEXT else f"{whole[:_SHOWN_END]}...{whole[-_SHOWN_END:]}"


def common_denominator(values: Iterable[fmpq]) -> tuple[list[fmpz], fmpz]:
    """Numerators over the least common denominator: the fast way into an fmpq_poly."""
    pairs = [(value.p, value.q) for value in values]
    common = fmpz(1)
    for _, bottom in reversed(pairs):
        if common % bottom:
            common = common.lcm(bottom)
            check_size(len(pairs), common.bit_length())
    if common == 1:
        return [top for top, _ in pairs], common
    return [top * (common // bottom) if top else top for top, bottom in pairs], common


def rational_poly(values: Iterable[fmpq]) -> fmpq_poly:
    numerators, denominator = common_denominator(values)
    return fmpq_poly(fmpz_poly(numerators), denominator)


def magnitude(ball: arb) -> int:
    """An upper bound for the logarithm to base 2 of a finite ball's absolute value."""
    mantissa, exponent = ball.abs_upper().mid().man_exp()
    return int(exponent) + mantissa.bit_length()


def factorial_bits(n: int) -> int:
    """An upper bound for the size of n!."""
    return n * max(n.bit_length() - 1, 1)


def factorial(n: int) -> fmpz:
    if n > _SMALL_FACTORIAL:
        check_number(factorial_bits(n), f"the factorial of {brief(n)}")
        spend_on_bits(2 * factorial_bits(n))
    return fmpz.fac_ui(fmpz(n))


def rational_power(base: fmpq, exponent: Exponent) -> fmpq:
    """base^exponent, if it is rational. An even root is the positive one."""
    top, degree = exponent.numerator, exponent.denominator
    if base == 1 or top == 0:
        return fmpq(1)
    if base == 0:
        if top < 0:
            raise DivisionByZero("division by zero")
        return base
    if degree > 1:
        base = _root(base, degree)
    if base == -1:
        return base if top % 2 else fmpq(1)
    bits = min(abs(top), _HUGE_EXPONENT) * log2(int(max(abs(base.p), base.q)))
    check_number(bits, "this power")
    spend_on_bits(bits)
    return base ** int(top)


def _root(value: fmpq, degree: int) -> fmpq:
    if value == -1 and degree % 2:
        return value
    if (value > 0 or degree % 2) and degree < value.height_bits():
        root = fmpq(abs(value.p).root(degree), value.q.root(degree))
        if root**degree == abs(value):
            return root if value > 0 else -root
    raise Obstacle(
        f"({brief(value)})^(1/{brief(degree)}) is not rational. A fractional power needs a leading "
        "coefficient with a rational root: divide by it first.",
        value,
        degree,
    )


def primitive(polynomials: Sequence[fmpq_poly]) -> list[fmpz_poly]:
    """Integer polynomials in the same proportion, with no common integer factor."""
    denominator = reduce(fmpz.lcm, (p.denom() for p in polynomials), fmpz(1))
    whole = [(p * denominator).numer() for p in polynomials]
    content = reduce(fmpz.gcd, (q.content() for q in whole), fmpz(0))
    return [q // content for q in whole]


def binomial(top: fmpq, k: int) -> fmpq:
    """For any rational top. At negative k it is 0, unless symmetry makes top - k the index."""
    if top.q > 1 and k < 0:
        return fmpq()
    if top.q == 1 and (k < 0 or top >= 0):
        n = int(top.p)
        if (k := min(k, n - k) if n >= 0 else n - k) < 0:
            return fmpq()
        if 0 <= n < 2**62:
            check_number(k * (n // max(k, 1)).bit_length() * 2, "this binomial coefficient")
            spend_on_bits(8 * k * (n // max(k, 1)).bit_length())
            return fmpq(fmpz.bin_uiui(n, k))
    check_count(k * 100, "this binomial coefficient")
    check_number(k * (top.height_bits() + k.bit_length()), "this binomial coefficient")
    spend(k + k * k // 1000)
    return fmpq(prod((top.p - i * top.q for i in range(k)), start=fmpz(1)), top.q**k * factorial(k))
