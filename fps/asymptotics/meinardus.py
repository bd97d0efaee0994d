"""Euler products whose exponents are periodic or polynomial, by Meinardus's method (1954).

At a root of unity z, the Mellin transform of log f(z exp(-u)) is made of Hurwitz zeta functions,
and its poles give the expansion in u. The roots with the highest saddles are kept.
"""

import cmath
from collections.abc import Iterable
from math import factorial, gcd, lcm, tau

from flint import acb, acb_series, fmpq, fmpq_poly

from fps.asymptotics.ball_numbers import Num, constant, num, pi, turned
from fps.asymptotics.components import AsymptoticComponent, components_of, with_conjugates
from fps.asymptotics.log_puiseux import UNIT, LogPuiseuxSeries, fixed, plain
from fps.asymptotics.transfer import transferred
from fps.basics.budget import require, spend
from fps.basics.divisors import divisors
from fps.closed_forms import partial_fractions
from fps.expressions.simplify import call
from fps.kernels.rational_functions import RationalFunction
from fps.operators.polynomials import parts

# A guard against a long table of exponents.
_LONGEST_PERIOD = 240
# All roots of unity up to the order of the period are compared, but within these limits on it.
_LOW_ORDER, _HIGH_ORDER = 12, 60
# Heights are floats: the first allows for rounding, and a saddle has to be higher than the second.
_ROUNDING, _LEAST_HEIGHT = 1e-9, 1e-6


def _hurwitz(s: int, a: fmpq) -> Num:
    if s <= 0:
        return num(-fmpq_poly.bernoulli_poly(1 - s)(a) / (1 - s))
    if a.q > 2:
        return Num(acb(s).zeta(acb(a)))
    even = (pi() * 2) ** s * abs(fmpq.bernoulli(s)) / (2 * factorial(s))
    return (constant(call("zeta", s)) if s % 2 else even) * (1 if a == 1 else 2**s - 1)


class Exponents:
    """e(k) is table[k mod the period](k), plus finite[k]."""

    def __init__(self, e: RationalFunction) -> None:
        top, bottom = parts(e)
        self.finite, rest = divmod(top, bottom)
        poles = partial_fractions.pole_parts(rest, bottom)
        by_order = {int(part.field.modulus.numer().is_cyclotomic()): part for part in poles}
        require(by_order and 0 not in by_order and (period := lcm(*by_order)) <= _LONGEST_PERIOD)
        tables = [partial_fractions.by_residues(p, d) * (period // d) for d, p in by_order.items()]
        self.table = [sum(column, fmpq_poly()) for column in zip(*tables)]
        self.degree = max(map(len, self.table)) - 1

    def highest_roots(self) -> list[fmpq]:
        """The fractions of a turn at which the first term of the exponent is largest, or nearly."""
        period, j = len(self.table), self.degree
        means = [
            sum(
                float(p[j]) * cmath.exp(1j * tau * k * m / period) for k, p in enumerate(self.table)
            )
            / period
            for m in range(period)
        ]
        heights = {}
        # A root of an order that does not divide twice the period weighs less as that order grows.
        for q in sorted(
            {*range(1, min(max(period, _LOW_ORDER), _HIGH_ORDER) + 1), *divisors(2 * period)}
        ):
            spend(q * q)
            zetas = [
                float(acb(j + 2).zeta(acb(fmpq(b, q))).real) / q ** (j + 2) for b in range(1, q + 1)
            ]
            for h in (h for h in range(q // 2 + 1) if gcd(h, q) == 1):
                c = sum(
                    z * means[h * b * period // q % period]
                    for b, z in enumerate(zetas, 1)
                    if h * b * period % q == 0
                )
                heights[fmpq(h, q)] = (
                    (complex(c) ** (1 / (j + 2))).real if abs(c) > _ROUNDING else 0
                )
        require((best := max(heights.values())) > _LEAST_HEIGHT)
        return [turns for turns, height in heights.items() if height > best * (1 - _ROUNDING)]

    def _plain_constant(self) -> Num | None:
        """D'(0) for D(s) = the sum of e(k)/k^s, where that is a sum of d^-s zeta(s - j)."""
        period, left, total = len(self.table), list(self.table), num(0)
        for d in divisors(period):
            p = left[d % period]
            left[::d] = [q - p for q in left[::d]]
            for j, c in enumerate(p.coeffs()):
                slope = constant(call("zeta'", -j)) if j else (pi() * 2).log() / -2
                total += (slope - num(d).log() * _hurwitz(-j, fmpq(1))) * (c * d**j)
        for k, c in enumerate(self.finite.coeffs()[1:], 1):
            total -= num(k).log() * c
        return None if any(left) else total

    def logarithm(self, turns: fmpq, order: int) -> LogPuiseuxSeries:
        """The log of the product at z exp(-u), where z is this fraction of a turn."""
        q, series = int(turns.q), LogPuiseuxSeries({}, order * UNIT)
        period = lcm(len(self.table), q)
        roots = [turned(pi() * (2 * turns * b)) for b in range(q)]
        classes = [
            (a, j, c)
            for a in range(1, period + 1)
            for j, c in enumerate(self.table[a % len(self.table)].coeffs())
            if c
        ]
        finite = [(k, c) for k, c in enumerate(self.finite.coeffs()) if k and c]

        def gathered(values: Iterable[tuple[int, Num]]) -> list[Num]:
            """The sum of value(k) z^(b k), for b = 1, ..., q."""
            sums = [num(0)] * q
            for k, value in values:
                sums[k % q] += value
            return [
                sum((roots[b * k % q] * s for k, s in enumerate(sums)), num(0))
                for b in range(1, q + 1)
            ]

        for i in range(-self.degree - 1, order):
            spend(50 * len(classes))
            if i < 0:
                sums = gathered(
                    (a, num(c * factorial(j) / period)) for a, j, c in classes if j == -1 - i
                )
            else:
                sign = fmpq((-1) ** i, factorial(i))
                values = [
                    (a, _hurwitz(-i - j, fmpq(a, period)) * (c * period ** (i + j)))
                    for a, j, c in classes
                ]
                values += [(k, num(c * k**i)) for k, c in finite]
                sums = [s * sign for s in gathered(values)]
            if i:
                summands = (s * _hurwitz(1 - i, fmpq(b, q)) for b, s in enumerate(sums, 1))
                series += LogPuiseuxSeries({i * UNIT: sum(summands, num(0)) * fmpq(q) ** (i - 1)})
                continue
            series += LogPuiseuxSeries({1: -sum(sums, num(0)) / q})
            if q == 1 and (exact := self._plain_constant()) is not None:
                series += fixed(exact)
                continue
            slopes = [(a, Num(_slope(j, a, period) * c)) for a, j, c in classes]
            derived = gathered(slopes + [(k, num(k).log() * -c) for k, c in finite])
            for b, (value, slope) in enumerate(zip(sums, derived), 1):
                shift = acb(1).digamma() - acb(q).log() - acb(fmpq(b, q)).digamma()
                series += fixed(Num((slope.ball + value.ball * shift) / q))
        return series


def _slope(j: int, a: int, period: int) -> acb:
    """The derivative at 0 of the sum of k^(j - s) over k = a mod the period."""
    zeta = acb_series([-j, 1], 2).zeta(acb(fmpq(a, period)))
    return acb((zeta[1] - zeta[0] * acb(period).log()) * period**j)


def components(
    e: RationalFunction, lead: fmpq, shift: int, count: int
) -> list[AsymptoticComponent]:
    """The components of lead x^shift times the Euler product with exponents e."""
    exponents, expansion = Exponents(e), []
    for turns in exponents.highest_roots():
        root = turned(pi() * (2 * turns))
        logarithm = exponents.logarithm(turns, count + 1) + LogPuiseuxSeries({UNIT: num(-shift)})
        local = logarithm.exp() * plain(fixed(root**shift * lead))
        expansion += with_conjugates(components_of(transferred(local, count), root**-1))
    return expansion
