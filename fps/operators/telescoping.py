"""The recurrence of a sum over k, by creative telescoping: Zeilberger's algorithm.

It finds c0(n) F(n, k) + c1(n) F(n+1, k) + ... = G(n, k+1) - G(n, k). That is true of the values
only away from a few lines in the plane: the limits, the poles, and where a binomial changes its
case. For large n these cut the range into stretches that telescope and short windows that are added
up term by term. What is left is a sum of hypergeometric terms in n, whose own recurrence removes
it.

See Petkovšek, Wilf and Zeilberger, "A = B" (1996), chapter 6.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import lcm, prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import taylor_shift
from fps.kernels.rational_functions import RationalFunction
from fps.operators import hypergeometric, ore
from fps.operators.elimination import Span, over_one_denominator
from fps.operators.hypergeometric import HypergeometricSum
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import ONE
from fps.operators.summands import RING, UNIT, K, LatticeLine, N, Summand

# Orders are tried in turn. A window is added up term by term, in each residue class of n.
_HIGHEST_ORDER, _WIDEST_WINDOW, _MOST_CLASSES = 12, 200, 60


class Limit(NamedTuple):
    """floor(slope*n + offset)."""

    slope: fmpq
    offset: fmpq


def _by_k(p: fmpq_mpoly) -> list[fmpq_poly]:
    rows = [fmpq_poly() for _ in range(p.degrees()[0] + 1)]
    for (i, j), c in zip(p.monoms(), p.coeffs()):
        rows[i][j] = c
    return rows


def _in_n(p: fmpz_poly) -> fmpq_mpoly:
    return RING.from_dict({(0, j): c for j, c in enumerate(p.coeffs()) if c})


def _step(p: fmpq_mpoly, by: int) -> fmpq_mpoly:
    return p.compose(K + by, N)


def _distance(f: fmpq_mpoly, g: fmpq_mpoly) -> int | None:
    """The h >= 0 with f(k) = g(k + h), for factors as FLINT normalises them."""
    a, b = _by_k(f), _by_k(g)
    if len(a) != len(b) or len(a) < 2 or a[-1] != b[-1]:
        return None
    h = ((a[-2] - b[-2]) // (a[-1] * (len(a) - 1)))[0]
    return int(h.p) if h.q == 1 and h >= 0 and _step(g, int(h.p)) == f else None


def _gosper_form(u: fmpq_mpoly, v: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly, fmpq_mpoly]:
    """a, b, c with u/v = a/b * c(k+1)/c(k), where a(k) is coprime to every b(k + h)."""
    c, below = UNIT, [g for g, e in v.factor()[1] for _ in range(e)]
    for f in (f for f, e in u.factor()[1] for _ in range(e)):
        if near := [(h, i) for i, g in enumerate(below) if (h := _distance(f, g)) is not None]:
            h, i = min(near)
            require(h <= _WIDEST_WINDOW)
            u, v = u / f, v / (g := below.pop(i))
            c *= prod((_step(g, j) for j in range(h)), start=UNIT)
    return u, v, c


def _degree_bound(a: fmpq_mpoly, b: fmpq_mpoly, degree: int) -> int:
    """For X in a(k) X(k+1) - b(k) X(k) = a polynomial of this degree."""
    p, q = _by_k(a), _by_k(b)
    if len(p) != len(q) or p[-1] != q[-1]:
        return degree - max(len(p), len(q)) + 1
    special, rest = divmod(q[-2] - p[-2], p[-1]) if len(p) > 1 else (fmpq_poly(), fmpq_poly())
    whole = not rest and len(special) <= 1 and special[0].q == 1 and special[0] <= _WIDEST_WINDOW
    return max(degree - len(p) + 2, int(special[0].p) if whole else -1)


def _telescoper(f: Summand, order: int) -> tuple[list[fmpz_poly], Summand] | None:
    """The weights c, and G."""
    ratios, common = [f.ratio(j, 0) for j in range(order + 1)], UNIT
    for _, bottom in ratios:
        common *= bottom / common.gcd(bottom)
    u, v = f.ratio(0, 1)
    u, v = u * common, v * _step(common, 1)
    a, b, c = _gosper_form(u / (shared := u.gcd(v)), v / shared)
    b = _step(b, -1)
    sides = [c * f.top.compose(K, N + j) * p * (common / q) for j, (p, q) in enumerate(ratios)]
    count = max(_degree_bound(a, b, max(int(side.degrees()[0]) for side in sides)) + 1, 0)
    require(count <= _WIDEST_WINDOW)
    spend((count + order + 5) * (len(a) + len(b) + max(map(len, sides))) // 4)
    span, unknowns = Span(), [b * K**i - a * (K + 1) ** i for i in range(count)]
    for i, column in enumerate([*unknowns, *sides]):
        vector = over_one_denominator(map(RationalFunction, _by_k(column)))
        if (weights := span.append(vector, solve=i >= count)) is not None:
            solution = sum((_in_n(w) * K**j for j, w in enumerate(weights[:count])), 0 * UNIT)
            return weights[count:], Summand(b * solution, c * common * f.bottom, f.atoms)
    return None


def _singular_lines(g: Summand, order: int) -> Iterator[Limit]:
    """Lines k = slope*n + offset near which a sign changes or a denominator vanishes."""
    for form, _ in g.gammas():
        if form.by_k and form.offset.q == 1:
            for dn in (0, order):
                offset = form.offset - fmpq(1, 2) + form.by_n * dn
                yield Limit(fmpq(-form.by_n, form.by_k), -offset / form.by_k)
    for p, _ in g.bottom.factor()[1]:
        # An irreducible polynomial in one letter has no integer roots, unless it is linear.
        require(p.total_degree() == 1 or not all(p.degrees()))
        if p.total_degree() == 1 and p.degrees()[0]:
            rest, lead = _by_k(p)
            for dn in (0, order):
                yield Limit(-rest[1] / lead[0], -rest(dn) / lead[0])


def _boundary(
    f: Summand,
    g: Summand,
    weights: Sequence[fmpz_poly],
    limits: tuple[Limit, Limit],
    lines: Sequence[Limit],
    n: fmpq_poly,
) -> HypergeometricSum:
    """The sum of weights[j](n) S(n + j), where n runs through one residue class."""

    def place(line: Limit, dn: int = 0) -> tuple[fmpq, int]:
        return line.slope * n[1], int((line.slope * (n[0] + dn) + line.offset).floor())

    marks = defaultdict(list)
    ends = [(place(limits[0], j), place(limits[1], j)) for j in range(len(weights))]
    for slope, offset in [*map(place, lines), *(end for pair in ends for end in pair)]:
        marks[slope].append(offset)
    windows = [(slope, min(total) - 1, max(total)) for slope, total in sorted(marks.items())]
    apart = [(b[0] - a[0], fmpq(b[1] - a[2])) for a, b in zip(windows, windows[1:])]
    total = HypergeometricSum(
        {}, max([0, *(hypergeometric.positive_from(int(s.p), c) or 0 for s, c in apart)])
    )
    lowest, highest = ends[0][0][0], ends[0][1][0]
    for slope, first, last in windows:
        if not lowest <= slope <= highest:
            continue
        require(last - first <= _WIDEST_WINDOW)
        for j, weight in enumerate(weights):
            ks = (k for k in range(first, last + 1) if ends[j][0] <= (slope, k) <= ends[j][1])
            column = sum(
                (f.on(LatticeLine(n + j, fmpq_poly([k, slope]))) for k in ks), HypergeometricSum({})
            )
            total += column * hypergeometric.polynomial(fmpq_poly(weight)(n))
        if slope > lowest:
            total += g.on(LatticeLine(n, fmpq_poly([first, slope])))
        if slope < highest:
            total += g._replace(top=-g.top).on(LatticeLine(n, fmpq_poly([last + 1, slope])))
    return total


def recurrence_of_sum(f: Summand, first: Limit, last: Limit) -> RecurrenceOperator:
    """For the sum of f from k = first to last, which is 0 if that range is empty."""
    telescoped = next(filter(None, (_telescoper(f, r) for r in range(_HIGHEST_ORDER + 1))), None)
    if telescoped is None:
        raise NotApplicable
    weights, g = telescoped
    order = len(weights) - 1
    lines = list(_singular_lines(g, order))
    modulus = lcm(*(int(line.slope.q) for line in (first, last, *lines)))
    require(modulus <= _MOST_CLASSES)
    rests = [
        _boundary(f, g, weights, (first, last), lines, fmpq_poly([r, modulus]))
        for r in range(modulus)
    ]
    start = modulus * max(rest.start for rest in rests)
    parts = [
        ore.interlaced(rest.recurrence(), modulus, r) for r, rest in enumerate(rests) if rest.parts
    ]
    outer = ore.shifted(ore.lclm_of_all([*parts, RecurrenceOperator([ONE], start)]), -order)
    return ore.compose(
        outer, RecurrenceOperator([taylor_shift(w, -order) for w in weights[::-1]], start + order)
    )
