"""The recurrence of a sum over k, by creative telescoping: Zeilberger's algorithm.

It finds c0(n) F(n, k) + c1(n) F(n+1, k) + ... = G(n, k+1) - G(n, k). That is true of the values
only away from a few lines in the plane: the limits, the poles, and where a binomial changes its
case. For large n these cut the range into stretches that telescope and short windows that are added
up term by term. What is left has a recurrence of its own, which removes it. See Petkovšek, Wilf and
Zeilberger, "A = B" (1996), chapter 6.

F is a hypergeometric term times a P-recursive sequence b(k), which is 1 in the classical case. By
Lagrange's identity, u(k) b(k) telescopes if u is in the image of the adjoint of b's operator. For b
= 1 that condition is Gosper's equation. See Abramov and van Hoeij, "Integration of solutions of
linear functional equations" (1999).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import comb, lcm, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import horner, taylor_shift
from fps.checker.record import record
from fps.checker.sequences import Telescoping
from fps.kernels.rational_functions import RationalFunction
from fps.operators import bivariate, hypergeometric, ore
from fps.operators.bivariate import UNIT, K, by_k, degrees, shifted
from fps.operators.closure import RecursiveSequence, SequencePolynomial, SequenceTerm
from fps.operators.elimination import Span, over_one_denominator
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import (
    ONE,
    Polynomial,
    from_values,
    integer_value,
    over_the_field,
    simplest,
)
from fps.operators.summands import Exponential, LatticeLine, Summand
from fps.rings.parameters.poly import ParamPoly

# Orders are tried in turn. A window is added up term by term, in each residue class of n.
_HIGHEST_ORDER, _WIDEST_WINDOW, _MOST_CLASSES = 12, 200, 60


class Limit(NamedTuple):
    """floor(slope*n + offset)."""

    slope: fmpq
    offset: fmpq


class Telescoper(NamedTuple):
    """The weights c0, c1, ..., and G as the sum of certificate[s](n, k) b(k + s)."""

    weights: list[Polynomial]
    certificate: list[Summand]


def _distance(f: ParamPoly, g: ParamPoly) -> int | None:
    """The h >= 0 with f(k) = g(k + h), for factors as FLINT normalises them."""
    a, b = by_k(f), by_k(g)
    if len(a) != len(b) or len(a) < 2 or a[-1] != b[-1]:
        return None
    h = simplest(((a[-2] - b[-2]) // (a[-1] * (len(a) - 1)))[0])
    is_natural = isinstance(h, fmpq) and h.q == 1 and h >= 0
    return int(h.p) if is_natural and shifted(g, 0, int(h.p)) == f else None


def _gosper_form(u: ParamPoly, v: ParamPoly) -> tuple[ParamPoly, ParamPoly, ParamPoly]:
    """a, b, c with u/v = a/b * c(k+1)/c(k), where a(k) is coprime to every b(k + h)."""
    c, below = UNIT, [g for g, e in bivariate.factors(v) for _ in range(e)]
    for f in (f for f, e in bivariate.factors(u) for _ in range(e)):
        if near := [(h, i) for i, g in enumerate(below) if (h := _distance(f, g)) is not None]:
            h, i = min(near)
            require(h <= _WIDEST_WINDOW)
            u, v = u // f, v // (g := below.pop(i))
            c *= prod((shifted(g, 0, j) for j in range(h)), start=UNIT)
    return u, v, c


def _degree_bound(weights: Sequence[ParamPoly], degree: int) -> int:
    """For X in weights[0] X(k) + weights[1] X(k+1) + ... = a polynomial of this degree."""
    by_difference = [
        by_k(sum((comb(i, j) * w for i, w in enumerate(weights[j:], j)), 0 * UNIT))
        for j in range(len(weights))
    ]
    height = max(len(q) - 1 - j for j, q in enumerate(by_difference) if any(q))
    indicial, falling = 0 * UNIT, UNIT
    for j, q in enumerate(by_difference):
        indicial += falling * q[-1] if len(q) - 1 - j == height else 0
        falling *= K - j
    linear = (by_k(p) for p, _ in bivariate.factors(indicial) if degrees(p) == (0, 1))
    special = (integer_value(-rest[0] / lead[0]) for rest, lead in linear)
    return max([degree - height, *(d for d in special if d is not None and d <= _WIDEST_WINDOW)])


def _telescoper(f: Summand, operator: Sequence[ParamPoly], order: int) -> Telescoper | None:
    """`operator` has the weights of b(k), b(k+1), ..."""
    ratios, common = [f.ratio(j, 0) for j in range(order + 1)], UNIT
    for _, bottom in ratios:
        common *= bottom // bivariate.common_factor(common, bottom)
    u, v = f.ratio(0, 1)
    u, v = u * common, v * shifted(common, 0, 1)
    a, b, c = _gosper_form(u // (shared := bivariate.common_factor(u, v)), v // shared)
    # With a kernel H(k) whose ratio is a/b, F(n+j, k) is sides[j] H(k), and the unknown u(k-i) is
    # scales[i] X(k+1-i) H(k) for a polynomial X.
    sides = [c * shifted(f.top, j, 0) * p * (common // q) for j, (p, q) in enumerate(ratios)]
    r = len(operator) - 1
    scales = [
        prod((shifted(b if t < 0 else a, 0, t) for t in range(-i, r - i)), start=UNIT)
        for i in range(r + 1)
    ]
    adjoint = [shifted(weight, 0, -i) * scales[i] for i, weight in enumerate(operator)]
    count = max(_degree_bound(adjoint[::-1], max(degrees(side).in_k for side in sides)) + 1, 0)
    require(count <= _WIDEST_WINDOW)
    spend((count + order + 5) * sum(len(p.top) for p in (*adjoint, sides[-1])) // 4)
    span, images = Span(), adjoint
    for i in range(count + len(sides)):
        if i < count:
            column = sum(images[1:], images[0])
            images = [p * (K + 1 - lag) for lag, p in enumerate(images)]
        else:
            column = sides[i - count]
        vector = over_one_denominator(map(RationalFunction, by_k(column)))
        if (weights := span.append(vector, solve=i >= count)) is not None:
            x = horner([UNIT * w for w in weights[:count]], K, 0 * UNIT)
            us = [scale * shifted(x, 0, 1 - m) for m, scale in enumerate(scales)]
            tops = (
                sum((shifted(operator[s + m], 0, -m) * us[m] for m in range(1, r - s + 1)), 0 * x)
                for s in range(r)
            )
            bottom = c * common * f.bottom
            return Telescoper(weights[count:], [Summand(top, bottom, f.atoms) for top in tops])
    return None


def _singular_lines(g: Summand, order: int) -> Iterator[Limit]:
    """Lines k = slope*n + offset near which a sign changes or a denominator vanishes."""
    for form, _ in g.gammas():
        if form.by_k and integer_value(form.offset) is not None:
            for dn in (0, order):
                offset = form.offset - fmpq(1, 2) + form.by_n * dn
                yield Limit(fmpq(-form.by_n, form.by_k), -offset / form.by_k)
    for p, _ in bivariate.factors(g.bottom):
        if degrees(p).in_k and bivariate.total_degree(p) == 1:
            rest, lead = by_k(p)
            slope, offset = (simplest(-rest[i] / lead[0]) for i in (1, 0))
            require(isinstance(slope, fmpq))
            if isinstance(offset, fmpq):
                yield from (Limit(slope, offset + slope * dn) for dn in (0, order))
            else:
                require(integer_value(offset * slope.q) is None)
        else:
            # An irreducible polynomial in one letter has no integer roots, unless it is linear.
            require(not all(degrees(p)))


def _boundary(
    f: Summand,
    b: RecursiveSequence | None,
    telescoper: Telescoper,
    limits: tuple[Limit, Limit],
    lines: Sequence[Limit],
    n: fmpq_poly,
) -> SequencePolynomial:
    """The sum of weights[j](n) S(n + j), where n runs through one residue class."""

    def place(line: Limit, dn: int = 0) -> tuple[int, int]:
        return int((line.slope * n[1]).p), int((line.slope * (n[0] + dn) + line.offset).floor())

    def on_line(term: Summand, dn: int, slope: int, k: int, dk: int = 0) -> SequencePolynomial:
        """The term at n + dn and slope*n + k, times b at dk further on."""
        value = term.on(LatticeLine(n + dn, fmpq_poly([k, slope])))
        if b is None or not value.parts:
            return SequencePolynomial({(): value})
        if slope:
            require(slope > 0)
            return SequencePolynomial({(SequenceTerm(b, slope, k + dk),): value})
        return SequencePolynomial(
            {(): value * hypergeometric.polynomial(from_values([b.term(k + dk)]))}
        )

    weights, certificate = telescoper
    marks = defaultdict(list)
    ends = [(place(limits[0], j), place(limits[1], j)) for j in range(len(weights))]
    for slope, offset in [*map(place, lines), *(end for pair in ends for end in pair)]:
        marks[slope].append(offset)
    windows = [(slope, min(total) - 1, max(total)) for slope, total in sorted(marks.items())]
    apart = [(v[0] - u[0], fmpq(v[1] - u[2])) for u, v in zip(windows, windows[1:])]
    total = SequencePolynomial(
        {}, max([0, *(hypergeometric.positive_from(*d) or 0 for d in apart)])
    )
    lowest, highest = ends[0][0][0], ends[0][1][0]
    require(b is None or lowest >= 0)
    for slope, first, last in windows:
        if not lowest <= slope <= highest:
            continue
        require(last - first <= _WIDEST_WINDOW)
        for j, weight in enumerate(weights):
            ks = (k for k in range(first, last + 1) if ends[j][0] <= (slope, k) <= ends[j][1])
            column = sum((on_line(f, j, slope, k) for k in ks), SequencePolynomial({}))
            scale = hypergeometric.polynomial(over_the_field(weight)(n))
            total += column * SequencePolynomial({(): scale})
        for s, g in enumerate(certificate):
            if slope > lowest:
                total += on_line(g, 0, slope, first, s)
            if slope < highest:
                total += on_line(g._replace(top=-g.top), 0, slope, last + 1, s)
    return total


def _step(
    f: Summand, operator: Sequence[ParamPoly], telescoper: Telescoper, b: RecursiveSequence | None
) -> Telescoping:
    powers = [
        (atom.base, e * atom.exponent.by_n, e * atom.exponent.by_k)
        for atom, e in f.atoms
        if isinstance(atom, Exponential)
    ]
    return Telescoping(
        f.top,
        f.bottom,
        [(*form, e) for form, e in f.gammas()],
        powers,
        operator,
        telescoper.weights,
        [(g.top, g.bottom) for g in telescoper.certificate],
        f.formula_of_atoms(),
        b.formula() if b else None,
    )


def recurrence_of_sum(
    f: Summand, first: Limit, last: Limit, b: RecursiveSequence | None = None
) -> RecurrenceOperator:
    """For the sum of f, or of f times b(k), from k = first to last. An empty sum is 0."""
    own = b.recurrence if b else RecurrenceOperator([ONE, -ONE], 0)
    if not own.order:
        own = ore.compose(RecurrenceOperator([ONE, -ONE], own.start), own)
    operator = [bivariate.in_k(taylor_shift(weight, own.order)) for weight in own.weights[::-1]]
    found = (_telescoper(f, operator, order) for order in range(_HIGHEST_ORDER + 1))
    if (telescoper := next(filter(None, found), None)) is None:
        raise NotApplicable
    record(lambda: _step(f, operator, telescoper, b))
    order = len(telescoper.weights) - 1
    lines = list(_singular_lines(telescoper.certificate[0], order))
    lines += [Limit(fmpq(), fmpq(own.start - own.order))] * bool(b)
    modulus = lcm(*(int(line.slope.q) for line in (first, last, *lines)))
    require(modulus <= _MOST_CLASSES)
    rests = [
        _boundary(f, b, telescoper, (first, last), lines, fmpq_poly([r, modulus]))
        for r in range(modulus)
    ]
    start = modulus * max(rest.start for rest in rests)
    parts = [
        ore.interlaced(rest.recurrence(), modulus, r) for r, rest in enumerate(rests) if rest.parts
    ]
    outer = ore.shifted(ore.lclm_of_all([*parts, RecurrenceOperator([ONE], start)]), -order)
    inner = [taylor_shift(weight, -order) for weight in telescoper.weights[::-1]]
    return ore.compose(outer, RecurrenceOperator(inner, start + order))
