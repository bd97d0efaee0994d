"""A constant as a float, a ball or digits."""

from math import inf

from flint import acb, arb

from fps.errors import DomainError, LimitError, WrongKind
from fps.rings import ring_of
from fps.rings.parameters.ring import own
from fps.rings.ring import Scalar
from fps.settings import check_number

_FLOAT_BITS, _GUARD_BITS = 80, 20  # Both leave a margin, so that rounding spoils no digit shown.


def ball(value: Scalar | None, bits: int) -> acb:
    """An enclosure of a constant. A `value` of None stands for a series that depends on x."""
    from fps.rings.constants import approximation

    if value is None or ring_of(value).parameters(value):
        raise WrongKind("only a constant, free of x and of parameters, has a numerical value")
    return approximation(own(value), bits)


def _parts(value: Scalar | None, bits: int) -> list[arb]:
    z = ball(value, bits)
    return [arb() if part.contains(0) else part for part in (z.real, z.imag)]


def to_complex(value: Scalar | None) -> complex:
    if inf in map(abs, parts := list(map(float, _parts(value, _FLOAT_BITS)))):
        raise LimitError("this constant is too large for a float; use digits")
    return complex(*parts)


def digits(value: Scalar | None, count: int) -> str:
    if not count:
        raise DomainError("ask for at least one digit")
    check_number(40 * count, "so many digits, at ten for each,")
    bits = 4 * count + _GUARD_BITS  # A digit takes less than 4 bits.
    real, imaginary = (part.str(count, radius=False) for part in _parts(value, bits))
    if imaginary == "0":
        return real
    return f"{real} {'-' if imaginary[0] == '-' else '+'} {imaginary.lstrip('-')}*I"
