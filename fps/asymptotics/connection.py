"""D-finite series: the formal solutions of the recurrence, and their connection constants.

The sequence is a combination of the formal solutions, and far terms give the weights numerically.
That can show a weight to be nonzero, but never to be zero. So the terms are taken further until the
largest solution shows. If it never does, the law is derived only if the formula rules that out.
"""

from collections.abc import Callable, Iterable, Iterator
from collections.abc import Sequence as Listing
from contextlib import suppress
from functools import partial
from math import gcd, lcm
from typing import NamedTuple

from flint import acb, acb_mat, arb, fmpq, fmpq_poly, fmpz_poly

from fps.asymptotics import classes, formal_solutions, poles
from fps.asymptotics.ball_numbers import BITS, Num, gamma, num, roots, unnamed, widened
from fps.asymptotics.classes import Piece, class_laws
from fps.asymptotics.components import (
    AsymptoticComponent,
    Scale,
    components_of,
    first_scale,
    largest_scale,
    with_conjugates,
)
from fps.asymptotics.identification import LEAST_BITS
from fps.asymptotics.log_puiseux import LogPuiseuxSeries
from fps.asymptotics.stirling import leading_key
from fps.asymptotics.term_balls import size_near
from fps.basics.budget import MILLION, BudgetExceeded, NotApplicable, budget, require, spend
from fps.basics.flint_state import at_precision
from fps.basics.generic import taylor_shift
from fps.closed_forms.from_operators import as_quotient
from fps.engine.relations.attempts import optional
from fps.engine.relations.from_recurrences import MOST_INITIAL
from fps.engine.relations.p_recursive import PRecursiveSequence
from fps.operators import ore
from fps.operators.polynomials import past_roots

# The constants are first fitted near this index, and then at four times as much, and so on.
_FIRST_END = 1200

# Gaps that are coprime to this meet every residue class, for all periods up to 7.
_COMMON_PERIODS = 420
# A second run is scaled by this odd number, so that it rounds differently.
_SCALE = 1009
# A solution that falls behind by e^_NEGLIGIBLE over the stretch does not disturb the fit, and one
# that is e^_INVISIBLE below the terms cannot be seen in them.
_NEGLIGIBLE, _INVISIBLE = 60, 200
# With so many correct bits a constant is not 0, and with the second it has ten digits to show.
_NONZERO_BITS, _ENOUGH_BITS = 8, 36
# Guards against a large linear system, and against an exact constant with large factorials.
_MOST_SOLUTIONS, _LATEST_START = 60, 1000
# The formal solutions get so many further terms, which make the fitted constants more accurate.
_EXTRA_DEPTH = 5
# For a constant that is to be identified, they get so many, and are fitted as far out as this.
# The error is then about depth!/n^depth at a third of that index, which is 10^-68.
_SHARP_DEPTH, _SHARP_END = 24, 19_200


Hints = Callable[[], Iterable[Listing[AsymptoticComponent]]]


class _Connected(NamedTuple):
    """`certain` says that no larger solution is left open."""

    components: list[AsymptoticComponent]
    certain: bool


def far_terms(a: PRecursiveSequence, end: int = _FIRST_END) -> Iterator[list[arb]]:
    """Ever more terms, by the recurrence in floating point, for as long as the budget lasts.

    Two runs that round differently show how many bits are right.
    """
    end, bits = max(end, 4 * a.recurrence.regular), 2 * BITS
    while True:
        first, second = (
            at_precision(partial(_run, a, end, scale, bits), bits) for scale in (1, _SCALE)
        )
        width = 2 * a.recurrence.order + 8
        errors = [u - v / _SCALE for u, v in zip(first[-width:], second[-width:])]
        if size_near(errors, width, width) > size_near(first, end, width) - BITS / 2:
            bits *= 4
            continue
        yield first
        end *= 4


def _run(a: PRecursiveSequence, end: int, scale: int, bits: int) -> list[arb]:
    """The terms below `end`, times `scale`."""
    (lead, *rest), start = a.recurrence.weights, max(a.recurrence.regular, a.recurrence.order)
    lags = [(-lag, -weight) for lag, weight in enumerate(rest, 1) if weight]
    spend(end * (len(lags) + 1) * (1 + bits // 4000))
    terms = [arb(a.term(n) * scale).mid() for n in range(start)]
    for n in range(start, end):
        terms.append((sum([terms[lag] * weight(n) for lag, weight in lags], arb()) / lead(n)).mid())
    return terms


def _hypergeometric_constant(a: PRecursiveSequence, weights: Listing[fmpz_poly], z: Num) -> Num:
    """The exact constant at order 1, where a term is z^n times a quotient of gamma functions."""
    roots = [fmpq_poly(weight).roots() for weight in weights]
    require(all(sum(e for _, e in side) == w.degree() for side, w in zip(roots, weights)))
    past = (int(root.floor()) + 1 for side in roots for root, _ in side)
    n = max(a.recurrence.regular, 0, *past)
    require(n < _LATEST_START)
    constant: Num = z**-n * a.term(n)
    for side, sign in zip(roots, (-1, 1)):
        for root, e in side:
            constant *= gamma(n - root) ** (sign * int(e))
    return constant


def _constants(basis: Listing[AsymptoticComponent], values: Listing[arb], end: int) -> list[acb]:
    """The solutions' weights, fitted to terms from end/2 to `end` in all residue classes."""
    size = len(basis)
    gap = next(k for k in range(max(end // 2 // size, 1), 0, -1) if gcd(k, _COMMON_PERIODS) == 1)
    places = [end - 1 - i * gap for i in range(size)]
    rows = [[component.value(n).mid() for component in basis] for n in places]
    columns = [
        max(abs(row[j] / max(map(abs, row), key=arb.mid)).mid() for row in rows)
        for j in range(size)
    ]
    scales = [max(abs(entry).mid() for entry in row) for row in rows]
    matrix = acb_mat(
        [[entry / (s * c) for entry, c in zip(row, columns)] for row, s in zip(rows, scales)]
    )
    sides = acb_mat([[values[n] / s] for n, s in zip(places, scales)])
    try:
        solution = matrix.solve(sides, algorithm="approx")
    except ZeroDivisionError:
        raise NotApplicable from None
    return [solution[j, 0].mid() / columns[j] for j in range(size)]


class _Growth(NamedTuple):
    """So many solutions grow as n!^s z^n, where z is a root of the polynomial."""

    s: fmpq
    z: Num
    polynomial: fmpz_poly
    multiplicity: int

    def exceeds(self, scale: Scale) -> bool:
        s, modulus = scale.factorial, scale.modulus.ball.real
        return self.s > s or (self.s == s and bool(abs(self.z.ball) > modulus))


class _Connection:
    def __init__(self, a: PRecursiveSequence, depth: int, exact: bool = True) -> None:
        self.order, self.depth = a.recurrence.order, depth
        self.weights = [taylor_shift(weight, self.order) for weight in a.recurrence.weights[::-1]]
        self.growths = [
            _Growth(s, z if exact else Num(z.ball), p, times)
            for s, p, times in formal_solutions.growths(self.weights)
            for z in roots(p)
            if not z.ball.imag < 0
        ]
        self._solutions: dict[Num, list[AsymptoticComponent]] = {}

    def solutions(self, growth: _Growth) -> list[AsymptoticComponent]:
        s, z, p, times = growth
        if z not in self._solutions:
            solutions = formal_solutions.Solutions(self.weights, s, z, times, self.depth)
            basis = components_of(solutions, z, p)
            require(len(basis) == times)
            self._solutions[z] = with_conjugates([each._replace(factorial=s) for each in basis])
        return self._solutions[z]

    def fitted(
        self, values: Listing[arb]
    ) -> tuple[list[AsymptoticComponent], list[AsymptoticComponent]]:
        """Of the solutions that grow about as these terms do: those that are present, with their
        weights, and those whose weights cannot be told from 0."""
        end, width = len(values), 2 * self.order + 8
        size = size_near(values, end, width)
        rise = size - size_near(values, end // 2, width)

        def predicted(growth: _Growth) -> float:
            factorials = growth.s * (arb(end).lgamma() - arb(end // 2).lgamma())
            return float(factorials + (end - end // 2) * abs(growth.z.ball).log())

        best = min(map(predicted, self.growths), key=lambda each: abs(each - rise))
        near = [
            g for g in self.growths if abs(predicted(g) - best) < _NEGLIGIBLE + abs(best - rise)
        ]
        basis = [component for growth in near for component in self.solutions(growth)]
        require(0 < len(basis) <= _MOST_SOLUTIONS)
        present, unseen = [], []
        late, early = (_constants(basis, values, stop) for stop in (end, end * 2 // 3))
        for component, c, other in zip(basis, late, early):
            ball = widened(c, 2 * abs(c - other) + abs(c) * arb(2) ** -270)
            accurate = ball.rel_accuracy_bits() > _NONZERO_BITS
            if accurate and abs(c * component.value(end - 1)) > arb(size - _INVISIBLE).exp():
                constant = unnamed(acb(ball.real) if ball.imag.contains(0) else ball)
                present.append(component.scaled(constant))
            else:
                unseen.append(component)
        return present, unseen

    def leads(
        self, top: Scale, unseen: Listing[AsymptoticComponent], converges: Callable[[arb], bool]
    ) -> bool:
        """Whether every solution that is larger than this scale is known to be absent."""
        larger = [growth for growth in self.growths if growth.exceeds(top)]
        rivals = [scale for scale in map(first_scale, unseen) if scale.compare(top) > 0]
        if not all(
            any(g.s == s.factorial and abs(g.z.ball).overlaps(s.modulus.ball.real) for g in larger)
            for s in rivals
        ):
            return False
        if not larger or min(growth.s for growth in larger) < 0:
            return not larger
        # Any disc of convergence rules out factorials, and a large enough one a geometric solution.
        radii = [(1.001 / abs(growth.z.ball)).upper() for growth in larger if growth.s == 0]
        return converges(max(radii, default=arb(2) ** -20 / (1 + top.modulus.ball.real.upper())))


def _with_constant_of(
    component: AsymptoticComponent, others: Listing[AsymptoticComponent]
) -> AsymptoticComponent:
    """With the constant that the same term has in one of the others, if there is such a term."""
    key, terms = leading_key(component.series), component.series.terms
    for other in others:
        same = other.factorial == component.factorial and not other.pattern
        same = same and other.base.ball.overlaps(component.base.ball)
        if same and not (other.head + component.head.scaled(-1)).terms:
            if (c := other.series.terms.get(key)) and c.ball.overlaps(terms[key].ball):
                ratios = {k: each / terms[key] for k, each in terms.items()} | {key: num(1)}
                series = LogPuiseuxSeries(ratios, component.series.order).scaled(c)
                return component._replace(series=series)
    return component


def _constant(component: AsymptoticComponent) -> Num:
    return component.series.terms[leading_key(component.series)]


def _sharpened(
    a: PRecursiveSequence, present: list[AsymptoticComponent], known: Hints
) -> list[AsymptoticComponent]:
    """With exact constants where another method derives them, and else with many more digits."""
    top = largest_scale(map(first_scale, present))
    for others in known():
        exact = [each for each in others if each.series.terms and _constant(each).shown()]
        present = [_with_constant_of(each, exact) for each in present]
        leading = [_constant(each) for each in present if not first_scale(each).compare(top)]
        if all(c.shown() for c in leading):
            return present
    with budget(3 * MILLION, essential=False), suppress(NotApplicable):
        require(any(_constant(each).is_real for each in present))
        sharp = _Connection(a, _SHARP_DEPTH, exact=False).fitted(next(far_terms(a, _SHARP_END)))[0]
        better = [
            each._replace(series=LogPuiseuxSeries({key: unnamed(acb(c.ball.real))}))
            for each in sharp
            for key, c in [(leading_key(each.series), _constant(each))]
            if c.is_real and c.ball.rel_accuracy_bits() > LEAST_BITS
        ]
        present = [
            each if _constant(each).shown() else _with_constant_of(each, better) for each in present
        ]
    return present


def _connected(
    a: PRecursiveSequence,
    count: int,
    converges: Callable[[arb], bool],
    known: Hints = list,
) -> _Connected:
    require(a.recurrence.order)
    connection = _Connection(a, count + _EXTRA_DEPTH)
    if a.recurrence.order == 1:
        (growth,) = connection.growths
        if exact := optional(lambda: _hypergeometric_constant(a, connection.weights, growth.z)):
            (component,) = connection.solutions(growth)
            return _Connected([component.scaled(exact)], True)
    best: _Connected | None = None
    # Running out of work here leaves an estimate, which more effort might improve on.
    with budget(2 * MILLION), suppress(BudgetExceeded):
        for values in far_terms(a):
            present, unseen = connection.fitted(values)
            if not present:
                continue
            top = largest_scale(map(first_scale, present))
            # A smaller solution that may be present ends the known terms at its own size.
            remainders = [
                component._replace(series=LogPuiseuxSeries({}, component.series.start))
                for component in unseen
                if first_scale(component).compare(top) < 0
            ]
            best = _Connected(present + remainders, connection.leads(top, unseen, converges))
            # A solution that has only just come to the fore has few digits yet.
            leading = (each.lead for each in present if not first_scale(each).compare(top))
            digits = (c.ball.rel_accuracy_bits() for c in leading)
            if best.certain and max(digits) > _ENOUGH_BITS:
                break
    if best is None:
        raise NotApplicable
    present = [each for each in best.components if each.series.terms]
    remainders = [each for each in best.components if not each.series.terms]
    return best._replace(components=_sharpened(a, present, known) + remainders)


def _in_class(a: PRecursiveSequence, residue: int, modulus: int) -> PRecursiveSequence | None:
    """The sequence with its other terms made 0. None if nothing is left but some first terms."""
    section = a.section(modulus, residue).shortened()
    recurrence = section.recurrence
    # Where the last weight is 0, a term may drop out for good.
    stop = past_roots(recurrence.weights[-1], recurrence.regular)
    require(stop - section.lowest <= MOST_INITIAL)
    if not any(section.terms(stop - recurrence.order, stop)):
        return None
    recurrence = ore.interlaced(recurrence, modulus, residue)
    return PRecursiveSequence(
        recurrence, lambda n: a.term(n) * (n % modulus == residue), a.first, a.lowest
    )


def pieces(
    a: PRecursiveSequence,
    count: int,
    converges: Callable[[arb], bool],
    known: Hints,
) -> tuple[list[Piece], bool]:
    """The expansion, and whether all larger solutions are ruled out.

    `converges` says whether the formula shows that the series does on a disc of some radius.
    `known` gives first terms that other methods derive, for the sake of their exact constants.
    """
    components, certain = _connected(a, count, converges, known)
    parts = class_laws([Piece(components)], 1)
    if all(part.known for part in parts):
        return [Piece(components)], certain
    # The largest solutions cancel in some class, so each class is taken by its own recurrence.
    period, by_class = lcm(*(part.modulus for part in parts)), []
    kept = {r: own for r in range(period) if (own := _in_class(a, r, period))}
    if all(classes.at(parts, r).known for r in kept):
        return [Piece(components, tuple(r in kept for r in range(period)))], certain
    for r, own in kept.items():
        try:
            components, sure = poles.components(*as_quotient(own)), True
        except NotApplicable:
            components, sure = _connected(own, count, converges)
        by_class.append(Piece(components, tuple(n == r for n in range(period))))
        certain &= sure
    return by_class, certain
