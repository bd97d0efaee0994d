"""A closed form for T(n,k) that is a hypergeometric term in both indices.

The ratios of neighbouring entries are guessed as rational functions. By the theorem of Ore and
Sato, such a term is a rational function times powers and factorials of linear forms, which the
linear factors of the ratios show. The guess is proved if its rows, summed by creative telescoping,
have the triangle's generating function. See Abramov and Petkovšek, "On the structure of
multivariate hypergeometric terms" (2002).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import product
from math import gcd, lcm, prod
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz_mat, nmod_mat

from fps.basics.budget import MILLION, NotApplicable, budget, failure, require, spend
from fps.basics.numbers import factorial
from fps.errors import DomainError, FPSError
from fps.expressions.domains import RationalDomain
from fps.expressions.simplify import call, congruent, multiply, power
from fps.expressions.tree import ONE, ZERO, Expr, K, N
from fps.notation.reader import parse
from fps.series.core import Series
from fps.series.making import named, polynomial
from fps.series.printing import show
from fps.triangles.statements import (
    BY_K,
    BY_N,
    UNIT,
    RowTable,
    TriangleRelation,
    entry_of,
    expanded,
    factors,
    rule,
)

Place: TypeAlias = tuple[int, int]
Quotient: TypeAlias = tuple[fmpq_mpoly, fmpq_mpoly]

# It is guessed from the rows between the first two numbers, and confirmed up to the third.
_FIRST_ROW, _SEARCHED_ROWS, _ROWS = 8, 26, 36
# The highest degree of a ratio, and the equations that it needs beyond its unknowns.
_HIGHEST_DEGREE, _SPARE = 7, 12
# The largest gap between the nonzero entries of a row, and the largest d in (d n)! or floor(n/d).
_LARGEST_STEP = 6
# A rank modulo this prime screens each degree.
_PRIME = 2**61 - 1


class _Factor(NamedTuple):
    """top!, or the binomial of top and bottom, to a power."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly | None
    exponent: int

    def factorials(self) -> list[tuple[fmpq_mpoly, int]]:
        lower = [] if self.bottom is None else [self.bottom, self.top - self.bottom]
        return [(self.top, self.exponent), *((form, -self.exponent) for form in lower)]

    def neighbours(self) -> Iterator[_Factor]:
        steps = [(1, 0)] if self.bottom is None else [(1, 0), (0, 1), (1, 1), (2, 1)]
        for (u, v), sign in product(steps, (1, -1)):
            bottom = None if self.bottom is None else self.bottom + v * sign
            yield _Factor(self.top + u * sign, bottom, self.exponent)


def _lowest(top: fmpq_mpoly, bottom: fmpq_mpoly) -> Quotient:
    common = top.gcd(bottom)
    return top / common, bottom / common


def _rational_function(values: Mapping[Place, fmpq]) -> Quotient:
    """The one of least degree that takes these values."""
    for degree in range(_HIGHEST_DEGREE + 1):
        powers = [(a, total - a) for total in range(degree + 1) for a in range(total + 1)]
        require(len(values) >= 2 * len(powers) + _SPARE)
        spend(len(values) * len(powers) * (1 + max(c.height_bits() for c in values.values()) // 64))
        rows = [
            [side * n**a * k**b for side in (c.q, -c.p) for a, b in powers]
            for (n, k), c in values.items()
        ]
        if nmod_mat(rows, _PRIME).rank() < 2 * len(powers):
            basis, nullity = fmpz_mat(rows).nullspace()
            require(nullity)
            terms = [basis[i, 0] * BY_N**a * BY_K**b for i, (a, b) in enumerate(2 * powers)]
            return _lowest(sum(terms[: len(powers)], 0 * UNIT), sum(terms[len(powers) :], 0 * UNIT))
    raise NotApplicable


def _factorials(ratios: list[Quotient], centre: Place) -> list[tuple[fmpq_mpoly, int]]:
    """Those whose ratios have the same linear factors, up to shifts. Each is large at the
    centre."""
    counts: dict[Place, Counter[fmpq]] = {}
    for axis, ratio in enumerate(ratios):
        for side, sign in zip(ratio, (1, -1)):
            for f, e in (pair for pair in side.factor()[1] if pair[0].total_degree() == 1):
                f /= gcd(int(f[1, 0].p), int(f[0, 1].p)) * (1 if f(*map(fmpq, centre)) > 0 else -1)
                slopes = int(f[1, 0].p), int(f[0, 1].p)
                if slopes[axis] and (axis == 0 or not slopes[0]):
                    offset = f[0, 0] - f[0, 0].floor()
                    counts.setdefault(slopes, Counter())[offset] += sign * int(e)
    found = []
    for (a, b), count in counts.items():
        # By Gauss's multiplication formula, (d t)! has a factor in each class i/d.
        for d in range(_LARGEST_STEP, 0, -1):
            if e := count[fmpq(1, d) if d > 1 else fmpq()]:
                require(e % (a or b) == 0)
                count.subtract({fmpq(i, d): e for i in range(d)})
                found.append((d * (a * BY_N + b * BY_K), e // (a or b)))
        require(not any(count.values()))
    return found


def _with_binomials(factorials: list[tuple[fmpq_mpoly, int]]) -> list[_Factor]:
    forms, left = [form for form, _ in factorials], [e for _, e in factorials]
    atoms = []
    for (i, top), (j, bottom) in product(
        enumerate(forms), sorted(enumerate(forms), key=lambda p: len(p[1]))
    ):
        if top - bottom in forms:
            places, sign = (j, forms.index(top - bottom)), 1 if left[i] > 0 else -1
            while left[i] * sign > 0 and all(left[p] * sign <= -places.count(p) for p in places):
                for place, step in ((i, -sign), (places[0], sign), (places[1], sign)):
                    left[place] += step
                atoms.append(_Factor(top, bottom, sign))
    return atoms + [
        _Factor(form, None, 1 if e > 0 else -1)
        for form, e in zip(forms, left)
        for _ in range(abs(e))
    ]


def _shifted(rest: Quotient, old: _Factor, new: _Factor) -> Quotient:
    """The rational factor that makes up for a change of the atom."""
    sides = list(rest)
    for (before, e), (after, _) in zip(old.factorials(), new.factorials()):
        gap = int((after - before)[0, 0].p)
        between = prod((before + i for i in range(min(gap, 0) + 1, max(gap, 0) + 1)), start=UNIT)
        sides[gap * e > 0] *= between ** abs(e)
    return _lowest(*sides)


class _GuessedTerm:
    """The nonzero entries lie where j = (k - slope*n - residue)/modulus is whole, and the term is
    sought in n and j."""

    def __init__(self, table: RowTable) -> None:
        self.table = table
        rows = range(_FIRST_ROW, _SEARCHED_ROWS)
        places = [(n, k) for n in rows for k, c in enumerate(table[n]) if c]
        require(places)
        m, slope = next(
            (m, slope)
            for m in range(_LARGEST_STEP, 0, -1)
            for slope in range(m)
            if len({(k - slope * n) % m for n, k in places}) == 1
        )
        residue = (places[0][1] - slope * places[0][0]) % m
        self.j = (BY_K - slope * BY_N - residue) / m
        self.condition = (
            congruent(
                expanded(slope * BY_N - BY_K if slope else BY_K),
                m,
                (-residue if slope else residue) % m,
            )
            if m > 1
            else ONE
        )
        values = {(n, (k - slope * n - residue) // m): table[n][k] for n, k in places}
        ratios = [
            _rational_function(
                {
                    (n, j): values[n + u, j + v] / c
                    for (n, j), c in values.items()
                    if (n + u, j + v) in values
                }
            )
            for u, v in ((1, 0), (0, 1))
        ]
        self.unknowns = sum(len(p) for ratio in ratios for p in ratio)
        last = sorted(place for place in values if place[0] == max(values)[0])
        found = _factorials(ratios, last[len(last) // 2])
        self.bases = [
            top.leading_coefficient()
            / bottom.leading_coefficient()
            / prod(
                (form.leading_coefficient() ** (int(form[step].p) * e) for form, e in found),
                start=fmpq(1),
            )
            for (top, bottom), step in zip(ratios, ((1, 0), (0, 1)))
        ]
        rest = {}
        for (n, j), c in values.items():
            if min((sizes := [int(form(fmpq(n), fmpq(j)).p) for form, _ in found]), default=0) >= 0:
                size = prod(
                    (fmpq(factorial(s)) ** e for s, (_, e) in zip(sizes, found)), start=fmpq(1)
                )
                rest[n, j] = c / (size * self.bases[0] ** n * self.bases[1] ** j)
        self.atoms, self.rest = _with_binomials(found), _rational_function(rest)

    def _linear(self, form: fmpq_mpoly) -> Expr:
        form = form.compose(BY_N, self.j)
        scale = lcm(*(int(c.q) for c in form.coeffs()))
        return multiply(fmpq(1, scale), expanded(form * scale))

    def formula(self, atoms: list[_Factor], rest: Quotient) -> Expr:
        top, bottom = (factors(p.compose(BY_N, self.j)) for p in rest)
        parts = [*top]
        for atom in atoms:
            forms = [self._linear(form) for form in atom[:2] if isinstance(form, fmpq_mpoly)]
            parts.append(
                power(call("binomial" if forms[1:] else "factorial", *forms), atom.exponent)
            )
        exponents: dict[int, fmpq_mpoly] = {}
        for base, index in zip(self.bases, (BY_N, BY_K)):
            primes: list[tuple[Any, int]] = [
                (p, e * s) for c, s in ((base.p, 1), (base.q, -1)) for p, e in c.factor_smooth(16)
            ]
            for p, e in [*primes, *[(-1, 1)] * (base < 0)]:
                exponents[int(p)] = exponents.get(int(p), 0 * UNIT) + e * index
        powers = [power(p, self._linear(e)) for p, e in sorted(exponents.items())]
        if -1 in exponents and all(c < 0 for c in exponents[-1].compose(BY_N, self.j).coeffs()[:1]):
            powers[0] = power(-1, self._linear(-exponents[-1]))
        return multiply(self.condition, *powers, *parts, *(power(u, -1) for u in bottom))

    def failures(self, formula: Expr, rows: range) -> Iterator[Place]:
        value = RationalDomain().compile(formula)
        for n in rows:
            for k in range(max(len(self.table[n]), n + 1)):
                try:
                    if value({N: fmpq(n), K: fmpq(k)}) == entry_of(self.table, n, k):
                        continue
                except DomainError:
                    pass
                yield n, k

    def best(self) -> Expr:
        """The arguments are shifted for as long as the formula holds more widely, or gets
        shorter."""

        def cost(candidate: tuple[list[_Factor], Quotient]) -> tuple[int, int, int]:
            formula = self.formula(*candidate)
            late = self.failures(formula, range(_FIRST_ROW, _FIRST_ROW + 2))
            wrong = sum(bool(entry_of(self.table, n, k)) for n, k in late)
            size = sum(int(p.total_degree()) for p in candidate[1])
            return wrong, size + len([*self.failures(formula, range(3))]), len(show(formula))

        least = cost(current := (self.atoms, self.rest))
        while True:
            atoms, rest = current
            near = [
                ([*atoms[:i], other, *atoms[i + 1 :]], _shifted(rest, atom, other))
                for i, atom in enumerate(atoms)
                for other in atom.neighbours()
            ]
            costs = [*map(cost, near)]
            if min(costs, default=least) >= least:
                return self.formula(*current)
            least, current = min(costs), near[costs.index(min(costs))]


def _line(ends: Mapping[int, int]) -> Expr:
    """floor((a n + b)/d) through these points."""
    n = min(ends)
    for d in range(1, _LARGEST_STEP + 1):
        a = ends.get(n + d, 0) - ends[n]
        for b in range(ends[n] * d - a * n, (ends[n] + 1) * d - a * n):
            if all((a * m + b) // d == k for m, k in ends.items()):
                top = expanded(a * BY_N + b)
                return top if d == 1 else call("floor", multiply(fmpq(1, d), top))
    raise NotApplicable


def _range(guess: _GuessedTerm, formula: Expr) -> tuple[int, list[Expr]]:
    """The first row for which it holds, and the ends of k. Those are the usual ones if they can
    be."""
    table, rows = guess.table, range(_FIRST_ROW, _ROWS)
    failures = [*guess.failures(formula, range(_ROWS))]
    late = [(n, k) for n, k in failures if n in rows]
    require(not any(entry_of(table, n, k) for n, k in late))
    columns = {n: [k for k, c in enumerate(table[n]) if c] for n in rows if any(table[n])}
    ends: list[Expr] = [ZERO, N]
    if any(k < columns[n][0] for n, k in late if n in columns):
        ends[0] = _line({n: ks[0] for n, ks in columns.items()})
    if any(ks[-1] > n or any(m == n and k > ks[-1] for m, k in late) for n, ks in columns.items()):
        ends[1] = _line({n: ks[-1] for n, ks in columns.items()})
    value = RationalDomain().compile(formula)

    def holds(n: int) -> bool:
        low, high = (int(RationalDomain().value(end, {N: fmpq(n)}).p) for end in ends)
        with suppress(DomainError):
            given = {k: value({N: fmpq(n), K: fmpq(k)}) for k in range(low, high + 1)}
            places = {*given, *range(len(table[n]))}
            return all(given.get(k, 0) == entry_of(table, n, k) for k in places)
        return False

    start = next((n + 1 for n in reversed(range(_ROWS)) if not holds(n)), 0)
    require(start <= _FIRST_ROW)
    return start, ends


def _is_proved(
    formula: Expr, start: int, ends: list[Expr], f: Series, letter: str, egf: bool
) -> bool:
    """It gives up if the formula is shown to be false."""
    rows = f"Sum_{{k={show(ends[0])}..{show(ends[1])}}} ({show(formula)})*y^k{'/n!' * egf}"
    with suppress(FPSError):
        tail = parse(f"a(n) = {rows} for n >= {start}")
        f = f if letter == "y" else f.subs(**{letter: named("y")})
        require(f - polynomial(f.coefficients(start)) == tail)
        return True
    return False


def find(
    table_of: Callable[[int], RowTable], f: Series, letter: str, egf: bool
) -> TriangleRelation:
    """`table_of` gives so many rows. f is their generating function, whose parameter is
    `letter`."""
    with budget(20 * MILLION) as work, suppress(NotApplicable):
        require(f.order is None or f.order >= _ROWS)
        guess = _GuessedTerm(table := table_of(_ROWS))
        start, ends = _range(guess, formula := guess.best())
        is_proved = _is_proved(formula, start, ends, f, letter, egf)
        fixed = guess.unknowns + sum(map(len, table[:start]))
        return rule(formula, start, ends, table, None if is_proved else fixed)
    raise failure(
        work,
        "a closed form for T(n,k)",
        "fps could not find a closed form for T(n,k), though there may be one. It looks for a "
        "product of powers, factorials and a rational function.",
    )
