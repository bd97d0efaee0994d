"""Sums of f(k) times a row of Stirling numbers, without any product of two long numbers.

Put the Stirling numbers' recurrence into such a sum, and it is the sum over the row before, for
another f: f(k+1) + k*f(k) for the second kind, and f(k+1) - n*f(k) for the first. This is the
transposition principle; see Bostan, Lecerf and Schost, "Tellegen's principle into practice" (2003).
The steps commute for the first kind and are all alike for the second, so one pass serves every n.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq, fmpz_poly

from fps.basics.budget import spend_on_bits
from fps.basics.numbers import common_denominator
from fps.engine.compiled.arithmetic import Function, Native, bits_of, quotient
from fps.engine.compiled.linear_forms import affine, factors_of
from fps.expressions.structure import times
from fps.expressions.tree import Call, Expr, Index, RangeFold
from fps.settings import check_size

# A step adds and scales about so many bits in the time of a product of one bit.
_BITS_PER_PRODUCT_BIT = 50


class StirlingSum(NamedTuple):
    """The sum of weight(k) times entry stride*k + column of row n + row, for k from `first` on."""

    weight: Expr
    first_kind: bool
    unsigned: bool
    row: int
    stride: int
    column: int
    first: int


def recognised(fold: RangeFold, n: Index) -> StirlingSum | None:
    """For a sum whose only free index is n. Its upper limit is left to the caller."""
    factors = list(factors_of(fold.body))
    joint = [factor for factor in factors if n in factor.free]
    if len(joint) != 1 or not fold.first or not isinstance(call := joint[0], Call):
        return None
    unsigned = call.name == "abs"
    match call.arguments[0] if unsigned else call:
        case Call("stirling1" | "stirling2" as name, arguments):
            row, column, first = (affine(u) or {n: fmpq(1, 2)} for u in (*arguments, fold.first))
        case _:
            return None
    assert isinstance(k := fold.symbol, Index)
    if any(c.q > 1 for line in (row, column, first) for c in line.values()) or n in first:
        return None
    if row.get(n) != 1 or k in row or n in column or column.get(k, fmpq()) <= 0:
        return None
    offsets = [int(line.get(None, fmpq()).p) for line in (row, column, first)]
    weight, stride = times(*(f for f in factors if f is not call)), int(column[k].p)
    return StirlingSum(weight, name == "stirling1", unsigned, offsets[0], stride, *offsets[1:])


def sums(form: StirlingSum, weight: Function, last_row: int) -> list[Native]:
    """The sum over each whole row, up to the last."""
    ks = range(form.first, (last_row - form.column) // form.stride + 1)
    if (start := form.stride * form.first + form.column) < 0 or not ks:
        raise ArithmeticError
    check_size(last_row, bits_of(weight(ks[-1])) + last_row * last_row.bit_length())
    tops, bottom = common_denominator(fmpq(weight(k)) for k in ks)
    f, totals = fmpz_poly(tops).inflate(form.stride).left_shift(start), []
    for n in range(last_row + 1):
        spend_on_bits(len(f) * f.height_bits() // _BITS_PER_PRODUCT_BIT)
        totals.append(quotient(f[0], bottom))
        own = f * (n if form.unsigned else -n) if form.first_kind else f.derivative().left_shift(1)
        f = (f.right_shift(1) + own).truncate(last_row - n)
    return totals
