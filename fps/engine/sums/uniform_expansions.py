"""The first terms of a series that depends on an index, for all large indices at once.

The index is a first value plus s. Exponents are polynomials in s, and coefficients are rational
functions of s and of atoms such as 2^k. Every step that compares two exponents, or divides by a
coefficient, notes the least s from which on it is valid.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cmp_to_key
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import binary_power, horner, taylor_shift
from fps.basics.numbers import to_number
from fps.engine.sums.nodes import first_that
from fps.rings import ring_of, scalar_power
from fps.rings.parameters import parameter
from fps.rings.parameters.poly import ParamPoly
from fps.rings.parameters.ring import own
from fps.rings.ring import Operand, Scalar

STEPS = "_s"


class OpaqueCoefficient(NamedTuple):
    """A coefficient that is no rational function of s, with such bounds as are known."""

    value: Callable[[int], Scalar]
    low: fmpq_poly | None
    high: fmpq_poly | None
    nonzero: bool


class LeadingTerms(NamedTuple):
    """The sum of c*x^e over `terms`, which rise, plus O(x^order) unless that is None."""

    terms: Sequence[tuple[fmpq_poly, Operand]]
    order: fmpq_poly | None = None

    @property
    def start(self) -> fmpq_poly | None:
        return self.terms[0][0] if self.terms else self.order

    def after(self, count: int) -> LeadingTerms:
        """Without its first `count` terms."""
        return LeadingTerms(self.terms[count:], self.order)


def constant(value: Operand) -> LeadingTerms:
    return LeadingTerms([(fmpq_poly(), value)] if value else [])


def in_steps(p: fmpq_poly) -> Operand:
    """A polynomial in s, as a coefficient."""
    return sum((c * parameter(STEPS) ** i for i, c in enumerate(p.coeffs()) if i), p[0])


def _signed_from(p: fmpq_poly) -> int:
    """An s from which on p has the sign of its leading coefficient, by Descartes's rule."""

    def signed(s: int) -> bool:
        q = taylor_shift(p, s) * p.leading_coefficient()
        return bool(q[0] > 0) and all(c >= 0 for c in q.coeffs())

    if (least := first_that(signed)) is None:
        raise NotApplicable
    return least


class ExpansionArithmetic:
    """Arithmetic on at most `width` leading terms. Each result holds for s >= `least`.

    Unless it is `strict`, results hold only for large s and generic parameters.
    """

    def __init__(self, width: int) -> None:
        self.width, self.least, self.strict = width, 0, False
        self.atoms: dict[str, OpaqueCoefficient] = {}
        self._names: dict[Hashable, str] = {}

    def atom(self, key: Hashable, make: Callable[[], OpaqueCoefficient]) -> Operand:
        if key not in self._names:
            self.atoms[name := f"_a{len(self._names)}"] = make()
            self._names[key] = name
        return parameter(self._names[key])

    def at(self, c: Operand, s: int) -> Scalar:
        """A coefficient's value."""
        names = ring_of(c).parameters(c)
        values = {name: atom.value(s) for name, atom in self.atoms.items() if name in names}
        value: Scalar = c
        if names:
            value = own(ring_of(c).substitute(c, {STEPS: fmpq(s), **values})).simplest()
        return value

    def compare(self, a: fmpq_poly, b: fmpq_poly) -> int:
        if not (gap := a - b):
            return 0
        if self.strict and len(gap) > 1:
            self.least = max(self.least, _signed_from(gap))
        return 1 if gap.leading_coefficient() > 0 else -1

    def require_nonzero(self, c: Operand) -> None:
        if not self.strict or isinstance(c, fmpq):
            return
        spend(100 * len(top := own(c).top))
        for factor, _ in top.factor()[1]:
            names = [name for name, e in zip(top.context().names(), factor.degrees()) if e > 0]
            if len(factor) == 1 and names[0] in self.atoms and self.atoms[names[0]].nonzero:
                continue
            # Other letters are independent, so it is enough that one of their powers stays.
            starts = (self._nonzero_from(part) for part in self._by_other_letters(factor))
            require(known := [s for s in starts if s is not None])
            self.least = max(self.least, min(known))

    def _by_other_letters(self, p: fmpq_mpoly) -> list[fmpq_mpoly]:
        ours = [name == STEPS or name in self.atoms for name in p.context().names()]
        parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for exponents, c in zip(p.monoms(), p.coeffs()):
            kept = tuple(int(e) * flag for e, flag in zip(exponents, ours))
            parts.setdefault(tuple(int(e) - k for e, k in zip(exponents, kept)), {})[kept] = c
        return [p.context().from_dict(part) for part in parts.values()]

    def _nonzero_from(self, p: fmpq_mpoly) -> int | None:
        """An s from which on a polynomial in s and atoms is not 0. Each atom is written as its
        bound plus or minus a slack, and then all the terms must have one sign."""
        names = [name for name, e in zip(p.context().names(), p.degrees()) if e > 0]
        held = {name: self.atoms[name] for name in names if name != STEPS}
        if not held:
            (q,) = _by_atoms(ParamPoly(p)).values()
            return max([0, *(int(root.p) + 1 for root, _ in q.roots() if root.q == 1)])
        for sign in (1, -1):
            bounds = {name: atom.low if sign > 0 else atom.high for name, atom in held.items()}
            images = {
                name: in_steps(bound) + sign * parameter(name)
                for name, bound in bounds.items()
                if bound is not None
            }
            if len(images) == len(held):
                parts = _by_atoms(ParamPoly(p).substitute(images))
                if () in parts and len({q.leading_coefficient() > 0 for q in parts.values()}) == 1:
                    return max(map(_signed_from, parts.values()))
        return None

    def collected(
        self, terms: Iterable[tuple[fmpq_poly, Operand]], *orders: fmpq_poly | None
    ) -> LeadingTerms:
        size = cmp_to_key(self.compare)
        order = min((e for e in orders if e is not None), key=size, default=None)
        sums: dict[str, tuple[fmpq_poly, Operand]] = {}
        for e, c in terms:
            spend(10)
            if order is None or self.compare(e, order) < 0:
                sums[str(e)] = e, c + sums.get(str(e), (e, 0))[1]
        kept = sorted((pair for pair in sums.values() if pair[1]), key=lambda pair: size(pair[0]))
        return LeadingTerms(
            kept[: self.width], kept[self.width][0] if kept[self.width :] else order
        )

    def add(self, a: LeadingTerms, b: LeadingTerms) -> LeadingTerms:
        return self.collected([*a.terms, *b.terms], a.order, b.order)

    def multiply(self, a: LeadingTerms, b: LeadingTerms) -> LeadingTerms:
        orders = (
            p.order + q.start
            for p, q in ((a, b), (b, a))
            if p.order is not None and q.start is not None
        )
        return self.collected(((e + f, c * d) for e, c in a.terms for f, d in b.terms), *orders)

    def compose(self, coefficients: Sequence[Operand], u: LeadingTerms) -> LeadingTerms:
        """f(u), for a u of positive valuation and an f that starts with these coefficients."""
        require(u.start is None or self.compare(u.start, fmpq_poly()) > 0)
        terms = [*map(constant, coefficients)]
        return horner(terms, u, LeadingTerms([], fmpq_poly()), self.multiply, self.add)

    def split(self, a: LeadingTerms) -> tuple[fmpq_poly, Operand, LeadingTerms]:
        """The e, c and u for which a = c*x^e*(1 + u)."""
        require(a.terms)
        e, c = a.terms[0]
        self.require_nonzero(c)
        return e, c, self.multiply(a.after(1), LeadingTerms([(-e, 1 / c)]))

    def binomial_series(self, u: LeadingTerms, exponent: Operand) -> LeadingTerms:
        """(1 + u)^exponent."""
        coefficients: list[Operand] = [fmpq(1)]
        for j in range(self.width):
            coefficients.append(coefficients[-1] * (exponent - j) / (j + 1))
        return self.compose(coefficients, u)

    def power(self, a: LeadingTerms, e: fmpq) -> LeadingTerms:
        if e.q == 1 and e >= 0:
            return binary_power(a, int(e.p), self.multiply) if e else constant(fmpq(1))
        start, c, u = self.split(a)
        require(e.q == 1 or isinstance(c := own(c).simplest(), fmpq))
        lead = LeadingTerms([(start * e, scalar_power(c, to_number(e)))])
        return self.multiply(lead, self.binomial_series(u, e))


def _by_atoms(p: ParamPoly) -> dict[tuple[tuple[str, int], ...], fmpq_poly]:
    """A polynomial in s for each product of other letters."""
    parts: dict[tuple[tuple[str, int], ...], fmpq_poly] = {}
    for exponents, c in zip(p.top.monoms(), p.top.coeffs()):
        powers = {name: int(e) for name, e in zip(p.top.context().names(), exponents) if e}
        degree = powers.pop(STEPS, 0)
        parts.setdefault(tuple(powers.items()), fmpq_poly())[degree] = c
    return parts
