"""Guessing algebraic equations and algebraic differential equations, by Hermite-Padé approximation.

Such an equation is a linear relation among the series x^j m, where m is a monomial in the
generating function and its derivatives. It is found by an order basis modulo primes, written as
text, and solved by `parse`. See Hebisch and Rubey, "Extended Rate, more GFUN", 2011.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from fps.basics import modular
from fps.errors import FPSError
from fps.expressions.structure import times
from fps.expressions.tree import Expr, X
from fps.guessing import order_basis
from fps.guessing.result import Guess
from fps.guessing.samples import SPARE, Sample, widest
from fps.notation.reader import parse
from fps.series.printing import applied, combination, of_terms, power_of, show

# A product of derivatives of the series, as their sorted orders: (0, 0, 1) is A^2 A'.
Monomial = tuple[int, ...]

# The highest degree in the series of an algebraic equation; it bounds the search.
_HIGHEST_POWER = 12

# (order, total degree) of the differential equations tried, those with fewest monomials first.
DIFFERENTIAL = ((1, 2), (2, 2), (1, 3), (1, 4), (3, 2), (2, 3), (2, 4), (3, 3))

# These bound the linear system for a differential equation: its columns, its rows beyond those (in
# terms of the core), and the stride, since the zeros between the terms take rows too.
_MOST_UNKNOWNS, _EXTRA_ROWS, _WIDEST_STRIDE = 100, 16, 8

# The numbers of initial terms to try. They grow geometrically, since each try solves the equation.
_INITIAL_COUNTS = (1, 2, 3, 4, 6, 9, 14, 24, 48)

# Up to this first exponent, an equation is written for the generating function itself.
_NEAR = 12


def shapes(count: int) -> list[tuple[int, int]]:
    """The largest (degree in the series, degree in x) that `count` terms can fix and confirm."""
    return widest(lambda k: (count - SPARE + 1) // (k + 1) - 1, 2, _HIGHEST_POWER, count)


class _Monomials:
    """The monomials in x^shift core(x^stride), modulo any prime."""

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

    def _values(self, monomial: Monomial, p: int, rows: int) -> list[int]:
        values = list(map(int, self.series(monomial, p).truncate(rows).coeffs()))
        return values + [0] * (rows - len(values))

    def relation(
        self, monomials: list[Monomial], degree: int, rows: int
    ) -> modular.LinearRelation | None:
        """A relation among the monomials times x^0, ..., x^degree that holds below x^rows."""

        def values(p: int) -> list[list[int]]:
            return [self.values(monomial, p, rows) for monomial in monomials]

        ansatz = order_basis.Ansatz(values, [degree] * len(monomials))
        return order_basis.relation(self.data.primes(), ansatz)

    def holds(self, monomials: list[Monomial], relation: modular.LinearRelation) -> bool:
        """Whether all the terms obey it, modulo a prime. That is far quicker than solving it."""
        p = next(self.data.primes())
        total = nmod_poly([], p)
        for k, monomial in enumerate(monomials):
            total += nmod_poly(relation.weights[k :: len(monomials)], p) * self.series(monomial, p)
        used = (divmod(i, len(monomials)) for i, weight in enumerate(relation.weights) if weight)
        known = self.length + min(j - max(monomials[k], default=0) for j, k in used)
        return not total.truncate(known)


def algebraic(data: Sample) -> Guess | None:
    products, count = _Monomials(data, 0, 1), data.count
    for power, degree in shapes(count):
        monomials: list[Monomial] = [(0,) * k for k in range(power + 1)]
        if relation := products.relation(monomials, degree, count):
            if not products.holds(monomials, relation):
                return None
            shift = data.shift if 0 <= data.shift <= _NEAR else 0
            parts = []
            for k in range(power + 1):
                part = fmpz_poly(relation.weights[k :: power + 1]).inflate(data.stride)
                parts.append(fmpq_poly(part).left_shift(shift * (power - k)))
            fixed = data.terms_in(relation.rows)
            if guess := _solved(data, "algebraic", monomials, parts, shift, fixed):
                return guess
    return None


def differential(data: Sample) -> Guess | None:
    if data.stride > _WIDEST_STRIDE:
        return None
    shift = data.shift if 0 <= data.shift <= _NEAR else 0
    products = _Monomials(data, shift, data.stride)
    for order, total in DIFFERENTIAL:
        sizes = range(total + 1)
        monomials = [m for k in sizes for m in combinations_with_replacement(range(order + 1), k)]
        rows = min(products.length, 2 * _MOST_UNKNOWNS) - order
        room = min(rows - SPARE * data.stride + 1, _MOST_UNKNOWNS)
        width = len(monomials)
        if (degree := room // width - 1) < 0:
            continue
        rows = min(rows, room + _EXTRA_ROWS * data.stride)
        if relation := products.relation(monomials, degree, rows):
            if not products.holds(monomials, relation):
                return None  # Its consequences would fail too, only less plainly.
            parts = [fmpq_poly(relation.weights[k::width]) for k in range(width)]
            core_terms = len(range(shift, relation.rows + order, data.stride))
            fixed = data.terms_in(max(core_terms, 1))
            if guess := _solved(data, "differential-algebraic", monomials, parts, shift, fixed):
                return guess
    return None


def _monomial_expr(monomial: Monomial, letter: str) -> Expr:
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
        [((p.right_shift(low) * sign).coeffs(), _monomial_expr(m, letter)) for m, p in pairs], X
    )
    factor = power_of(data.shift)
    opening = (
        f"{data.label} A(x) satisfies"
        if letter == "A"
        else f"{data.label}: {show(factor)}*B(x), where"
    )
    for count in _INITIAL_COUNTS:
        if not data.convincing(needed := max(fixed, data.terms_in(count))):
            break
        end = shift + data.stride * (count - 1) + 1
        head = of_terms(data.head(count), shift, data.stride, end)
        text = f"{opening} {show(left)} = 0, with {letter}(x) = {show(head)}"
        try:
            series = parse(text, "x")
            # This fails if solutions part further on, and then more initial terms are needed.
            series[data.shift + data.stride * _INITIAL_COUNTS[-1]]
        except FPSError:
            continue
        subject = "A(x)" if letter == "A" else f"{show(factor, True)} B(x)"
        latex = f"\\text{{{data.label} }} {subject}: \\quad {show(left, True)} = 0, \\quad "
        latex += f"{letter}(x) = {show(head, True)}"
        return data.guess(kind, text, latex, series, needed)
    return None
