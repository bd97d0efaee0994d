"""The rows of a Riordan array: from its production matrix if that is banded, else by columns.

Column k of the array (g, f) is g f^k. Each row is the one before it times the production matrix,
which the A- and Z-sequences define. See Deutsch, Ferrari and Rinaldi, "Production matrices and
Riordan arrays" (2009).
"""

from collections.abc import Sequence
from itertools import accumulate
from math import perm
from operator import add, mul
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from fps.basics.switch import threshold
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE, Known
from fps.errors import FPSError
from fps.kernels.block import Block, multiply, unknown
from fps.rings import RATIONALS
from fps.rings.ring import Operand

Rows: TypeAlias = list[list[Operand]]

# A production matrix is tried as banded if its two series end within the first half of this many
# terms. That guess is then proved to the precision needed.
_SAMPLE = 16


def production(
    a: Sequence[Operand], z: Sequence[Operand], n: int, k: int, exponential: bool
) -> Operand:
    """Entry [n, k] of the production matrix, for k <= n + 1."""
    from_a, from_z = a[n - k + 1] if k else 0, z[n - k] if k <= n else 0
    if not exponential:
        return from_a if k else from_z
    if k > n:
        return from_a
    return (from_z + k * from_a) * perm(n, n - k)


def _numbers(terms: Block, count: int, egf: bool = False) -> list[Operand]:
    """The first coefficients of a power series with rational ones, as Python numbers."""
    p = terms.spread(0, 1, count)
    values = RATIONALS.egf_values(p, 0, len(p), 0, 1) if egf else RATIONALS.values(p, 0, len(p))
    return [*values, *[0] * (count - len(values))]


def banded_rows(g: Node, f: Node, count: int, exponential: bool) -> Rows | None:
    """The first `count` rows, if the A- and Z-sequences are short and provably produce them."""
    if count <= threshold(2 * _SAMPLE, 2) or g.symbolic or f.symbolic:
        return None
    try:
        first = expand(g, 1).cut(1).exact()
        if not first or expand(f, 2).start != 1:
            return None
        if exponential:
            sides = build.derivative(f), build.derivative(g)
        else:
            tail = build.add(g, Known(first), -1)
            sides = build.divide(f, VARIABLE), build.divide(tail, VARIABLE)
        inverse, sequences = build.revert(f), []
        for side, factor in zip(sides, (build.constant(fmpq(1)), g)):
            sample = expand(build.compose(build.divide(side, factor), inverse), _SAMPLE)
            is_short = not sample or sample.last < _SAMPLE // 2
            if sample.order < _SAMPLE or not sample.whole or not is_short:
                return None
            inner = build.add(f, Known(unknown(count)))
            claimed = build.multiply(factor, build.compose(Known(sample.exact()), inner))
            if expand(build.add(side, claimed, -1), count - 1).start < count - 1:
                return None
            sequences.append(_numbers(sample, _SAMPLE))
    except FPSError:
        return None  # An array that cannot be inverted still has rows.
    return _produced(_numbers(first, 1)[0], sequences[0], sequences[1], count, exponential)


def _produced(
    first: Operand, a: list[Operand], z: list[Operand], count: int, exponential: bool
) -> Rows:
    diagonals = []
    for lag in range(_SAMPLE // 2):
        if any(a[lag + 1 : lag + 2] + z[lag : lag + 1]):
            weights = [production(a, z, k + lag, k, exponential) for k in range(count)]
            diagonals.append((lag, weights))
    whole, rows = all(type(c) is int for c in (*a, *z, first)), [[first]]
    for _ in range(1, count):
        last = rows[-1]
        row = [0, *(last if a[0] == 1 else [a[0] * entry for entry in last])]
        for lag, weights in diagonals:
            tail = last[lag:]
            row[: len(tail)] = map(add, row, map(mul, weights, tail))
        rows.append(row if whole else [c.numerator if c.denominator == 1 else c for c in row])
    return rows


def rows(g: Node, f: Node, count: int, factorials: bool, egf: bool) -> Rows | None:
    """Entry [n, k] is [x^n] g f^k, over k! if `factorials`, and times n! if `egf`."""
    ends = [expand(node, 1) for node in (g, f)]
    if ends[0].start < 0 or ends[1].start < 1:
        return None
    if egf and (table := banded_rows(g, f, count, True)):
        weights = list(accumulate(range(1, count), mul, initial=1))
        return table if factorials else [list(map(mul, row, weights)) for row in table]
    if not egf and not factorials and (table := banded_rows(g, f, count, False)):
        return table
    column, ratio = expand(g, count), expand(f, count)
    if not (column.whole and ratio.whole and {type(column.poly), type(ratio.poly)} == {fmpq_poly}):
        return None
    table = [[] for _ in range(count)]
    for k in range(count):
        for row, entry in zip(table[k:], _numbers(column, count, egf)[k:]):
            row.append(entry)
        column = multiply(column, ratio, count).scale(fmpq(1, k + 1 if factorials else 1))
    return table
