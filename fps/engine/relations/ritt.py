"""Deciding whether a polynomial in series with algebraic differential equations is zero.

Ritt's reduction collects a triangular set of polynomials that look zero, until the goal and all
their derivatives reduce to 0 by them. Their values h then obey a linear system h' = H h. If H has
at most a simple pole, or is 1 by 1, a nonzero h can start only at an eigenvalue of its residue. So
a few terms decide. See Shackell, "Zero-equivalence in function fields defined by algebraic
differential equations" (1993).
"""

from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from fps.basics.budget import NotApplicable, require, spend
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.relations.differential_field import (
    RING,
    DifferentialField,
    FieldElement,
    checked,
    symbols_in,
)
from fps.engine.valuation import horizon


class _Link(NamedTuple):
    """Its leading coefficient is not the zero series. `known` says that it is proved zero."""

    polynomial: fmpq_mpoly
    known: bool


class _PseudoRemainder(NamedTuple):
    """The multiples of the unproved links that were taken away, by each link's leading symbol."""

    remainder: fmpq_mpoly
    cofactors: dict[int, FieldElement]


def _leading(p: fmpq_mpoly, symbol: int) -> fmpq_mpoly:
    for i in range(p.degrees()[symbol]):
        p = p.derivative(symbol) / (i + 1)
    return p


class _AscendingChain:
    def __init__(self, symbols: DifferentialField) -> None:
        self.symbols = symbols
        self.links: dict[int, _Link] = {}
        self.pending: list[_Link] = []

    def _proved(self) -> set[int]:
        return {i for i, link in self.links.items() if link.known}

    def _leader(self, p: fmpq_mpoly) -> int:
        return max(symbols_in(p), key=self.symbols.rank, default=0)

    def reduce(self, f: FieldElement, proved_only: bool = False) -> _PseudoRemainder:
        p, scale, cofactors = f.top, f.bottom, {}
        for i in sorted(
            self._proved() if proved_only else self.links, key=self.symbols.rank, reverse=True
        ):
            divisor, known = self.links[i]
            lead, degree, quotient = _leading(divisor, i), divisor.degrees()[i], 0 * p
            while (gap := p.degrees()[i] - degree) >= 0:
                top = _leading(checked(p), i)
                spend(30 + (len(p) * len(lead) + len(top) * len(divisor)) // 10)
                common = top.gcd(lead)
                factor, step = lead / common, top / common * RING.gen(i) ** gap
                p, scale, quotient = (
                    p * factor - step * divisor,
                    scale * factor,
                    quotient * factor + step,
                )
            if not known and not quotient.is_zero():
                cofactors[i] = FieldElement(quotient, scale)
        return _PseudoRemainder(p, cofactors)

    def insert(self, p: fmpq_mpoly, known: bool) -> None:
        """A polynomial that looks zero but is not 0. A reduced one lowers the chain's rank."""
        require(factors := self.symbols.vanishing_factors(p, known))
        link = _Link(min(factors, key=len), known and len(factors) == 1)
        i = self._leader(link.polynomial)
        if self.symbols.looks_zero(lead := _leading(link.polynomial, i)):
            self.pending += [link._replace(known=False), _Link(lead, False)]
        elif (
            i in self.links
            and self.links[i].polynomial.degrees()[i] <= link.polynomial.degrees()[i]
        ):
            self.pending.append(link._replace(known=False))
        else:
            self.pending += [self.links[i]] if i in self.links else []
            self.links[i] = link

    def absorb(self) -> None:
        """Take in the relations that are known, and the links that have been displaced."""
        self.pending += [_Link(p, True) for p in self.symbols.relations()][::-1]
        while self.pending:
            p, known = self.pending.pop()
            remainder, cofactors = self.reduce(FieldElement(p), proved_only=known)
            # What is proved stays so, unless it has to take the place of a link that is not.
            if known and self.links.keys() & {self._leader(remainder)} - self._proved():
                remainder, cofactors = self.reduce(FieldElement(remainder))
            if not remainder.is_zero():
                self.insert(remainder, known and not cofactors)

    def system(self, goal: FieldElement) -> dict[int, dict[int, FieldElement]] | None:
        """H, once everything reduces to 0. Until then this adds a link and gives None."""
        guessed = [i for i, link in self.links.items() if not link.known]
        slopes = {
            i: self.symbols.derivative(FieldElement(self.links[i].polynomial)) for i in guessed
        }
        before = dict(self.links)
        self.absorb()
        if any(self.links[i] is not link for i, link in before.items()) or any(
            not link.known and i not in slopes for i, link in self.links.items()
        ):
            return None
        rows = {}
        for i, f in {0: goal, **slopes}.items():
            remainder, rows[i] = self.reduce(f)
            if not remainder.is_zero():
                self.insert(remainder, False)
                self.absorb()
                return None
        del rows[0]
        return rows

    def _prove(self, block: set[int], rows: dict[int, dict[int, FieldElement]]) -> None:
        """Links whose derivatives depend on no other unproved ones."""
        series, bound = self.symbols.series, fmpq()
        for i in block:
            total = fmpq()
            for top, bottom in (rows[i][j] for j in block & rows[i].keys()):
                pole = expand(build.divide(series(top), series(bottom)), 0)
                if pole and pole.start < -1:
                    require(len(block) == 1)
                elif isinstance(residue := pole.coefficient(-1), fmpq):
                    total += abs(residue)
                else:
                    raise NotApplicable
            bound = max(bound, total)
        for i in block:
            node = series(self.links[i].polynomial)
            require(bound <= horizon(node) and not expand(node, int(bound.floor()) + 1))

    def prove(self, rows: dict[int, dict[int, FieldElement]]) -> None:
        left = set(rows)
        while left:
            block = next(({i} for i in left if left & rows[i].keys() <= {i}), left)
            self._prove(block, rows)
            left = left - block


def vanishes(node: Node, symbols: DifferentialField) -> bool:
    goal, chain = symbols.of(node), _AscendingChain(symbols)
    if goal.top.is_zero():
        return True
    chain.absorb()
    remainder, cofactors = chain.reduce(goal)
    if not (cofactors or remainder.is_zero() or symbols.vanishing_factors(remainder, False)):
        return False
    while (rows := chain.system(goal)) is None:
        spend(100)
    chain.prove(rows)
    return True
