"""Estimating the size of a series operation before FLINT is asked to allocate it."""

from collections.abc import Callable
from math import log2

from fps.kernels.ring import P, Ring
from fps.kernels.switch import threshold
from fps.settings import check_count, check_size, limits


def staged(ring: Ring, operation: Callable[[int], P], height: int, length: int) -> P:
    """`operation(length)`, unless shorter runs show that the result would be too large.

    Coefficient n of an inverse, exponential, power or composition has at most about
    n*(height + log n) bits. Where even that is allowed, nothing more is done. But the bound is
    often wildly high, so otherwise the growth is measured on runs of a quarter, a sixteenth, ...
    of the length, and extrapolated after each.
    """
    check_count(length)
    if length * length * (height + length.bit_length()) <= threshold(8 * limits.memory):
        return operation(length)
    stages = [length]
    while stages[-1] > 8:
        stages.append(stages[-1] // 4)
    before = 0
    for stage in reversed(stages[1:]):
        bits = ring.height(operation(stage))
        # Heights under a machine word or two say nothing about the rate.
        if before and bits > 64:
            rate = min(max(log2(bits / before) / 2, 0), 1)
            check_size(length, bits * (length / stage) ** rate)
        before = max(bits, 1)
    return operation(length)
