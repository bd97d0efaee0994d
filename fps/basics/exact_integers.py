"""The index that a user's function is given, so that 1/k and (-1)**k are no floats."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from fps.basics.numbers import rational_power, to_number
from fps.settings import check_number

# Factors of more bits than this go to FLINT, whose products are faster than Python's.
_LARGE_BITS = 20_000


def lifted(value: Any) -> Any:
    return Exact(value) if type(value) is int else value


class Exact(int):
    """An int whose quotients and negative powers are exact too."""

    __slots__ = ()

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, int) and min(self.bit_length(), other.bit_length()) > _LARGE_BITS:
            check_number(self.bit_length() + other.bit_length())
            return Exact(fmpz(self) * fmpz(other))
        return lifted(int.__mul__(self, other))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        return lifted(to_number(fmpq(self, other))) if isinstance(other, int) else NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        return Exact(other) / self if isinstance(other, int) else NotImplemented

    def __pow__(self, other: Any, modulus: Any = None) -> Any:
        if modulus is not None or not isinstance(other, int | Fraction):
            return lifted(int.__pow__(self, other, modulus))
        return lifted(to_number(rational_power(fmpq(self), other)))

    def __rpow__(self, other: Any, modulus: Any = None) -> Any:
        return Exact(other) ** self if isinstance(other, int) else NotImplemented


def _keeping(name: str) -> Callable[..., Any]:
    operation = getattr(int, name)
    return lambda *operands: lifted(operation(*operands))


for _name in "add radd sub rsub neg pos abs floordiv rfloordiv mod rmod".split():
    setattr(Exact, f"__{_name}__", _keeping(f"__{_name}__"))
