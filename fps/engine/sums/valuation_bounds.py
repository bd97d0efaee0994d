"""Interval arithmetic on coefficients and exponents, for all large indices at once.

Each index is written as a first value plus a slack variable that is never negative. A quantity is
then bounded by polynomials in the slack variables, and a polynomial whose coefficients are not
negative is at least its constant term. Every rule here errs towards knowing less.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import ceil
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz

from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import to_number

# An `fmpq_mpoly` in the slack variables.
SlackPolynomial: TypeAlias = Any

# One slack variable for the index, and one for each infinite sum that may be nested in the term.
SLACK = fmpq_mpoly_ctx.get(("s", 6), "lex")
_NIL = SLACK.constant(0)

# Guards against bounds that swell: their degree, their number, and the bits of an exact base.
_HIGHEST_DEGREE, _MOST_BOUNDS, _BASE_BITS = 24, 16, 4096
# The same for the lower bound on a power: its base and exponent are capped, and a tiny exponent
# counts as 0.
_LARGEST_BASE, _LARGEST_EXPONENT, _LEAST_EXPONENT = 2**64, 128, 1e-3


class NoBound(Exception):
    """The form of the term does not bound its valuation, at least not from this index on."""


def constant_term(p: SlackPolynomial) -> fmpq:
    value: fmpq = p[(0,) * SLACK.nvars()]
    return value


def in_first_slack(p: SlackPolynomial | None) -> fmpq_poly | None:
    """As a polynomial in the first slack variable, for a bound in which no other occurs."""
    if p is None:
        return None
    return fmpq_poly([p[(j, *[0] * (SLACK.nvars() - 1))] for j in range(p.degrees()[0] + 1)])


def nonnegative(p: SlackPolynomial | None) -> bool:
    return p is not None and all(c >= 0 for c in p.coeffs())


def positive(p: SlackPolynomial | None) -> bool:
    return nonnegative(p) and constant_term(p) > 0


def least(p: SlackPolynomial | None) -> Exponent:
    """A number that p is never below."""
    if p is None or not nonnegative(p - constant_term(p)):
        return -INF
    return to_number(constant_term(p))


class BoundedScalar(NamedTuple):
    """A value free of x, which lies between `low` and `high`. A bound is None if it is unknown.

    It is `factor` times the `atoms` to their powers, which lets equal values cancel.
    """

    factor: fmpq
    atoms: frozenset[tuple[Hashable, int]]
    low: SlackPolynomial
    high: SlackPolynomial
    nonzero: bool

    @property
    def key(self) -> Hashable:
        return str(self.factor), self.atoms

    @property
    def exact(self) -> SlackPolynomial | None:
        return self.low if self.low is not None and self.low == self.high else None

    def negated(self) -> BoundedScalar:
        low, high = (None if p is None else -p for p in (self.high, self.low))
        return self._replace(factor=-self.factor, low=low, high=high)

    def plus(self, other: BoundedScalar) -> BoundedScalar:
        if not self.factor or not other.factor:
            return self if self.factor else other
        low, high = (
            None if a is None or b is None else a + b
            for a, b in ((self.low, other.low), (self.high, other.high))
        )
        if self.atoms == other.atoms and not self.factor + other.factor:
            return rational(0)
        return opaque(("+", self.key, other.key), low, high)

    def times(self, other: BoundedScalar) -> BoundedScalar:
        if not self.factor or not other.factor:
            return rational(0)
        low, high = _product_range(self, other)
        if low is not None and low == high:
            return polynomial(low)
        powers = dict(self.atoms)
        for atom, e in other.atoms:
            powers[atom] = powers.get(atom, 0) + e
        atoms = frozenset(pair for pair in powers.items() if pair[1])
        if not atoms:
            return rational(self.factor * other.factor)
        return BoundedScalar(
            self.factor * other.factor, atoms, low, high, self.nonzero and other.nonzero
        )

    def inverse(self) -> BoundedScalar:
        if not self.factor:
            raise NoBound
        if not self.atoms:
            return rational(1 / self.factor)
        low = high = None
        if positive(self.low):
            low, high = _NIL, SLACK.constant(1 / constant_term(self.low))
        return BoundedScalar(
            1 / self.factor, frozenset((a, -e) for a, e in self.atoms), low, high, True
        )


def _product_range(
    a: BoundedScalar, b: BoundedScalar
) -> tuple[SlackPolynomial | None, SlackPolynomial | None]:
    def times(p: SlackPolynomial | None, q: SlackPolynomial | None) -> SlackPolynomial | None:
        if p is None or q is None or p.total_degree() + q.total_degree() > _HIGHEST_DEGREE:
            return None
        return p * q

    if a.exact is not None and b.exact is not None:
        return (p := times(a.exact, b.exact)), p
    for first, second in ((a, b), (b, a)):
        if nonnegative(first.exact):
            return times(first.exact, second.low), times(first.exact, second.high)
        if first.high is not None and nonnegative(-first.high) and not nonnegative(first.low):
            low, high = _product_range(first.negated(), second)
            return None if high is None else -high, None if low is None else -low
    if nonnegative(a.low) and nonnegative(b.low):
        return times(a.low, b.low), times(a.high, b.high)
    return None, None


def rational(value: fmpq | int) -> BoundedScalar:
    p = SLACK.constant(value)
    return BoundedScalar(fmpq(value), frozenset(), p, p, bool(value))


def polynomial(p: SlackPolynomial) -> BoundedScalar:
    return opaque("", p, p)


def opaque(
    key: Hashable,
    low: SlackPolynomial | None = None,
    high: SlackPolynomial | None = None,
    nonzero: bool = False,
) -> BoundedScalar:
    """A value that equals another only if their keys agree."""
    if low is not None and low == high:
        if low.is_constant():
            return rational(constant_term(low))
        key = str(low)
    nonzero = nonzero or positive(low) or (high is not None and positive(-high))
    return BoundedScalar(fmpq(1), frozenset([(key, 1)]), low, high, nonzero)


def between(key: Hashable, low: SlackPolynomial, high: SlackPolynomial = None) -> BoundedScalar:
    """`opaque`, where the bounds may be plain numbers."""
    low, high = (None if p is None else _NIL + p for p in (low, high))
    return opaque(key, low, high)


class ValuationBound(NamedTuple):
    """lead * x^start, plus terms none of whose exponents is below all the bounds in `rest`."""

    lead: BoundedScalar
    start: SlackPolynomial = _NIL
    rest: tuple[SlackPolynomial, ...] = ()

    @property
    def scalar(self) -> bool:
        return not self.rest and not self.start

    @property
    def bounds(self) -> tuple[SlackPolynomial, ...]:
        """The valuation is at least the least of these."""
        return (self.start, *self.rest) if self.lead.factor else self.rest

    @property
    def dominant(self) -> bool:
        """Whether the lead is surely the first term. A lone divisor counts: 0 would be an error."""
        if not self.rest:
            return bool(self.lead.factor)
        return self.lead.nonzero and all(positive(p - self.start) for p in self.rest)

    def negated(self) -> ValuationBound:
        return self._replace(lead=self.lead.negated())

    def plus(self, other: ValuationBound) -> ValuationBound:
        rest = (*self.rest, *other.rest)
        if self.start == other.start:
            return pruned(self.lead.plus(other.lead), self.start, rest)
        if not self.lead.factor or not other.lead.factor:
            first = self if self.lead.factor else other
            return pruned(first.lead, first.start, rest)
        first, second = self, other
        if nonnegative(self.start - other.start):
            first, second = other, self
        return pruned(first.lead, first.start, (*rest, second.start))

    def times(self, other: ValuationBound) -> ValuationBound:
        rest = [p + q for p in self.rest for q in other.bounds]
        rest += [self.start + q for q in other.rest if self.lead.factor]
        return pruned(self.lead.times(other.lead), self.start + other.start, rest)

    def power(self, e: BoundedScalar) -> ValuationBound:
        if not e.factor:
            return ONE
        if not self.dominant:
            if not nonnegative(e.low):
                raise NoBound
            if not self.bounds and not positive(e.low):
                return only_valuation([_NIL])  # It may be 0^0.
            return only_valuation(_scaled(p, e) for p in self.bounds)
        lead, start = _scalar_power(self.lead, e), polynomial(self.start).times(e)
        if start.exact is None:
            return only_valuation([_scaled(self.start, e)])
        return pruned(lead, start.exact, [p - self.start + start.exact for p in self.rest])


def _scaled(bound: SlackPolynomial, e: BoundedScalar) -> SlackPolynomial:
    """A lower bound for v * e, where v >= bound and e >= 0."""
    if (low := polynomial(bound).times(e).low) is None:
        raise NoBound
    return low


def _scalar_power(base: BoundedScalar, e: BoundedScalar) -> BoundedScalar:
    if not base.atoms and base.factor == 1:
        return base
    small = abs(e.factor) <= _HIGHEST_DEGREE and base.factor.height_bits() < _BASE_BITS
    if small and not e.atoms and e.factor.q == 1:
        result = rational(1)
        for _ in range(abs(int(e.factor.p))):
            result = result.times(base)
        return result if e.factor > 0 else result.inverse()
    key = ("^", base.key, e.key)
    if not base.atoms and base.factor == -1:
        return between(key, -1, 1)._replace(nonzero=True)
    b, m = least(base.low), least(e.low)
    if b >= 1 and m >= 1:
        # For b >= 2, b^e >= b^m (1 + (e - m)/2), since log 2 > 1/2.
        steps = min(int(m), _LARGEST_EXPONENT)
        low = base.low * min(int(b), _LARGEST_BASE) ** (steps - 1)
        return opaque(key, low * (1 + (e.low - constant_term(e.low)) / 2) if b >= 2 else low)
    if b >= 1 and m > 0:
        return between(key, fmpz(int(b)).root(ceil(1 / m)) if m >= _LEAST_EXPONENT else 1)
    if b >= 1 and m >= 0:
        return between(key, 1 + (e.low - constant_term(e.low)) / 2 if b >= 2 else 1)
    return opaque(key, _NIL if b >= 0 else None, nonzero=base.nonzero)


def pruned(
    lead: BoundedScalar, start: SlackPolynomial, rest: Iterable[SlackPolynomial]
) -> ValuationBound:
    """A `ValuationBound`, without those bounds in `rest` that others imply."""
    kept: list[SlackPolynomial] = []
    for p in rest:
        if not any(nonnegative(p - q) for q in kept):
            kept = [*(q for q in kept if not nonnegative(q - p)), p]
    if len(kept) > _MOST_BOUNDS:
        raise NoBound
    return ValuationBound(lead, start if lead.factor else _NIL, tuple(kept))


def only_valuation(bounds: Iterable[SlackPolynomial]) -> ValuationBound:
    """A series of which only a bound on the valuation is known."""
    return pruned(rational(0), _NIL, bounds)


def running_index(first: fmpq | int, step: fmpq | int) -> ValuationBound:
    """An index that is first + step*s, for the first slack variable s."""
    return ValuationBound(polynomial(first + step * SLACK.gen(0)))


def minimised(p: SlackPolynomial, slack: int) -> SlackPolynomial:
    """A lower bound for p over all values of one slack variable, by completing the square."""
    s = SLACK.gen(slack)
    slope, base = divmod(p, s)
    if nonnegative(slope):
        return base
    square, linear = divmod(slope, s)
    if not square.is_constant() or not positive(square):
        raise NoBound
    return base - linear * linear / (4 * constant_term(square))


ONE = ValuationBound(rational(1))
