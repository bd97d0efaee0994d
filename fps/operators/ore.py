"""Recurrence operators in the Ore algebra Q[n]<S>, and the closure of P-recursive sequences.

Past its last singular index, a recurrence of order r writes every a(n+i) in a(n), ..., a(n+r-1).
The shifts of a sum, product or section then lie in a space of finite dimension, and the first
dependence among them is its recurrence. See Salvy and Zimmermann, "Gfun" (1994).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import require
from fps.basics.generic import taylor_shift
from fps.operators.elimination import Vector, first_dependence
from fps.operators.polynomials import (
    ONE,
    ZERO,
    FieldValue,
    Polynomial,
    are_rational,
    coprime,
    from_values,
    is_negative,
    least_common_multiple,
    over_the_field,
    past_roots,
)

# Elimination over Q(n) in more dimensions would not end within any budget.
_LARGEST_DIMENSION = 400
# A section steps through modulus*order shifts, which is cheaper than eliminating among them.
_MOST_SHIFTS = 20_000


class RecurrenceOperator(NamedTuple):
    """w0(n) a(n) + w1(n) a(n-1) + ... = 0 for n >= start. Neither end is 0."""

    weights: list[Polynomial]
    start: int

    @property
    def order(self) -> int:
        return len(self.weights) - 1

    @property
    def degree(self) -> int:
        return max(map(len, self.weights)) - 1

    @property
    def regular(self) -> int:
        """The index from which on it gives each term from those before."""
        return past_roots(self.weights[0], self.start)

    @property
    def denominator(self) -> Polynomial:
        """That of the generating function, if the coefficients are constant."""
        return from_values(weight[0] for weight in self.weights)

    @property
    def is_rational(self) -> bool:
        return are_rational(self.weights)

    def residual(self, term: Callable[[int], FieldValue], n: int) -> FieldValue:
        return sum((w(n) * term(n - lag) for lag, w in enumerate(self.weights) if w), fmpq())


def normalised(weights: Sequence[Polynomial], start: int) -> RecurrenceOperator:
    """In normal form. Dividing by a common factor loses the indices up to its last root."""
    used = [lag for lag, weight in enumerate(weights) if weight]
    kept = [taylor_shift(weight, used[0]) for weight in weights[used[0] : used[-1] + 1]]
    reduced = coprime(kept)
    if is_negative(reduced[0]):
        reduced = [-weight for weight in reduced]
    start -= used[0]
    if len(reduced[0]) < len(kept[0]):
        start = past_roots(over_the_field(kept[0]) // reduced[0], start)
    return RecurrenceOperator(reduced, start)


def constant_coefficients(denominator: Polynomial, start: int) -> RecurrenceOperator:
    return normalised([from_values([c]) for c in denominator.coeffs()], start)


def from_forward_form(weights: Sequence[Polynomial], first: int) -> RecurrenceOperator:
    """From c0(n) a(n) + c1(n) a(n+1) + ... = 0 for n >= first."""
    order = len(weights) - 1
    return normalised([taylor_shift(weight, -order) for weight in weights[::-1]], first + order)


def shifts(a: RecurrenceOperator) -> Iterator[Vector]:
    """a(n), a(n+1), ... in terms of the first r of them, for n >= a.regular - r."""
    r = a.order
    lead, *lower = (taylor_shift(weight, r) for weight in a.weights)
    vector = Vector([ONE if i == 0 else ZERO for i in range(r)])
    while True:
        yield vector
        *entries, top = [ZERO, *(taylor_shift(p, 1) for p in vector.entries)]
        denominator = taylor_shift(vector.denominator, 1)
        if top:
            entries = [p * lead - top * weight for p, weight in zip(entries, lower[::-1])]
            denominator *= lead
        vector = Vector(entries, denominator).lowest()


def _first(*recurrences: RecurrenceOperator) -> int:
    return max(a.regular - a.order for a in recurrences)


def lclm(a: RecurrenceOperator, b: RecurrenceOperator) -> RecurrenceOperator:
    """The least common left multiple, which every linear combination of solutions obeys."""
    if a.weights == b.weights:
        return max(a, b, key=lambda each: each.start)
    if a.degree == b.degree == 0:
        both = least_common_multiple(a.denominator, b.denominator)
        return constant_coefficients(both, _first(a, b) + both.degree())
    require(a.order + b.order <= _LARGEST_DIMENSION)
    vectors = (
        Vector([*(p * e for p in u), *(q * d for q in v)], d * e).lowest()
        for (u, d), (v, e) in zip(shifts(a), shifts(b))
    )
    return from_forward_form(first_dependence(vectors), _first(a, b))


def lclm_of_all(recurrences: Sequence[RecurrenceOperator]) -> RecurrenceOperator:
    return reduce(lclm, recurrences)


def symmetric_product(a: RecurrenceOperator, b: RecurrenceOperator) -> RecurrenceOperator:
    """The operator that the termwise product of solutions obeys."""
    require(a.order * b.order <= _LARGEST_DIMENSION)
    vectors = (
        Vector([p * q for p in u for q in v], d * e) for (u, d), (v, e) in zip(shifts(a), shifts(b))
    )
    return from_forward_form(first_dependence(vectors), _first(a, b))


def shifted(a: RecurrenceOperator, places: int) -> RecurrenceOperator:
    """For a(n + places)."""
    return RecurrenceOperator(
        [taylor_shift(weight, places) for weight in a.weights], a.start - places
    )


def section(a: RecurrenceOperator, modulus: int, residue: int) -> RecurrenceOperator:
    """For a(modulus*n + residue), with a positive modulus."""
    if modulus == 1:
        return shifted(a, residue)
    require(modulus * a.order <= _MOST_SHIFTS)
    weights = first_dependence(islice(shifts(a), 0, None, modulus))
    first = -((residue - _first(a)) // modulus)
    return from_forward_form([taylor_shift(weight, residue, modulus) for weight in weights], first)


def interlaced(a: RecurrenceOperator, modulus: int, residue: int) -> RecurrenceOperator:
    """For the sequence that has a(m) at modulus*m + residue, and 0 between."""
    index = fmpq_poly([-residue, 1], modulus)
    weights = [ZERO] * (a.order * modulus + 1)
    weights[::modulus] = [over_the_field(weight)(index) for weight in a.weights]
    return normalised(weights, a.start * modulus + residue)


def compose(outer: RecurrenceOperator, inner: RecurrenceOperator) -> RecurrenceOperator:
    """The product of operators. A sequence obeys it if its residuals under `inner` obey `outer`."""
    weights = [ZERO] * (outer.order + inner.order + 1)
    for i, u in enumerate(outer.weights):
        for j, v in enumerate(inner.weights if u else ()):
            weights[i + j] += u * taylor_shift(v, -i)
    return normalised(weights, max(outer.start, inner.start + outer.order))


def with_factorial(a: RecurrenceOperator, power: int) -> RecurrenceOperator:
    """For a(n) n!^power, where the power is 1 or -1."""
    weights, factor = list(a.weights), ONE
    for i in range(1, a.order + 1):
        lag = i if power > 0 else a.order - i
        factor *= fmpz_poly([-(lag - 1 if power > 0 else lag), 1])
        weights[lag] *= factor
    return normalised(weights, max(a.start, a.order))


def tightened(
    a: RecurrenceOperator, term: Callable[[int], FieldValue], least: int
) -> RecurrenceOperator:
    """With the earliest start, from `least` on, that these terms bear out."""
    start = max(a.start, least)
    while start > least and not a.residual(term, start - 1):
        start -= 1
    return RecurrenceOperator(a.weights, start)
