"""The coefficients of a series, together with their recurrence."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from flint import fmpq

from fps.basics.budget import NotApplicable, require, spend
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.relations import linear
from fps.engine.relations.algebra import THOROUGH
from fps.engine.relations.from_laws import MOST_INITIAL
from fps.operators import laws, shortening
from fps.operators.laws import Law


class Sequence:
    """Its indices run from `first`, and its terms are 0 before `lowest`.

    `given` has those before the law is regular, and the law gives the rest.
    """

    def __init__(self, law: Law, given: Callable[[int], fmpq], first: int, lowest: int) -> None:
        self.law, self.first, self.lowest = law, first, lowest
        require(law.regular - lowest <= MOST_INITIAL)
        self._terms = [given(n) for n in range(lowest, law.regular)]

    def term(self, n: int) -> fmpq:
        terms, (lead, *rest) = self._terms, self.law.weights
        for m in range(self.lowest + len(terms), n + 1):
            spend(3 + len(rest) * (2 + (terms[-1].height_bits() if terms else 0) // 500))
            total = sum((w(m) * a for w, a in zip(rest, terms[: -len(rest) - 1 : -1]) if w), fmpq())
            terms.append(-total / lead(m))
        return terms[n - self.lowest] if n >= self.lowest else fmpq()

    def terms(self, first: int, stop: int) -> list[fmpq]:
        return [self.term(n) for n in range(first, stop)]

    def shortened(self) -> Sequence:
        """The same terms, under the shortest law."""
        return Sequence(self.shortest(), self.term, self.first, self.lowest)

    def shortest(self) -> Law:
        """Constant coefficients are kept, unless the terms are hypergeometric."""
        if self.law.degree:
            return shortening.shortest(self.law, self.terms, self.law.order - 1)
        found = shortening.shortest(self.law, self.terms, min(self.law.order - 1, 1))
        if found is self.law and found.order <= 48:
            with suppress(NotApplicable):
                return shortening.with_constant_coefficients(found, self.terms, found.order)
        return found

    def section(self, modulus: int, residue: int) -> Sequence:
        law = laws.section(self.law, modulus, residue)
        lowest = (self.lowest - residue) // modulus
        return Sequence(law, lambda n: self.term(modulus * n + residue), min(lowest, 0), lowest)


def of(node: Node) -> Sequence:
    settle(node)
    law, first = linear.law(node, THOROUGH), linear.first_index(node)
    require(linear.is_whole(node, THOROUGH))
    return Sequence(law, linear.terms_of(node, law.regular), first, linear.lowest_index(node))
