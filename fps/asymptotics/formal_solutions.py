"""The formal solutions of a recurrence at infinity, after Birkhoff and Trjitzinsky (1933).

The Newton polygon gives n!^s z^n. With the shift written as exp(d/dn), further polygons give the
terms of an exponent such as 2 sqrt(n), and Frobenius's method gives the powers and logarithms.
"""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from math import comb, factorial

from flint import acb_poly, arb, fmpq, fmpz_poly

from fps.asymptotics.ball_numbers import Num, num, polynomial_at, quadratic_roots, widened
from fps.asymptotics.log_puiseux import (
    UNIT,
    ExponentialSum,
    LogPuiseuxSeries,
    fixed,
    key_of,
    parts_of,
)
from fps.basics.budget import require, spend
from fps.basics.numbers import binomial

Polynomial = list[Num]

# Roots come from the midpoints of the coefficients, so they are widened well past the tolerance.
_TOLERANCE, _ROOT_ERROR, _MOST_BITS = 2.0**-200, arb(2) ** -150, 2000


def _derivative(p: Polynomial) -> Polynomial:
    return [c * i for i, c in enumerate(p)][1:]


def _divided(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    rest, quotient = list(p), Polynomial()
    while len(rest) >= len(q):
        quotient.insert(0, c := rest.pop() / q[-1])
        for i in range(1, len(q)):
            rest[-i] -= c * q[-1 - i]
    while rest and not rest[-1]:
        rest.pop()
    return quotient, rest


def _roots(p: Polynomial) -> Iterator[tuple[Num, int]]:
    """The distinct roots of p, with their multiplicities."""
    common, other = p, _derivative(p)
    while other:
        common, other = other, _divided(common, other)[1]
    simple = _divided(p, common)[0]
    if len(simple) == 3:
        roots = quadratic_roots(*simple[::-1])
    elif len(simple) > 3:
        balls = acb_poly([c.ball.mid() for c in simple]).roots(tol=_TOLERANCE, maxprec=_MOST_BITS)
        roots = [Num(widened(ball, _ROOT_ERROR)) for ball in balls]
    else:
        roots = [-simple[0] / simple[1]] if len(simple) == 2 else []
    for z in roots:
        count, rest = 1, _derivative(p)
        while not polynomial_at(rest, z):
            count, rest = count + 1, _derivative(rest)
        yield z if (simplest := z.rational()) is None else num(simplest), count


def edges(heights: Sequence[fmpq | None]) -> Iterator[tuple[fmpq, list[int]]]:
    """The slopes of the lower convex hull, each with the places that lie on its edge."""
    points = [(i, h) for i, h in enumerate(heights) if h is not None]
    while len(points) > 1:
        (i, h), *rest = points
        slope = min((g - h) / (j - i) for j, g in rest)
        on = [j for j, g in points if g - h == slope * (j - i)]
        yield slope, on
        points = [point for point in points if point[0] >= on[-1]]


def growths(weights: Sequence[fmpz_poly]) -> Iterator[tuple[fmpq, fmpz_poly, int]]:
    """The growths n!^s z^n of the solutions of c0 a(n) + c1 a(n+1) + ... = 0.

    Each is given as s, an irreducible polynomial whose roots are z, and their multiplicity.
    """
    for s, on in edges([fmpq(-w.degree()) if w else None for w in weights]):
        edge = [w.leading_coefficient() * (j in on) for j, w in enumerate(weights)]
        for factor, count in fmpz_poly(edge[on[0] :]).factor()[1]:
            yield s, factor, int(count)


class Solutions:
    """The formal solutions that grow as n!^s z^n, each to `depth` whole powers of 1/n."""

    def __init__(
        self, weights: Sequence[fmpz_poly], s: fmpq, z: Num, count: int, depth: int
    ) -> None:
        self.count, self.depth, self.reach = count, depth, (depth + count + 1) * UNIT
        self.twisted, factor = [], fixed(1)
        for j, weight in enumerate(weights):
            own = LogPuiseuxSeries({-i * UNIT: num(fmpq(c)) for i, c in enumerate(weight.coeffs())})
            self.twisted.append(own * factor)
            factor = (factor * self._shifted(s, j + 1)).scaled(z)

    def _shifted(self, p: fmpq, j: int) -> LogPuiseuxSeries:
        """(n + j)^p."""
        terms = {i * UNIT: num(binomial(p, i) * j**i) for i in range(self.reach // UNIT + 1)}
        return LogPuiseuxSeries(terms, self.reach + UNIT).scaled(1, -key_of(p))

    def __iter__(self) -> Iterator[ExponentialSum]:
        return self._from(self.twisted, LogPuiseuxSeries({}), fmpq(), self.count)

    def _from(
        self, twisted: list[LogPuiseuxSeries], head: LogPuiseuxSeries, last: fmpq, count: int
    ) -> Iterator[ExponentialSum]:
        """The solutions whose exponent starts with `head`, whose last term has slope n^-last."""
        by_derivative = [
            sum(
                (c.scaled(fmpq(j**k, factorial(k))) for j, c in enumerate(twisted) if j or not k),
                LogPuiseuxSeries({}),
            )
            for k in range(self.depth + self.count + 1)
        ]
        heights = [fmpq(q.start, UNIT) if q.terms else None for q in by_derivative[: count + 1]]
        for slope, on in edges(heights):
            if last < (p := -slope) < 1:
                leads = [
                    by_derivative[k].terms[by_derivative[k].start] if k in on else num(0)
                    for k in range(on[0], on[-1] + 1)
                ]
                for c, times in _roots(leads):
                    b, js = c / (1 - p), range(len(twisted))
                    rises = (
                        self._shifted(1 - p, j) + self._shifted(1 - p, 0).scaled(-1) for j in js
                    )
                    peeled = [t * rise.scaled(b).exp().series() for t, rise in zip(twisted, rises)]
                    longer = head + LogPuiseuxSeries({-key_of(1 - p): b})
                    yield from self._from(peeled, longer, p, times)
        lowest = min(q.start + k * UNIT for k, q in enumerate(by_derivative[: count + 1]))
        # With t = n d/dn, the operator is the sum of n^-key times a polynomial in t.
        rows: dict[int, Polynomial] = {}
        falling = fmpz_poly([1])
        for k, q in enumerate(by_derivative):
            require(q.order + k * UNIT > lowest)
            for key, c in q.terms.items():
                row = rows.setdefault(key + k * UNIT - lowest, [])
                row += [num(0)] * (len(falling) - len(row))
                for i, weight in enumerate(falling.coeffs()):
                    row[i] += c * fmpq(weight)
            falling *= fmpz_poly([-k, 1])
        order = min(
            self.depth * UNIT, *(q.order + k * UNIT - lowest for k, q in enumerate(by_derivative))
        )
        for power, times in _roots(rows[0]):
            for logs in range(times):
                exponent = head + LogPuiseuxSeries({1: -power})
                yield ExponentialSum([(exponent, _frobenius(rows, power, logs, order))])


def _applied(p: Polynomial, power: Num, logs: Polynomial) -> Polynomial:
    """p(t) on n^power times a polynomial in log n."""
    image = [num(0)] * len(logs)
    for j in range(len(logs)):
        value, p = polynomial_at(p, power) / factorial(j), _derivative(p)
        for k in range(j, len(logs)):
            image[k - j] += value * logs[k] * (comb(k, j) * factorial(j))
    return image


def _frobenius(rows: dict[int, Polynomial], power: Num, logs: int, order: int) -> LogPuiseuxSeries:
    """The solution that starts with n^power log(n)^logs, without that power of n."""
    owed: dict[int, Polynomial] = {}
    terms, key, part = dict[int, Num](), 0, [*[num(0)] * logs, num(1)]
    while True:
        spend(50)
        terms |= {key + k: c * (-1) ** k for k, c in enumerate(part)}
        for step, row in rows.items():
            if step and key + step < order:
                new, old = _applied(row, power - parts_of(key)[0], part), owed.get(key + step, [])
                owed[key + step] = [a + b for a, b in zip_longest(old, new, fillvalue=num(0))]
        if not owed:
            return LogPuiseuxSeries(terms, order)
        rest = owed.pop(key := min(owed))
        e, raised, lowest = power - parts_of(key)[0], 0, rows[0]
        while not polynomial_at(lowest, e):
            raised, lowest = raised + 1, _derivative(lowest)
        part = [num(0)] * (len(rest) + raised)
        for k in range(len(rest) - 1, -1, -1):
            residual = rest[k] + _applied(rows[0], e, part)[k]
            part[k + raised] = -residual / (polynomial_at(lowest, e) * comb(k + raised, k))
        while part and not part[-1]:
            part.pop()
