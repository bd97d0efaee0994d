"""The certificate that a sum of eta quotients and Eisenstein series is 0.

A modular function of weight k that is not 0 has k/12 zeros, less poles, for each coset of its
group. So it is 0 if it vanishes at infinity to a higher order than its orders at the other cusps
leave room for. Where it has no poles that is Sturm's bound. An eta quotient has no zeros but at the
cusps, and its level, character and orders there are given by Newman's conditions and Ligozat's
formula. See Ono, "The Web of Modularity" (2004), sections 1.4 and 2.9.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import gcd, isqrt, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps.basics.budget import spend, spend_on_bits
from fps.basics.divisors import divisors, factors


class Eisenstein(NamedTuple):
    """A constant plus the sum of table[m][n] n^(weight-1) x^(m n) over m, n >= 1.

    The table is periodic. If it changes by (-1)^weight when m and n change sign, the series is
    modular, for the product of the periods as its level; in weight 2 the column n = 0 must also
    have the sum 0. Serre's derivative, which raises the weight by 2, is applied `serre` times. See
    Diamond and Shurman, "A First Course in Modular Forms" (2005), chapter 4.
    """

    weight: int
    table: tuple[tuple[fmpq, ...], ...]
    serre: int = 0

    @property
    def periods(self) -> tuple[int, int]:
        return len(self.table), len(self.table[0])

    def at(self, m: int, n: int) -> fmpq:
        row = self.table[m % len(self.table)]
        return row[n % len(row)]

    def sign_under(self, d: int, inverse: int) -> int | None:
        """The factor by which the table changes from (m, n) to (d m, n/d), if that is 1 or -1."""
        cells = [(m, n) for m in range(self.periods[0]) for n in range(self.periods[1])]
        spend(len(cells))
        images = [(self.at(d * m, inverse * n), self.at(m, n)) for m, n in cells]
        return next((sign for sign in (1, -1) if all(u == sign * v for u, v in images)), None)

    @property
    def is_modular(self) -> bool:
        anomaly = self.weight == 2 and sum((row[0] for row in self.table), fmpq())
        return self.sign_under(-1, -1) == (-1) ** self.weight and not anomaly

    @property
    def constant(self) -> fmpq:
        """Half the value at 1 - weight of the L-series of row 0, and in weight 1 of column
        0 too.
        """
        k, total = self.weight, fmpq()
        for line in [self.table[0], [row[0] for row in self.table]][: 1 + (k == 1)]:
            size, bernoulli = len(line), fmpq_poly.bernoulli_poly(k)
            values = (line[a % size] * bernoulli(fmpq(a, size)) for a in range(1, size + 1))
            total -= size ** (k - 1) * sum(values, fmpq()) / (2 * k)
        return total

    def terms(self, count: int) -> fmpq_poly:
        spend(3 * count * count.bit_length())
        values = [self.constant, *[fmpq()] * (count - 1)]
        for n in range(1, count):
            for m in range(1, (count - 1) // n + 1):
                values[m * n] += self.at(m, n) * n ** (self.weight - 1)
        f = fmpq_poly(values)
        for k in range(self.weight, self.weight + 2 * self.serre, 2):
            f = f.derivative().left_shift(1) + 2 * k * SIGMA.terms(count).mul_low(f, count)
        return f


# -E2/24, which is not modular.
SIGMA = Eisenstein(2, ((fmpq(1),),))


class ModularTerm(NamedTuple):
    """A number, times eta(x^d)^e for each d and e in `etas`, times Eisenstein series."""

    coefficient: fmpq
    etas: Mapping[int, int]
    series: Sequence[Eisenstein]

    @property
    def weight(self) -> fmpq:
        return fmpq(sum(self.etas.values()), 2) + sum(f.weight + 2 * f.serre for f in self.series)

    def order(self, c: int) -> fmpq:
        """A lower bound at the cusps with denominator c, for a cusp of width 1."""
        return sum((fmpq(gcd(c, d) ** 2 * e, 24 * d) for d, e in self.etas.items()), fmpq())

    def has_level(self, level: int) -> bool:
        sizes = [*self.etas, *(prod(f.periods) for f in self.series)]
        return (
            not any(level % size for size in sizes)
            and self.weight.q == self.order(level).q == (level * self.order(1)).q == 1
            and all(f.is_modular for f in self.series)
        )

    def character(self, d: int, level: int) -> int | None:
        """Its value at a d that is prime to twice the level, if that is 1 or -1."""
        sign = (-1) ** (sum(self.etas.values()) // 2 % 2)
        top = prod((size for size, e in self.etas.items() if e % 2), start=sign)
        signs = [f.sign_under(d, pow(d, -1, level)) for f in self.series]
        return None if None in signs else prod(filter(None, signs), start=int(fmpz(top).jacobi(d)))

    def terms(self, count: int, without: Mapping[int, int]) -> fmpq_poly:
        """So many from its order on, after division by a product that no power here is below."""
        total = fmpq_poly([self.coefficient])
        for d in without:
            euler, reach = fmpz_poly(), isqrt(count) + 1
            for k in range(-reach, reach + 1):
                if (e := d * k * (3 * k - 1) // 2) < count:
                    euler[e] = (-1) ** (k % 2)
            e = self.etas.get(d, 0) - without[d]
            spend_on_bits(count * (64 + 10 * e) * (1 + e.bit_length()))
            total = total.mul_low(fmpq_poly(euler.pow_trunc(e, count)), count)
        for f in self.series:
            total = total.mul_low(f.terms(count), count)
        return total


def _totient(n: int) -> int:
    return prod(int(p ** (e - 1) * (p - 1)) for p, e in factors(n))


class Valence:
    """These terms, of one weight and of this level, have the sum 0.

    There are none if the factors of infinite products have already cancelled.
    """

    def __init__(self, terms: Sequence[ModularTerm], level: int) -> None:
        self.terms, self.level, self.weight = terms, level, terms[0].weight if terms else fmpq()

    @cached_property
    def character(self) -> dict[int, int] | None:
        """Its values, if all terms have the same real one. The group is then Gamma_0, and
        otherwise Gamma_1."""
        units = [d for d in range(1, 2 * self.level, 2) if gcd(d, self.level) == 1]
        values = {d: {term.character(d, self.level) for term in self.terms} for d in units}
        signs = {d: sign for d, (sign, *others) in values.items() if sign and not others}
        return signs if len(signs) == len(units) else None

    @cached_property
    def orders(self) -> dict[int, fmpq]:
        """For each denominator of a cusp of Gamma_0, a bound in its own local variable."""
        level = self.level
        return {
            c: min(term.order(c) for term in self.terms) * (level // gcd(c * c, level))
            for c in divisors(level)
        }

    @cached_property
    def bound(self) -> int:
        """The highest order at infinity that a function other than 0 can have."""
        level = self.level
        index = level * prod(fmpq(p + 1, p) for p, _ in factors(level))
        known = sum(_totient(gcd(c, level // c)) * order for c, order in self.orders.items())
        sheets = 1 if self.character else max(_totient(level) // 2, 1)
        return int((self.orders[level] + sheets * (self.weight * index / 12 - known)).floor())

    def verify(self) -> bool:
        level, total = self.level, fmpq_poly()
        if not all(term.has_level(level) and term.weight == self.weight for term in self.terms):
            return False
        sizes = {d for term in self.terms for d in term.etas}
        least = {d: min(term.etas.get(d, 0) for term in self.terms) for d in sizes}
        for term in self.terms:
            if (count := self.bound + 1 - int((order := term.order(level)).p)) > 0:
                total += term.terms(count, least).left_shift(int((order - self.orders[level]).p))
        return not total
