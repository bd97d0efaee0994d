"""Forecasting the size of an expansion from shorter ones, before FLINT is asked to allocate it."""

from collections.abc import Callable
from math import log
from typing import NamedTuple

from fps.basics.switch import threshold
from fps.settings import check_count, check_memory, check_number, limits

# A sample of this many bits shows the rate of growth. A smaller one gets the benefit of the doubt.
_TELLING = 2**21

# Each number takes a machine word besides its digits, and up to that size it shows no rate.
_WORD = 64

# A sample within this factor of the full length is trusted. A shorter one that is not telling may
# exceed the limits by up to the second factor.
_NEAR, _MOST_DOUBT = 4, 4096
# A rate below this share of the last one is falling, and is then multiplied by the second number.
_FALLING, _DAMPING = 0.9, 0.5
# Caps on the factor of extrapolation and on its exponent, which keep the forecast within floats.
_FARTHEST, _STEEPEST = 1e30, 4


class Size(NamedTuple):
    """How many numbers a polynomial holds, and the bits of the largest."""

    entries: int
    bits: int


class Forecast:
    """Takes the sizes of ever longer starts of an expansion, and refuses it if need be.

    The entries and their bits each grow as a power of the length, the bits at most as the first.
    """

    def __init__(self, length: int) -> None:
        self.length = length
        self._last: tuple[int, Size] | None = None
        self._rate = 0.0

    def add(self, stage: int, size: Size) -> bool:
        """Take the size of the first `stage` terms, and say whether that sample is telling."""
        last, self._last = self._last, (stage, size)
        total = size.entries * (size.bits + _WORD)
        if last is None or not last[1].entries or stage <= last[0]:
            return False
        stride, rest = log(stage / last[0]), min(self.length / stage, _FARTHEST)
        spread = max(log(max(size.entries / last[1].entries, 1)) / stride, 1)
        rate = min(log(max(size.bits / max(last[1].bits, 1), 1)) / stride, 1)
        rate = rate if size.bits > _WORD else 0
        # A rate that is falling, as that of 1/(1 - x)^1000 does, is taken to fall further.
        slowing, self._rate = rate < _FALLING * self._rate, rate
        if slowing and rest > _NEAR:
            rate *= _DAMPING
        doubt = 1 if rest <= _NEAR else min(max(_TELLING / max(total, 1), 1), _MOST_DOUBT)
        bits = size.bits * rest**rate
        memory = size.entries * rest ** min(spread, _STEEPEST) * (bits + _WORD)
        if memory > 8 * doubt * limits.memory:
            check_memory(memory)
        check_number(bits / doubt)
        return total >= _TELLING


def forecast(
    sample: Callable[[int], Size],
    length: int,
    height: int = 0,
    letters: int = 1,
    farthest: int | None = None,
) -> None:
    """Refuse `length` terms if samples of a quarter, a sixteenth, ... of them grow too fast.

    Coefficient n of an inverse, exponential, power or composition has at most about
    n*(height + log n) bits, and each further letter brings n times as many. Where even that is
    allowed, no sample is taken. With `farthest`, this is only an early warning: it stops there, or
    at the first telling sample.
    """
    check_count(length)
    worst = length ** (letters + 1) * (height + length.bit_length())
    if worst <= threshold(8 * limits.memory):
        return
    growth = Forecast(length)
    for shift in range((length.bit_length() - 2) // 2 * 2, 0, -2):
        if farthest and length >> shift > farthest:
            return
        if growth.add(length >> shift, sample(length >> shift)) and farthest:
            return
