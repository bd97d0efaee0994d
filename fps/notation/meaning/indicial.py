"""The indicial polynomial of a linear differential equation, as in the method of Frobenius.

The equation sends x^r to I(r) x^(r+s) + ..., for a polynomial I, and a solution starts at a root
of I. I is interpolated from its values at a few whole r. Where the power series solution is 0, its
roots tell the reader where other solutions may start.
"""

from collections.abc import Callable
from contextlib import suppress

from flint import fmpq

from fps.basics.exponents import power_text
from fps.basics.generic import interpolate
from fps.basics.numbers import as_rational, to_number
from fps.errors import FPSError
from fps.series.core import Series
from fps.series.making import x

# The exponents r that are tried. Ten values confirm a polynomial of degree up to 7.
_POWERS = range(20, 30)


def remark(residual: Callable[[Series], Series], variable: str) -> str:
    starts = []
    with suppress(FPSError):
        starts = [power_text(to_number(root), variable) for root in _roots(residual)]
    where = f"at {' or '.join(starts)}" if starts else "with fractional or negative powers"
    return f"the power series solution starts as 0; other solutions may start {where}"


def _roots(residual: Callable[[Series], Series]) -> list[fmpq]:
    images = [residual(x**r) for r in _POWERS]
    shift = min(image.valuation() - r for image, r in zip(images, _POWERS))
    if not isinstance(shift, int):
        return []
    values = [as_rational(image[r + shift]) for image, r in zip(images, _POWERS)]
    if len(rational := [value for value in values if value is not None]) < len(values):
        return []
    indicial = interpolate(rational, _POWERS[0])
    # Values that fix a polynomial with none to spare are those of no differential equation.
    return sorted(root for root, _ in indicial.roots()) if len(indicial) < len(_POWERS) - 1 else []
