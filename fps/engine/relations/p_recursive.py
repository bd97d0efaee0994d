"""A P-recursive sequence: the coefficients of a series, together with their recurrence."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from flint import fmpq

from fps.basics.budget import NotApplicable, require, spend
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.relations import d_finite
from fps.engine.relations.annihilator import THOROUGH
from fps.engine.relations.from_recurrences import MOST_INITIAL
from fps.operators import minimal_recurrence, ore
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import FieldValue, are_rational, simplest


class PRecursiveSequence:
    """Its indices run from `first`, and its terms are 0 before `lowest`.

    `given` has those before the recurrence is regular, and that gives the rest.
    """

    def __init__(
        self,
        recurrence: RecurrenceOperator,
        given: Callable[[int], FieldValue],
        first: int,
        lowest: int,
    ) -> None:
        self.recurrence, self.first, self.lowest = recurrence, first, lowest
        require(recurrence.regular - lowest <= MOST_INITIAL)
        self._terms = [simplest(given(n)) for n in range(lowest, recurrence.regular)]

    @property
    def is_rational(self) -> bool:
        return self.recurrence.is_rational and are_rational(self._terms)

    def term(self, n: int) -> FieldValue:
        terms, (lead, *rest) = self._terms, self.recurrence.weights
        for m in range(self.lowest + len(terms), n + 1):
            bits = terms[-1].height_bits() if terms and isinstance(terms[-1], fmpq) else 0
            spend(3 + len(rest) * (2 + bits // 500))
            total = sum((w(m) * a for w, a in zip(rest, terms[: -len(rest) - 1 : -1]) if w), fmpq())
            terms.append(simplest(-total / lead(m)))
        return terms[n - self.lowest] if n >= self.lowest else fmpq()

    def terms(self, first: int, stop: int) -> list[FieldValue]:
        return [self.term(n) for n in range(first, stop)]

    def shortened(self) -> PRecursiveSequence:
        """The same terms, under the shortest recurrence."""
        return PRecursiveSequence(self.shortest(), self.term, self.first, self.lowest)

    def shortest(self) -> RecurrenceOperator:
        """Constant coefficients are kept, unless the terms are hypergeometric."""
        if not self.is_rational:
            return self.recurrence  # A shorter one is guessed modulo primes.
        if self.recurrence.degree:
            return minimal_recurrence.shortest(
                self.recurrence, self.terms, self.recurrence.order - 1
            )
        minimal = minimal_recurrence.shortest(
            self.recurrence, self.terms, min(self.recurrence.order - 1, 1)
        )
        if minimal is self.recurrence and minimal.order <= minimal_recurrence.LONGEST_CONSTANT:
            with suppress(NotApplicable):
                return minimal_recurrence.with_constant_coefficients(
                    minimal, self.terms, minimal.order
                )
        return minimal

    def section(self, modulus: int, residue: int) -> PRecursiveSequence:
        recurrence = ore.section(self.recurrence, modulus, residue)
        lowest = (self.lowest - residue) // modulus
        return PRecursiveSequence(
            recurrence, lambda n: self.term(modulus * n + residue), min(lowest, 0), lowest
        )


def of(node: Node) -> PRecursiveSequence:
    settle(node)
    recurrence, first = d_finite.recurrence(node, THOROUGH), d_finite.first_index(node)
    require(d_finite.is_whole(node, THOROUGH))
    return PRecursiveSequence(
        recurrence, d_finite.terms_of(node, recurrence.regular), first, d_finite.lowest_index(node)
    )
