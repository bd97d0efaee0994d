"""Hypergeometric terms in n and k, with the values that binomials have at negative integers."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod
from typing import Any, NamedTuple, TypeAlias, cast

from flint import fmpq, fmpq_poly

from fps.basics.budget import require, spend
from fps.basics.generic import horner
from fps.expressions import tree
from fps.expressions.simplify import add, call, multiply, power
from fps.expressions.tree import Expr
from fps.operators import bivariate, formulas, hypergeometric
from fps.operators.bivariate import UNIT, K, N
from fps.operators.hypergeometric import HypergeometricSum, gamma, positive_from
from fps.operators.polynomials import FieldValue, integer_value, over_the_field, simplest
from fps.rings import scalar_power
from fps.rings.parameters.poly import ParamPoly

# Guards on the size of a summand: the terms of a product, the degree of a power, and the linear
# factors that one step of n or k takes from a Gamma function.
_MOST_TERMS, _HIGHEST_DEGREE, _MOST_FACTORS = 10**5, 400, 60


class LatticeLine(NamedTuple):
    """n and k as polynomials of degree at most 1 in another integer, which is large."""

    n: fmpq_poly
    k: fmpq_poly

    def restricted(self, p: ParamPoly) -> HypergeometricSum:
        rows = [row(self.n) for row in bivariate.by_k(p)]
        return hypergeometric.polynomial(over_the_field(horner(rows, self.k, fmpq_poly())))


ALONG_N = LatticeLine(fmpq_poly([0, 1]), fmpq_poly())


class LinearForm(NamedTuple):
    """by_n*n + by_k*k + offset."""

    by_n: int
    by_k: int
    offset: FieldValue

    def plus(self, c: int) -> LinearForm:
        return self._replace(offset=self.offset + c)

    def minus(self, other: LinearForm) -> LinearForm:
        return LinearForm(
            self.by_n - other.by_n, self.by_k - other.by_k, simplest(self.offset - other.offset)
        )

    def on(self, line: LatticeLine) -> tuple[int, FieldValue]:
        """Its slope and offset there."""
        p = self.by_n * line.n + self.by_k * line.k
        return int(p[1].p), p[0] + self.offset

    def polynomial(self) -> ParamPoly:
        return cast(ParamPoly, self.by_n * N + self.by_k * K + self.offset)

    def formula(self) -> Expr:
        indices = multiply(self.by_n, tree.N), multiply(self.by_k, tree.K)
        return add(*indices[:: -1 if self.by_n < 0 else 1], formulas.scalar(simplest(self.offset)))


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
        whole = [b] if integer_value(a[1]) is None else [b, a, rest]
        natural = [positive_from(*form) is not None for form in whole]
        # From here on, none of the integers changes its sign.
        start = max(positive_from(s, c) or positive_from(-s, 1 - c) or 0 for s, c in whole)
        if all(natural):
            value = gamma(*a) * (gamma(*b) * gamma(*rest)) ** -1
        elif whole[1:] and not natural[1] and natural[0] != natural[2]:
            low, other = (b, rest) if natural[0] else (rest, b)
            value = hypergeometric.exponential(fmpq(-1), low[0], int(low[1].p) - 1)
            value *= gamma(-other[0], 1 - other[1]) * (gamma(*low) * gamma(-a[0], 1 - a[1])) ** -1
        else:
            return HypergeometricSum({}, start)
        return HypergeometricSum(value.parts, max(start, value.start))


class Exponential(NamedTuple):
    """The base is not 0, and the exponent is an integer."""

    base: FieldValue
    exponent: LinearForm

    def gammas(self) -> list[tuple[LinearForm, int]]:
        return []

    def on(self, line: LatticeLine) -> HypergeometricSum:
        slope, offset = self.exponent.on(line)
        return hypergeometric.exponential(self.base, slope, int(offset.p))


Atom: TypeAlias = Factorial | Binomial | Exponential


class Summand(NamedTuple):
    """top/bottom, times atoms to nonzero powers."""

    top: ParamPoly
    bottom: ParamPoly = UNIT
    atoms: tuple[tuple[Atom, int], ...] = ()

    def times(self, other: Summand) -> Summand:
        """An atom is never cancelled against its inverse, since it may be 0."""
        require(len(self.top.top) * len(other.top.top) < _MOST_TERMS)
        atoms = tuple(sorted((*self.atoms, *other.atoms), key=repr))
        return Summand(self.top * other.top, self.bottom * other.bottom, atoms)

    def power(self, e: int) -> Summand:
        top, bottom = (self.top, self.bottom) if e > 0 else (self.bottom, self.top)
        require(abs(e) * (1 + max(map(bivariate.total_degree, (top, bottom)))) <= _HIGHEST_DEGREE)
        atoms = tuple((atom, k * e) for atom, k in self.atoms)
        return Summand(top ** abs(e), bottom ** abs(e), atoms)

    def substituted(self, k: ParamPoly) -> Summand:
        """With a linear form in n and k, with whole slopes and no offset, in the place of k."""
        by_n, by_k = (int(bivariate.coefficient(k, *place).p) for place in ((1, 0), (0, 1)))

        def moved(part: Any) -> Any:
            if not isinstance(part, LinearForm):
                return part
            return part._replace(by_n=part.by_n + part.by_k * by_n, by_k=part.by_k * by_k)

        top, bottom = (bivariate.substituted(p, N, k) for p in (self.top, self.bottom))
        return Summand(top, bottom, tuple((type(a)(*map(moved, a)), e) for a, e in self.atoms))

    def on(self, line: LatticeLine) -> HypergeometricSum:
        """It gives up where the value is undefined."""
        spend(100)
        product = line.restricted(self.top) * line.restricted(self.bottom) ** -1
        for atom, e in self.atoms:
            product *= atom.on(line) ** e
        return product

    def formula_of_atoms(self) -> Expr:
        def written(atom: Atom) -> Expr:
            if isinstance(atom, Exponential):
                return power(formulas.scalar(atom.base), atom.exponent.formula())
            return call(type(atom).__name__.lower(), *(form.formula() for form in atom))

        return multiply(*(power(written(atom), e) for atom, e in self.atoms))

    def gammas(self) -> Iterator[tuple[LinearForm, int]]:
        return ((form, k * e) for atom, e in self.atoms for form, k in atom.gammas())

    def ratio(self, dn: int, dk: int) -> tuple[ParamPoly, ParamPoly]:
        """By how much all but the top grows from (n, k) to (n + dn, k + dk), in lowest terms."""
        sides = [self.bottom, bivariate.shifted(self.bottom, dn, dk)]
        for atom, e in self.atoms:
            if isinstance(atom, Exponential):
                steps = atom.exponent.by_n * dn + atom.exponent.by_k * dk
                sides[0] *= scalar_power(atom.base, e * steps)
        for form, e in self.gammas():
            steps, p = form.by_n * dn + form.by_k * dk, form.polynomial()
            require(abs(steps * e) <= _MOST_FACTORS)
            factors = (p + i for i in range(min(steps, 0), max(steps, 0)))
            sides[steps * e < 0] *= prod(factors, start=UNIT) ** abs(e)
        common = bivariate.common_factor(*sides)
        return sides[0] // common, sides[1] // common
