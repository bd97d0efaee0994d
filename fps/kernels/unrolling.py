"""Linear recurrences: many terms one after another, or one far term."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, count, pairwise, repeat
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.forecast import Forecast, Size
from fps.basics.generic import taylor_shift
from fps.basics.numbers import common_denominator
from fps.basics.switch import threshold
from fps.rings.ring import Poly, Ring, Scalar
from fps.settings import check_count, check_number, check_size

# weights[0](n) a(n) + weights[1](n) a(n-1) + ... = 0
Weights = Sequence[fmpz_poly]

# The values of a weight of at most this degree and so many bits stay near a machine word.
_LOW_DEGREE, _FEW_BITS = 3, 24
# The growth of the terms is first looked at after so many, and then whenever their number doubles.
_FIRST_LOOK = 64
# Far enough out and for a low order, a leaf of the product tree is many steps, from one table.
_FAR, _LOW_ORDER, _LEAF_STEPS = 4096, 4, 16


def unroll(weights: Weights, initial: Sequence[fmpq], length: int) -> fmpq_poly:
    """a(0), ..., a(length - 1), where a is 0 at negative indices.

    weights[0] must not vanish after the initial terms. A first pass finds the common denominator;
    if that had to grow, a second starts over with it. Neither multiplies two large numbers.
    """
    check_count(length)
    numerators, denominator = common_denominator(initial)
    terms, extra = _run(weights, numerators, length, watch=True)
    if extra != 1:
        check_size(length, extra.bit_length())
        terms, _ = _run(weights, [value * extra for value in numerators], length, watch=False)
    return fmpq_poly(fmpz_poly(terms[:length]), denominator * extra)


def _values(p: fmpz_poly, start: int) -> Iterator[int | fmpz]:
    """p(start), p(start + 1), ... Summing differences is quicker while the values fit a word."""
    if p.degree() > _LOW_DEGREE or p.height_bits() > _FEW_BITS:
        return map(p, count(start))
    row, leading = [int(p(start + i)) for i in range(max(len(p), 1))], []
    while row:
        leading.append(row[0])
        row = [b - a for a, b in pairwise(row)]
    values: Iterator[int] = repeat(leading.pop())
    for first in reversed(leading):
        values = accumulate(values, initial=first)
    return values


def _run(
    weights: Weights, initial: list[fmpz], length: int, watch: bool
) -> tuple[list[fmpz], fmpz]:
    reach = len(weights) - 1
    lags = [(-j, _values(-w, len(initial))) for j, w in enumerate(weights) if j and w]
    if not lags:
        return initial + [fmpz(0)] * (length - len(initial)), fmpz(1)
    (nearest, factors), *others = lags
    extra = fmpz(1)
    terms = [fmpz(0)] * reach + initial
    growth = Forecast(length)
    checkpoint = 2 * len(initial) + threshold(_FIRST_LOOK, 1)
    spend(2 * (len(lags) + 2) * (length - len(initial)))
    for n, divisor in zip(range(len(initial), length), _values(weights[0], len(initial))):
        total = terms[nearest] * next(factors)
        for lag, weight in others:
            total += terms[lag] * next(weight)
        value, rest = divmod(total, divisor)
        if rest:
            factor = abs(fmpz(divisor)) // rest.gcd(divisor)
            extra *= factor
            # The earlier terms will be computed again, so only the window is kept.
            terms = [term * factor for term in terms[-reach:]]
            value = total * factor // divisor
        terms.append(value)
        if n == checkpoint and watch:
            checkpoint *= 2
            bits = max(term.bit_length() for term in (extra, *terms[-reach - 1 :]))
            # The numbers share no denominator here, so on average they are half as long.
            growth.add(n, Size(n, bits // 2))
            # Up to the next checkpoint, each weight times a term takes a pass over its words.
            spend_on_bits(min(n, length - n) * (len(lags) + 4) * bits // 100)
    return terms[reach:], extra


def far_term(weights: Weights, initial: Sequence[fmpq], n: int) -> tuple[fmpz, fmpz]:
    """a(n) as an unreduced fraction, by binary splitting of the product of companion matrices."""
    reach, first = len(weights) - 1, len(initial)
    if not reach:
        return fmpz(0), fmpz(1)
    bits = (n - first) * max(w.height_bits() + w.degree() * n.bit_length() for w in weights)
    check_number(bits // 2, "this term")
    check_size(reach * reach, bits, "this term")

    spend(n - first)
    spend_on_bits(reach**3 * bits * n.bit_length() // 8)
    stride = threshold(_LEAF_STEPS, 2) if n - first > threshold(_FAR) and reach <= _LOW_ORDER else 1
    tables = {count: _steps(weights, count) for count in {1, stride}}

    def span(low: int, high: int) -> tuple[fmpz_mat, fmpz]:
        if high - low in tables:
            entries, scale = tables[high - low]
            return fmpz_mat(reach, reach, [p(low) for p in entries]), scale(low)
        unit = stride if high - low > stride else 1
        middle = low + max((high - low) // (2 * unit), 1) * unit
        (early, d), (late, e) = span(low, middle), span(middle, high)
        return late * early, d * e

    window, denominator = common_denominator([*initial[::-1], *[fmpq()] * reach][:reach])
    matrix, scale = span(first, n + 1)
    return sum((matrix[0, j] * window[j] for j in range(reach)), fmpz(0)), scale * denominator


def _steps(weights: Weights, count: int) -> tuple[list[fmpz_poly], fmpz_poly]:
    """The matrix, over a denominator, that moves a(n-1), a(n-2), ... on by `count` places."""
    reach = len(weights) - 1
    rows = [[fmpz_poly([int(i == j)]) for j in range(reach)] for i in range(reach)]
    scale = fmpz_poly([1])
    for shift in range(count):
        lead, *rest = (taylor_shift(w, shift) for w in weights)
        top = [-sum((w * row[j] for w, row in zip(rest, rows)), fmpz_poly()) for j in range(reach)]
        rows, scale = [top, *([lead * p for p in row] for row in rows[:-1])], scale * lead
    return [p for row in rows for p in row], scale


def unroll_in(ring: Ring, weights: Weights, initial: Sequence[fmpq], length: int) -> Poly:
    """`unroll` in a ring whose entries do not grow. It must invert the first weight."""
    check_count(length)
    reach, first = len(weights) - 1, len(initial)
    lags = [(-j, -w) for j, w in enumerate(weights) if j and w]
    terms = ring.entries([0] * reach + list(initial))
    for n in range(first, length):
        total = sum([terms[lag] * weight(n) for lag, weight in lags], fmpz())
        terms += ring.entries([total * ring.entries([fmpq(1, weights[0](n))])[0]])
    return ring.pack(terms[reach : reach + length], 1)


def in_a_field(weights: Sequence[Any], initial: Sequence[Scalar], length: int) -> list[Scalar]:
    """`unroll` where the weights or the terms hold parameters."""
    check_count(length)
    terms = list(initial[:length])
    for n in range(len(terms), length):
        lags = range(1, min(len(weights), n + 1))
        total: Any = sum((weights[j](n) * terms[n - j] for j in lags if weights[j]), fmpq())
        terms.append(-total / weights[0](n))
    return terms
