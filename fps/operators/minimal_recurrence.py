"""The minimal recurrence of a sequence, guessed from its terms and proved by right division.

If G is a right factor of a known recurrence L, then far enough out every solution of G solves L. So
a solution of L that obeys G at as many consecutive indices as the order of L obeys it for ever.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import islice

from flint import fmpq, fmpz_poly

from fps.basics import modular
from fps.basics.budget import NotApplicable, require, spend, spend_on_bits
from fps.basics.generic import taylor_shift
from fps.operators import ore
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import ZERO, bits_in, coprime

# terms(first, stop) lists a(first), ..., a(stop - 1).
TermRange = Callable[[int, int], list[fmpq]]

# The guess only polishes an answer, so its linear system and its coefficients stay small.
_MOST_UNKNOWNS, _MOST_PRIMES = 220, 14
# So many equations beyond the unknowns keep a chance solution from costing a failed proof.
_SPARE = 12
# The highest order at which constant coefficients are looked for.
LONGEST_CONSTANT = 48


def _remainder(a: list[fmpz_poly], b: list[fmpz_poly]) -> list[fmpz_poly]:
    """Of the right division by b, up to a factor. It is empty if b divides a."""
    while len(a) >= len(b):
        spend_on_bits(4 * bits_in([*a, *b]))
        gap = len(a) - len(b)
        multiple = [*[ZERO] * gap, *(taylor_shift(weight, -gap) for weight in b)]
        a = coprime([p * multiple[-1] - q * a[-1] for p, q in zip(a, multiple)])
        while a and not a[-1]:
            a.pop()
    return a


def _common_right_factor(a: list[fmpz_poly], b: list[fmpz_poly]) -> RecurrenceOperator:
    while rest := _remainder(a, b):
        a, b = b, ore.normalised(rest, 0).weights
    return ore.normalised(b, 0)


def _proved(
    known: RecurrenceOperator, factor: RecurrenceOperator, terms: TermRange
) -> RecurrenceOperator:
    first = max(
        known.regular - known.order,
        RecurrenceOperator(factor.weights, known.start).regular - factor.order,
    )
    values = terms(first, first + known.order)
    indices = range(first + factor.order, first + known.order)
    require(not any(factor.residual(lambda n: values[n - first], n) for n in indices))
    return RecurrenceOperator(factor.weights, first + factor.order)


def _guessed(terms: TermRange, first: int, order: int, degree: int) -> RecurrenceOperator:
    """The recurrence of least order among those of at most this size, if the terms suggest one."""
    width = degree + 1
    count = (order + 1) * width + _SPARE
    values = terms(first, first + order + count)

    def columns(p: int) -> list[list[int]] | None:
        spend(count * (width + 10))
        if (reduced := modular.residues(values, p)) is None:
            return None

        @cache
        def scaled(j: int) -> list[int]:
            return [m * c % p for m, c in enumerate(scaled(j - 1), first)] if j else reduced

        lags = range(order + 1)
        return [scaled(j)[order - i : order - i + count] for i in lags for j in range(width)]

    if (
        relation := modular.relation(islice(modular.primes(values[:8]), _MOST_PRIMES), columns, 0)
    ) is None:
        raise NotApplicable
    rows = (relation.weights[i : i + width] for i in range(0, len(relation.weights), width))
    return ore.normalised(
        [taylor_shift(fmpz_poly(row), -lag) for lag, row in enumerate(rows)], first
    )


def shortest(known: RecurrenceOperator, terms: TermRange, order: int) -> RecurrenceOperator:
    """A recurrence of at most this order if one is in reach, and otherwise the known one."""
    with suppress(NotApplicable):
        if order >= 0:
            degree = min(2 * known.degree + known.order + 2, _MOST_UNKNOWNS // (order + 1) - 1)
            require(degree >= 0)
            guess = _guessed(terms, known.regular, order, degree)
            return _proved(known, _common_right_factor(known.weights, guess.weights), terms)
    return known


def with_constant_coefficients(
    known: RecurrenceOperator, terms: TermRange, order: int = LONGEST_CONSTANT
) -> RecurrenceOperator:
    """One that is proved, if there is one up to this order."""
    guess = _guessed(terms, first := known.regular, order, 0)
    factor = _proved(known, _common_right_factor(guess.weights, known.weights), terms)
    first = max(first, factor.regular)
    return ore.constant_coefficients(guess.denominator, first + guess.order)
