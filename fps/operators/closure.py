"""The recurrence of a polynomial in terms of P-recursive sequences, such as F(n-1) F(n+1) - F(n)^2.

A recurrence of order r writes every term of its sequence in r consecutive ones. The shifts of the
polynomial then lie in a space of finite dimension over Q(n), and the first dependence among them is
its recurrence. If the polynomial reduces to 0, that is the recurrence of order 0. See Kauers,
"D-Finite Functions" (2023), section 2.3.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import count, islice
from typing import NamedTuple, TypeAlias

from flint import fmpq_poly

from fps.basics.budget import require, spend
from fps.basics.generic import taylor_shift
from fps.checker.sequences import Closure, Place
from fps.expressions.tree import Expr
from fps.kernels.rational_functions import RationalFunction
from fps.operators import ore
from fps.operators.elimination import Vector, first_dependence, over_one_denominator
from fps.operators.hypergeometric import HypergeometricSum, SimilarityClass
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import (
    ONE,
    ZERO,
    FieldValue,
    Polynomial,
    coprime,
    from_values,
    over_the_field,
    shifted_function,
)

# Elimination over Q(n) in more dimensions would not end within any budget.
_LARGEST_DIMENSION = 400
# Reaching a far term takes a step for each one between, which is cheaper than eliminating.
_MOST_SHIFTS = 20_000

_serial_numbers = count()


class RecursiveSequence:
    """A sequence that obeys the `recurrence`. `term` gives its values, where those are needed.

    `formula` gives its term at n, to be shown in a proof.
    """

    def __init__(
        self,
        recurrence: RecurrenceOperator,
        term: Callable[[int], FieldValue],
        formula: Callable[[], Expr],
    ) -> None:
        self.recurrence, self.term, self.formula = recurrence, term, formula
        self._number = next(_serial_numbers)

    def __lt__(self, other: RecursiveSequence) -> bool:
        return self._number < other._number


class SequenceTerm(NamedTuple):
    """Its term at slope*n + offset, for a positive slope."""

    sequence: RecursiveSequence
    slope: int
    offset: int


# A product of terms, in order.
Monomial: TypeAlias = tuple[SequenceTerm, ...]


class SequencePolynomial:
    """Each monomial with a sum of hypergeometric terms for its coefficient, from `start` on."""

    def __init__(self, parts: Mapping[Monomial, HypergeometricSum], start: int = 0) -> None:
        self.start = max([start, *(value.start for value in parts.values())])
        self.parts = {monomial: value for monomial, value in parts.items() if value.parts}

    def __add__(self, other: SequencePolynomial) -> SequencePolynomial:
        parts = dict(self.parts)
        for monomial, value in other.parts.items():
            parts[monomial] = parts[monomial] + value if monomial in parts else value
        require(len(parts) <= _LARGEST_DIMENSION)
        return SequencePolynomial(parts, max(self.start, other.start))

    def __mul__(self, other: SequencePolynomial) -> SequencePolynomial:
        product = SequencePolynomial({}, max(self.start, other.start))
        for left, value in self.parts.items():
            product += SequencePolynomial(
                {tuple(sorted(left + right)): value * v for right, v in other.parts.items()}
            )
        return product

    def recurrence(self) -> RecurrenceOperator:
        """A shift keeps a part's similarity class and its degree in each sequence, so parts that
        differ in those are taken separately."""
        alike: dict[tuple[SimilarityClass, object], dict[Monomial, RationalFunction]]
        alike = defaultdict(dict)
        for monomial, coefficient in self.parts.items():
            for shape, value in coefficient.parts.items() if monomial else ():
                alike[shape, tuple(term[:2] for term in monomial)][monomial] = value
        closed = HypergeometricSum(self.parts[()].parts if () in self.parts else {}, self.start)
        parts = [
            _Homogeneous(shape, part).recurrence(self.start) for (shape, _), part in alike.items()
        ]
        if closed.parts or not parts:
            # Constant coefficients take an order for each degree, and others would spoil them.
            is_plain = not any(part.degree for part in parts)
            parts.append(closed.recurrence() if is_plain else closed.shortest_recurrence())
        return ore.lclm_of_all(parts)

    def certificate(self) -> Closure:
        sequences = sorted({term.sequence for monomial in self.parts for term in monomial})
        forms: dict[SimilarityClass, dict[tuple[Place, ...], RationalFunction]] = defaultdict(dict)
        for monomial, coefficient in self.parts.items():
            places = tuple((sequences.index(u), slope, offset) for u, slope, offset in monomial)
            for shape, value in coefficient.parts.items():
                forms[shape][places] = value
        parts = [(shape.ratio(), form) for shape, form in forms.items()]
        return Closure(parts, [sequence.recurrence for sequence in sequences], self.start)


class _Homogeneous:
    """The term of a similarity class, times a form of one degree in each sequence."""

    def __init__(self, shape: SimilarityClass, form: Mapping[Monomial, RationalFunction]) -> None:
        self.shape, self.form = shape, form
        self.lowest: dict[tuple[RecursiveSequence, int], int] = {}
        for sequence, slope, offset in sorted(term for monomial in form for term in monomial):
            self.lowest.setdefault((sequence, slope), offset)
        self._shifts = {key: (ore.shifts(key[0].recurrence), list[Vector]()) for key in self.lowest}
        self._places: dict[Monomial, None] = {}

    def _in_the_basis(
        self, monomial: Monomial, j: int
    ) -> tuple[dict[Monomial, Polynomial], Polynomial]:
        """The monomial at n + j in the lowest terms at n, over a denominator."""
        product: dict[Monomial, Polynomial] = {(): ONE}
        denominator = ONE
        for sequence, slope, offset in monomial:
            lowest, (source, known) = self.lowest[sequence, slope], self._shifts[sequence, slope]
            require((steps := offset + slope * j - lowest) <= _MOST_SHIFTS)
            known += islice(source, max(steps + 1 - len(known), 0))
            entries, below = known[steps]
            denominator *= taylor_shift(below, lowest, slope)
            before, product = product, defaultdict(lambda: ZERO)
            for i, entry in enumerate(entries):
                if entry := taylor_shift(entry, lowest, slope):
                    spend(4 * len(before))
                    for others, p in before.items():
                        term = SequenceTerm(sequence, slope, lowest + i)
                        product[tuple(sorted((*others, term)))] += p * entry
        return product, denominator

    def _vectors(self) -> Iterator[Vector]:
        values, ratio = list(self.form.values()), self.shape.ratio()
        for j in count():
            reduced = [self._in_the_basis(monomial, j) for monomial in self.form]
            weights, denominator = over_one_denominator(
                value / RationalFunction(over_the_field(below))
                for value, (_, below) in zip(values, reduced)
            )
            total: dict[Monomial, Polynomial] = defaultdict(lambda: ZERO)
            for weight, (product, _) in zip(weights, reduced):
                for monomial, p in product.items():
                    total[monomial] += weight * p
            self._places.update(dict.fromkeys(total))
            require(len(self._places) <= _LARGEST_DIMENSION)
            yield Vector([total[place] for place in self._places], denominator).lowest()
            values = [shifted_function(value, 1) * ratio for value in values]

    def recurrence(self, start: int) -> RecurrenceOperator:
        """It has constant coefficients if the sequences have, and the rest is an exponential
        polynomial."""
        vectors = self._vectors()
        values = self.form.values()
        if not self.shape.powers and all(len(value.bottom) == 1 for value in values):
            if not any(sequence.recurrence.degree for sequence, _ in self.lowest):
                width = max(len(value.top) for value in values)
                vectors = (_by_powers(vector, width) for vector in vectors)
        for (sequence, slope), lowest in self.lowest.items():
            first = sequence.recurrence.regular - sequence.recurrence.order
            start = max(start, -((lowest - first) // slope))
        return ore.from_forward_form(first_dependence(vectors), start)


def _by_powers(vector: Vector, width: int) -> Vector:
    """With a coordinate for each power of n, so that a dependence has constant weights."""
    numbers = [from_values([p[i]]) for p in vector.entries for i in range(width)]
    *entries, denominator = coprime([*numbers, vector.denominator * fmpq_poly([1])])
    return Vector(entries, denominator)
