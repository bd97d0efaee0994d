"""Algebraic equations, and algebraic differential equations."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from fps.basics import modular
from fps.errors import FPSError
from fps.expressions.structure import times
from fps.expressions.tree import Expr, X
from fps.guessing.result import Guess
from fps.guessing.samples import SEARCHED, SPARE, Sample, widest
from fps.notation.reader import parse
from fps.series.printing import applied, combination, of_terms, power_of, show

# A product of derivatives of the series, as their sorted orders: (0, 0, 1) is A^2 A'.
Monomial = tuple[int, ...]

_HIGHEST_POWER = 12

# (order, total degree) of the differential equations tried, and their highest degree in x.
DIFFERENTIAL = ((1, 2), (2, 2), (1, 3), (1, 4), (3, 2), (2, 3), (2, 4), (3, 3))
_MOST_UNKNOWNS = 100

# Up to this first exponent, an equation is written for the generating function itself.
_NEAR = 12


def shapes(count: int) -> list[tuple[int, int]]:
    """(degree in the series, degree in x) pairs."""
    return widest(lambda k: (count - SPARE + 1) // (k + 1) - 1, 2, _HIGHEST_POWER)


class _Products:
    """Columns x^j times a monomial in x^shift core(x^stride), modulo any prime."""

    def __init__(self, data: Sample, shift: int, stride: int) -> None:
        self.data, self.shift, self.stride = data, shift, stride
        self.length = shift + stride * data.length
        self.series, self.values = cache(self._series), cache(self._values)

    def _series(self, monomial: Monomial, p: int) -> nmod_poly:
        if not monomial:
            return nmod_poly([1], p)
        if len(monomial) > 1:
            first, last = self.series(monomial[:-1], p), self.series(monomial[-1:], p)
            return first.mul_low(last, self.length)
        if monomial[0]:
            return self.series((monomial[0] - 1,), p).derivative()
        values = [0] * self.length
        values[self.shift :: self.stride] = self.data.residues(p)
        return nmod_poly(values, p)

    def _values(self, monomial: Monomial, p: int) -> list[int]:
        return [*map(int, self.series(monomial, p).truncate(SEARCHED).coeffs()), *[0] * SEARCHED]

    def relation(
        self, monomials: list[Monomial], degree: int, rows: int
    ) -> modular.LinearRelation | None:
        """One that the first rows obey."""

        def columns(p: int) -> list[list[int]]:
            plain = [self.values(m, p) for m in monomials]
            return [[0] * j + values[: rows - j] for j in range(degree + 1) for values in plain]

        return modular.relation(self.data.primes(), columns)

    def holds(self, monomials: list[Monomial], found: modular.LinearRelation) -> bool:
        """Whether all the terms obey it, modulo a prime. That is far quicker than solving it."""
        p = next(self.data.primes())
        total = nmod_poly([], p)
        for k, monomial in enumerate(monomials):
            total += nmod_poly(found.weights[k :: len(monomials)], p) * self.series(monomial, p)
        used = (divmod(i, len(monomials)) for i, weight in enumerate(found.weights) if weight)
        known = self.length + min(j - max(monomials[k], default=0) for j, k in used)
        return not total.truncate(known)


def algebraic(data: Sample) -> Guess | None:
    products, count = _Products(data, 0, 1), len(data.core)
    for power, degree in shapes(count):
        monomials: list[Monomial] = [(0,) * k for k in range(power + 1)]
        if found := products.relation(monomials, degree, count):
            if not products.holds(monomials, found):
                return None
            shift = data.shift if 0 <= data.shift <= _NEAR else 0
            parts = [
                fmpq_poly(fmpz_poly(found.weights[k :: power + 1]).inflate(data.stride)).left_shift(
                    shift * (power - k)
                )
                for k in range(power + 1)
            ]
            if guess := _solved(
                data, "algebraic", monomials, parts, shift, data.terms_in(found.rows)
            ):
                return guess
    return None


def differential(data: Sample) -> Guess | None:
    shift = data.shift if 0 <= data.shift <= _NEAR else 0
    products = _Products(data, shift, min(data.stride, 8))
    if products.stride != data.stride:
        return None
    for order, total in DIFFERENTIAL:
        sizes = range(total + 1)
        monomials = [m for k in sizes for m in combinations_with_replacement(range(order + 1), k)]
        rows = min(products.length, 2 * _MOST_UNKNOWNS) - order
        room = min(rows - SPARE * data.stride + 1, _MOST_UNKNOWNS)
        if (degree := room // len(monomials) - 1) < 0:
            continue
        if found := products.relation(monomials, degree, min(rows, room + 16 * data.stride)):
            if not products.holds(monomials, found):
                return None  # Its consequences would fail too, only less plainly.
            parts = [fmpq_poly(found.weights[k :: len(monomials)]) for k in range(len(monomials))]
            fixed = data.terms_in(max(-((shift - found.rows - order) // data.stride), 1))
            if guess := _solved(data, "differential-algebraic", monomials, parts, shift, fixed):
                return guess
    return None


def _name(monomial: Monomial, letter: str) -> Expr:
    counts = {order: monomial.count(order) for order in monomial}
    return times(*(power_of(e, applied(letter, X, order)) for order, e in counts.items()))


def _solved(
    data: Sample,
    kind: str,
    monomials: list[Monomial],
    parts: Sequence[fmpq_poly],
    shift: int,
    fixed: int,
) -> Guess | None:
    """The equation for x^shift core(x^stride), with as few initial terms as single it out."""
    if not data.convincing(fixed):
        return None
    pairs = [(m, part) for m, part in zip(monomials, parts) if part]
    pairs.sort(key=lambda pair: pair[0][::-1], reverse=True)
    starts = [next(i for i in range(len(part)) if part[i]) for _, part in pairs]
    low, sign = min(starts), fmpq(-1 if pairs[0][1][starts[0]] < 0 else 1)
    letter = "A" if shift == data.shift else "B"
    left = combination(
        [((p.right_shift(low) * sign).coeffs(), _name(m, letter)) for m, p in pairs], X
    )
    factor = power_of(data.shift)
    opening = (
        f"{data.label} A(x) satisfies"
        if letter == "A"
        else f"{data.label}: {show(factor)}*B(x), where"
    )
    for count in (1, 2, 3, 4, 6, 9, 14, 24, 48):
        if not data.convincing(needed := max(fixed, data.terms_in(count))):
            break
        end = shift + data.stride * (count - 1) + 1
        head = of_terms(data.core[:count], shift, data.stride, end)
        text = f"{opening} {show(left)} = 0, with {letter}(x) = {show(head)}"
        try:
            series = parse(text, "x")
            series[data.shift + data.stride * 48]  # A fork further on needs more initial terms.
        except FPSError:
            continue
        subject = "A(x)" if letter == "A" else f"{show(factor, True)} B(x)"
        latex = f"\\text{{{data.label} }} {subject}: \\quad {show(left, True)} = 0, \\quad "
        latex += f"{letter}(x) = {show(head, True)}"
        return data.guess(kind, text, latex, series, needed)
    return None
