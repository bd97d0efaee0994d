"""Hypergeometric terms in n and k, with the values that binomials have at negative integers."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from fps.basics.budget import require, spend
from fps.basics.numbers import rational_power
from fps.operators import hypergeometric
from fps.operators.hypergeometric import HypergeometricSum, gamma, positive_from

RING = fmpq_mpoly_ctx.get(("k", "n"), "lex")
K, N = RING.gens()
UNIT = RING.constant(1)


# Guards on the size of a summand: the terms of a product, the degree of a power, and the linear
# factors that one step of n or k takes from a Gamma function.
_MOST_TERMS, _HIGHEST_DEGREE, _MOST_FACTORS = 10**5, 400, 60


class LatticeLine(NamedTuple):
    """n and k as polynomials of degree at most 1 in another integer, which is large."""

    n: fmpq_poly
    k: fmpq_poly

    def restricted(self, p: fmpq_mpoly) -> HypergeometricSum:
        terms = (
            c * self.k ** int(i) * self.n ** int(j) for (i, j), c in zip(p.monoms(), p.coeffs())
        )
        return hypergeometric.polynomial(sum(terms, fmpq_poly()))


ALONG_N = LatticeLine(fmpq_poly([0, 1]), fmpq_poly())


class LinearForm(NamedTuple):
    """by_n*n + by_k*k + offset."""

    by_n: int
    by_k: int
    offset: fmpq

    def plus(self, c: int) -> LinearForm:
        return self._replace(offset=self.offset + c)

    def minus(self, other: LinearForm) -> LinearForm:
        return LinearForm(
            self.by_n - other.by_n, self.by_k - other.by_k, self.offset - other.offset
        )

    def on(self, line: LatticeLine) -> tuple[int, fmpq]:
        """Its slope and offset there."""
        p = self.by_n * line.n + self.by_k * line.k + self.offset
        return int(p[1].p), p[0]


class Factorial(NamedTuple):
    argument: LinearForm

    def gammas(self) -> list[tuple[LinearForm, int]]:
        return [(self.argument.plus(1), 1)]

    def on(self, line: LatticeLine) -> HypergeometricSum:
        return gamma(*self.argument.plus(1).on(line))


class Binomial(NamedTuple):
    """The bottom is an integer. At a negative one the value is 0, unless bottom <= top < 0."""

    top: LinearForm
    bottom: LinearForm

    def gammas(self) -> list[tuple[LinearForm, int]]:
        """Wherever it is not 0, its ratios are those of this quotient."""
        top, bottom = self
        return [(top.plus(1), 1), (bottom.plus(1), -1), (top.minus(bottom).plus(1), -1)]

    def on(self, line: LatticeLine) -> HypergeometricSum:
        a, b, rest = (form.on(line) for form, _ in self.gammas())
        natural = [positive_from(*form) is not None for form in (a, b, rest)]
        # From here on, none of the three changes its sign.
        start = max(positive_from(s, c) or positive_from(-s, 1 - c) or 0 for s, c in (a, b, rest))
        if all(natural) or (natural[1] and a[1].q != 1):
            value = gamma(*a) * (gamma(*b) * gamma(*rest)) ** -1
        elif a[1].q == 1 and not natural[0] and natural[1] != natural[2]:
            low, other = (b, rest) if natural[1] else (rest, b)
            value = hypergeometric.exponential(fmpq(-1), low[0], int(low[1].p) - 1)
            value *= gamma(-other[0], 1 - other[1]) * (gamma(*low) * gamma(-a[0], 1 - a[1])) ** -1
        else:
            return HypergeometricSum({}, start)
        return HypergeometricSum(value.parts, max(start, value.start))


class Exponential(NamedTuple):
    """The base is not 0, and the exponent is an integer."""

    base: fmpq
    exponent: LinearForm

    def gammas(self) -> list[tuple[LinearForm, int]]:
        return []

    def on(self, line: LatticeLine) -> HypergeometricSum:
        slope, offset = self.exponent.on(line)
        return hypergeometric.exponential(self.base, slope, int(offset.p))


Atom: TypeAlias = Factorial | Binomial | Exponential


class Summand(NamedTuple):
    """top/bottom, times atoms to nonzero powers."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly = UNIT
    atoms: tuple[tuple[Atom, int], ...] = ()

    def times(self, other: Summand) -> Summand:
        """An atom is never cancelled against its inverse, since it may be 0."""
        require(len(self.top) * len(other.top) < _MOST_TERMS)
        atoms = tuple(sorted((*self.atoms, *other.atoms), key=repr))
        return Summand(self.top * other.top, self.bottom * other.bottom, atoms)

    def power(self, e: int) -> Summand:
        top, bottom = (self.top, self.bottom) if e > 0 else (self.bottom, self.top)
        require(abs(e) * (1 + max(top.total_degree(), bottom.total_degree())) <= _HIGHEST_DEGREE)
        atoms = tuple((atom, k * e) for atom, k in self.atoms)
        return Summand(top ** abs(e), bottom ** abs(e), atoms)

    def on(self, line: LatticeLine) -> HypergeometricSum:
        """It gives up where the value is undefined."""
        spend(100)
        product = line.restricted(self.top) * line.restricted(self.bottom) ** -1
        for atom, e in self.atoms:
            product *= atom.on(line) ** e
        return product

    def gammas(self) -> Iterator[tuple[LinearForm, int]]:
        return ((form, k * e) for atom, e in self.atoms for form, k in atom.gammas())

    def ratio(self, dn: int, dk: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """By how much all but the top grows from (n, k) to (n + dn, k + dk), in lowest terms."""
        sides = [self.bottom, self.bottom.compose(K + dk, N + dn)]
        for atom, e in self.atoms:
            if isinstance(atom, Exponential):
                steps = atom.exponent.by_n * dn + atom.exponent.by_k * dk
                sides[0] *= rational_power(atom.base, e * steps)
        for form, e in self.gammas():
            steps, p = form.by_n * dn + form.by_k * dk, form.by_n * N + form.by_k * K + form.offset
            require(abs(steps * e) <= _MOST_FACTORS)
            factors = (p + i for i in range(min(steps, 0), max(steps, 0)))
            sides[steps * e < 0] *= prod(factors, start=UNIT) ** abs(e)
        common = sides[0].gcd(sides[1])
        return sides[0] / common, sides[1] / common
