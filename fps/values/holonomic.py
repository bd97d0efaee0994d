"""The value of a D-finite series, by analytic continuation in ball arithmetic.

The series is summed near 0. Its differential equation then gives the Taylor series at each of a
chain of points, as in Chudnovsky and Chudnovsky (1990). If the last point is a regular singularity,
the solution is matched with those of Frobenius's method there, and Abel's theorem makes the
constant among them the sum.

Every one of these series has a recurrence t(n) = c1(n) t(n-1) + ... + cr(n) t(n-r) for its terms.
The step is so short that the |c| add up to less than 1 for large n, and then a geometric series
bounds the tail. See Mezzarobba, "Truncation bounds for differentially finite series" (2019), for
sharper bounds.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import factorial
from typing import Any, cast

from flint import acb, acb_mat, acb_poly, acb_series, arb, arb_poly, ctx, fmpq, fmpq_poly

from fps.basics.budget import require, spend
from fps.engine.node import Node
from fps.engine.relations import d_finite, p_recursive
from fps.engine.relations.annihilator import THOROUGH
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.relations.p_recursive import PRecursiveSequence
from fps.operators.differential import to_recurrences
from fps.operators.polynomials import are_rational

# A step keeps the sum of the limits of the |c| below this. Off the real line it keeps it below the
# second, since a product and a quotient of complex balls may each widen them by sqrt(2).
_CONTRACTION, _COMPLEX_CONTRACTION = 0.7, 0.45
# The tail is looked at after every so many terms.
_BATCH = 24
# A path bends at the middle by one of these parts of its length, to pass the singular points.
_BENDS = (0, 0.25, 0.15, 0.35)
# The derivatives of a solution at a point, each over its factorial.
Jet = list[acb]


def _majorant(p: acb_poly) -> arb_poly:
    return arb_poly([c.abs_upper() for c in p.coeffs()])


def _longest_step(limits: Sequence[acb], wanted: acb) -> arb:
    """For a recurrence whose weights tend to multiples of these."""
    sizes, step = _majorant(acb_poly([*limits])), abs(wanted).upper()
    is_real = all(c.imag.is_zero() for c in (*limits, wanted))
    contraction = _CONTRACTION if is_real else _COMPLEX_CONTRACTION
    while not sizes(step) - sizes[0] < contraction * abs(limits[0]):
        spend(5)
        step = (step * 0.875).upper()
    return step


def _contraction(weights: Sequence[acb_poly], n: int, slack: int) -> arb:
    """A bound on the sum of the |c| from n on, where their argument is within `slack` of n."""
    lead, *rest = weights
    top = abs(lead[lead.degree()]) * arb(n) ** lead.degree()
    least = 2 * top - _majorant(lead)(arb(n + slack))
    return sum((_majorant(w)(arb(n + slack)) for w in rest), arb()) / least if least > 0 else arb(1)


def _size(term: acb | acb_series) -> arb:
    return (
        term.abs_upper() if isinstance(term, acb) else sum(map(abs, term.coeffs()), arb()).upper()
    )


def _extended(
    weights: Sequence[acb_poly],
    terms: list[Any],
    count: int,
    at: Callable[[acb_poly, int], Any],
    slack: int = 0,
) -> list[arb]:
    """Add terms, until they fall below the precision. It gives a bound on what the rest would add
    to each of so many Taylor coefficients of their polynomial at 1."""
    lead, order = weights[0], len(weights) - 1
    require(all(w.degree() <= lead.degree() for w in weights))
    lags = [(-lag, -w) for lag, w in enumerate(weights) if lag and len(w)]
    zero = terms[0] * 0
    terms[:0] = [zero] * order
    largest = max(map(_size, terms))
    while True:
        spend(_BATCH * (len(lags) + 1) * (3 + ctx.prec // 700) * (1 + 8 * bool(slack)))
        for n in range(len(terms) - order, len(terms) - order + _BATCH):
            total = zero
            for lag, w in lags:
                total = total + at(w, n) * terms[lag]
            terms.append(total / at(lead, n))
        n, last = len(terms) - order, max(map(_size, terms[-order - 1 :]))
        largest = max(largest, last)
        if last <= largest * arb(2) ** -ctx.prec:
            ratio = _contraction(weights, n, slack) * (1 + arb(order) / n) ** (count - 1)
            if ratio < 1:
                del terms[:order]
                return [order * last * n**k * ratio / (1 - ratio) for k in range(count)]


def _at_one(terms: Sequence[acb], errors: Sequence[arb]) -> Jet:
    p, jet = acb_poly([*terms]), []
    for k, error in enumerate(errors):
        radius = arb(0, error.upper())
        jet.append(p(acb(1)) / factorial(k) + acb(radius, radius))
        p = p.derivative()
    return jet


def _stepped(weights: Sequence[acb_poly], first: Sequence[acb], step: acb, count: int) -> Jet:
    """The jet after this step, of the series that has this recurrence and these first terms."""
    terms = [c * step**n for n, c in enumerate(first)]
    scaled = [w * step**lag for lag, w in enumerate(weights)]
    errors = _extended(scaled, terms, count, lambda w, n: w(acb(n)))
    return [c / step**k for k, c in enumerate(_at_one(terms, errors))]


def _recurrence_at(coefficients: Sequence[acb_poly]) -> list[acb_poly]:
    """For the Taylor coefficients at 0, where the equation is not singular."""
    order, falling = len(coefficients) - 1, acb_poly([1])
    weights = [acb_poly()] * (order + max(map(len, coefficients)))
    for i, p in enumerate(coefficients):
        spend(20 * len(p))
        for j, c in enumerate(p.coeffs()):
            lag = order - i + j
            weights[lag] += falling(acb_poly([-lag, 1])) * c
        falling *= acb_poly([-i, 1])
    while not len(weights[-1]):
        weights.pop()
    return weights


class _Frobenius:
    """The solutions at a rational regular singular point c, in t = 1 - x/c.

    A term's factor, which is a polynomial in log(t), is held as a truncated series in a letter e.
    Multiplying by e differentiates in log(t), as in Poole's form of the method.
    """

    def __init__(self, coefficients: Sequence[fmpq_poly], point: fmpq) -> None:
        local = [p(fmpq_poly([point, -point])) / (-point) ** i for i, p in enumerate(coefficients)]
        (weights,), _ = to_recurrences([local])
        self.weights, self.order = [*map(fmpq_poly, weights)], len(coefficients) - 1
        self.roots = {root: int(e) for root, e in self.weights[0].roots()}
        require(sum(self.roots.values()) == self.order)
        limits = [acb(w[self.order]) for w in self.weights]
        self.step = (_longest_step(limits, acb(1)) * 0.75).mid()

    def _first_terms(self, root: fmpq, logs: int, length: int, count: int) -> list[fmpq_poly]:
        terms = [fmpq_poly([1]).left_shift(length - 1 - logs)]
        for n in range(1, count):
            spend(20 * len(self.weights))
            values = [w(fmpq_poly([root + n, 1])) for w in self.weights]
            rest = -sum((w * t for w, t in zip(values[1:], reversed(terms))), fmpq_poly())
            zeros = self.roots.get(root + n, 0)
            lead, letter = values[0].right_shift(zeros), fmpq_poly([1]).left_shift(length)
            common, inverse, _ = lead.xgcd(letter)
            rest = (rest % letter * inverse / common[0] % letter).right_shift(zeros)
            terms.append(rest)
        return terms

    def jet(self, root: fmpq, logs: int) -> Jet:
        """That of t^root log(t)^logs/logs! + ..., at t = step*(1 + d) and in powers of d."""
        later = {r: e for r, e in self.roots.items() if r >= root and (r - root).q == 1}
        length, h = logs + 1 + sum(later.values()) - later[root], acb(self.step)
        first = self._first_terms(root, logs, length, int((max(later) - root).p) + 1)
        terms = [acb_series(p.coeffs(), length) * h**n for n, p in enumerate(first)]
        moved = [acb_poly(w(fmpq_poly([root, 1]))) * h**lag for lag, w in enumerate(self.weights)]

        def at(w: acb_poly, n: int) -> acb_series:
            return acb_series(w(acb_poly([n, 1])).coeffs()[:length], length)

        errors = _extended(moved, terms, self.order, at, slack=1)
        log, total = acb_series([h, h], self.order).log(), acb_series([], self.order)
        for i in range(length):
            part = acb_series(_at_one([term[i] for term in terms], errors), self.order)
            total += part * log ** (length - 1 - i) / factorial(length - 1 - i)
        total *= (log * acb(root)).exp()
        return [total[k] for k in range(self.order)]

    def limit(self, jet: Jet) -> acb:
        """The limit at the point of the solution with this jet in d, given that it has one."""
        basis = [(root, logs) for root, e in self.roots.items() for logs in range(e)]
        if (fmpq(), 0) not in basis:
            return acb()
        columns = acb_mat([self.jet(*each) for each in basis]).transpose()
        weights = columns.solve(acb_mat([[c] for c in jet]), nonstop=True)
        return weights[basis.index((fmpq(), 0)), 0]


def _distance(points: Sequence[acb], start: acb, end: acb) -> float:
    a, b = complex(start), complex(end)
    along = (min(max(((complex(p) - a) / (b - a)).real, 0), 1) for p in points)
    return min((abs(complex(p) - a - t * (b - a)) for p, t in zip(points, along)), default=1.0)


def _corners(singular: Sequence[acb], end: acb) -> list[acb]:
    """A path that stays inside the disc, where the series has no singularity whatever its equation
    has."""
    inside = [p / end for p in singular if abs(p) < abs(end) and not p.is_zero()]

    def room(bend: float) -> float:
        corners = pairwise([acb(), acb(0.5, bend), acb(1)])
        return min(_distance(inside, *pair) for pair in corners) * (1 if bend else 4)

    return [(end * acb(0.5, max(_BENDS, key=room))).mid(), end]


class HolonomicSeries:
    def __init__(self, node: Node) -> None:
        self.node, a = node, p_recursive.of(node)
        if any(len(w) > len(a.recurrence.weights[0]) for w in a.recurrence.weights):
            a = a.shortened()
        require(a.is_rational and a.first >= 0)
        self.sequence: PRecursiveSequence = a

    def _walk(self, coefficients: Sequence[fmpq_poly], start: acb, end: acb, jet: Jet) -> Jet:
        balls, here = [*map(acb_poly, coefficients)], start
        while here is not end:
            local = [p(acb_poly([here, 1])) for p in balls]
            require(not local[-1][0].contains(0))
            length = abs(end - here)
            step = _longest_step(local[-1].coeffs(), end - here)
            there = end if not step < length else _short(here + (end - here) * step / length, step)
            weights = _recurrence_at(local)
            jet, here = _stepped(weights, jet, there - here, len(jet)), there
        return jet

    def value(self, z: acb, exact: fmpq | None) -> acb:
        """At a point where it converges. `exact` is that point, if it is rational."""
        a = self.sequence
        weights = [acb_poly(w) for w in a.recurrence.weights]
        first = [*map(acb, rational_values(a.terms(0, max(a.recurrence.regular, 1))))]
        reach = _longest_step([w[weights[0].degree()] for w in weights], z)
        if not reach < abs(z):
            return _stepped(weights, first, z, 1)[0]
        equation = d_finite.equation(self.node, THOROUGH).homogeneous()
        require(are_rational(equation))
        coefficients, end, local = [*map(fmpq_poly, equation)], z, None
        if exact is not None and not coefficients[-1](exact):
            local = _Frobenius(coefficients, exact)
            end = z * (1 - local.step)
        zeros = cast(list[tuple[acb, int]], coefficients[-1].complex_roots())
        corners = _corners([root for root, _ in zeros], end)
        reach = _longest_step([w[weights[0].degree()] for w in weights], corners[0])
        if reach < abs(corners[0]):
            corners.insert(0, _short(corners[0] * reach / abs(corners[0]), reach))
        jet = _stepped(weights, first, corners[0], len(coefficients) - 1)
        for start, stop in pairwise(corners):
            jet = self._walk(coefficients, start, stop, jet)
        if local is None:
            return jet[0]
        return local.limit([c * (-z * local.step) ** k for k, c in enumerate(jet)])


def _short(point: acb, step: arb) -> acb:
    """A nearby point with few bits, which makes the weights of the recurrence cheap."""
    unit = arb(2) ** int((step.mid().log() / arb(2).log()).mid().floor().unique_fmpz() - 8)  # type: ignore[operator]
    real, imag = ((part / unit + 0.5).mid().floor() * unit for part in (point.real, point.imag))
    return acb(real, imag)
