"""The differential equation of the constant term of a rational function.

The function is expanded as an iterated Laurent series, in which x is far smaller than the first
letter, that is far smaller than the second, and so on. A letter is taken out by partial fractions
if each factor of the denominator has only small or only large roots in it. For the letters that
are left, creative telescoping finds a combination of derivatives in x that is a sum of terms
z d/dz C, which have no constant term. See Bostan, Lairez and Salvy, "Multiple binomial sums"
(2017).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from operator import add, mul
from typing import Any, TypeAlias

from flint import fmpq_mpoly, fmpq_poly

from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import horner
from fps.checker.fractions import NOUGHT, in_letter, letter
from fps.checker.functions import ConstantTerm
from fps.checker.record import record
from fps.operators.differential import LinearODE
from fps.operators.elimination import sparse_dependence
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import ONE, coprime
from fps.rings.parameters.poly import ParamPoly, context

# The exponents of the letters.
_Point: TypeAlias = tuple[int, ...]

# Orders are tried in turn, until the linear system has more unknowns than could be solved for.
_HIGHEST_ORDER, _MOST_UNKNOWNS, _MOST_LETTERS = 24, 1500, 3

# The numbers in Euclid's algorithm swell too far at a pole of a higher order.
_HIGHEST_POLE = 40

_X = fmpq_poly([0, 1])


def _factors(p: fmpq_mpoly) -> list[tuple[fmpq_mpoly, int]]:
    spend(50 + 10 * len(p))
    return [(factor, int(e)) for factor, e in p.factor()[1]]


def _inverse(p: ParamPoly, modulus: ParamPoly) -> ParamPoly:
    """By Euclid's algorithm."""
    (a, u), (b, v) = (modulus, NOUGHT), (divmod(p, modulus)[1], NOUGHT + 1)
    while len(b) > 1:
        quotient, rest = divmod(a, b)
        (a, u), (b, v) = (b, v), (rest, u - quotient * v)
    return v / b


def _without(f: ParamPoly, name: str, letters: Sequence[str]) -> ParamPoly | None:
    """The constant term in one letter, as the sum of the residues of f/z at its small poles."""

    def in_x(p: fmpq_mpoly) -> ParamPoly:
        return horner(ParamPoly(p).by_powers(f"_{name}"), _X, NOUGHT)

    f = f / letter(name)
    names = f.top.context().names()
    places = [names.index(f"_{z}") for z in ("x", *letters) if f"_{z}" in names]
    own, small = names.index(f"_{name}"), []
    for factor, e in _factors(f.bottom):
        largest = min(factor.monoms(), key=lambda exponents: [exponents[i] for i in places])
        if 0 < largest[own] < factor.degrees()[own]:
            return None
        small += [factor**e] * bool(largest[own])
    total = NOUGHT
    for pole in small:
        require(len(modulus := in_x(pole)) <= _HIGHEST_POLE)
        part = divmod(in_x(f.top), modulus)[1] * _inverse(in_x(f.bottom / pole), modulus)
        total += divmod(part, modulus)[1][len(modulus) - 2] / modulus.leading_coefficient()
    return total


def _reduced(f: ParamPoly, letters: Sequence[str]) -> tuple[ParamPoly, list[str]]:
    """A function with the same constant term, and the fewer letters that it has."""
    letters = [name for name in letters if f"_{name}" in f.parameters()]
    for name in letters:
        if (other := _without(f, name, letters)) is not None:
            return _reduced(other, letters)
    return f, letters


def _by_points(p: fmpq_mpoly) -> dict[_Point, fmpq_poly]:
    rows: dict[_Point, fmpq_poly] = defaultdict(fmpq_poly)
    spend(2 * len(p))
    for (_, e, *point), c in zip(p.monoms(), p.coeffs()):
        rows[tuple(map(int, point))][e] = c
    return dict(rows)


def _support(outer: Sequence[_Point], inner: Sequence[_Point]) -> list[_Point]:
    """The points that move the convex hull of `inner` into that of `outer`, and perhaps more."""
    size = len(inner[0])

    def room(w: Sequence[int]) -> int:
        return int(
            max(sum(map(mul, w, p)) for p in outer) - max(sum(map(mul, w, p)) for p in inner)
        )

    rooms = {w: room(w) for w in product(range(-2, 3) if size < 3 else (-1, 0, 1), repeat=size)}
    axes = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    sides = [range(-rooms[tuple(-c for c in w)], rooms[w] + 1) for w in axes]
    spend(len(rooms) * (len(outer) + prod(map(len, sides))))
    return [p for p in product(*sides) if all(sum(map(mul, w, p)) <= c for w, c in rooms.items())]


def _telescopers(f: ParamPoly, letters: Sequence[str]) -> Iterator[ConstantTerm]:
    """With q the radical of the denominator Q, certificates are tried over Q q^(r-1) and Q q^r."""
    names = [f"_{name}" for name in ("x", *letters)]
    require(f.parameters() <= {*names} and len(letters) <= _MOST_LETTERS and names == sorted(names))
    ring = context(names)
    f = ParamPoly.lift(f, ring)
    factors = _factors(f.bottom)
    q = prod((factor for factor, _ in factors), start=ring.constant(1))

    def logarithmic(name: str, extra: int) -> Any:
        """q times the logarithmic derivative of Q q^extra."""
        return sum(((e + extra) * p.derivative(name) * (q / p) for p, e in factors), 0 * q)

    tops, zero = [f.top], fmpq_poly()
    for order, extra in product(range(_HIGHEST_ORDER + 1), (0, 1)):
        if len(tops) <= order:
            tops.append(q * tops[-1].derivative("_x") - tops[-1] * logarithmic("_x", order - 1))
        power, rows = order + extra, _by_points(q)
        sides = [_by_points(top * q ** (power - j)) for j, top in enumerate(tops)]
        hull = [*{p for side in (*sides, _by_points(f.bottom * q**power)) for p in side}]
        unknowns = [(i, m) for m in _support(hull, [*rows]) for i in range(len(letters))]
        require(len(unknowns) <= _MOST_UNKNOWNS)
        slopes = [_by_points(z * logarithmic(str(z), power - 1)) for z in ring.gens()[2:]]
        columns = [
            {
                tuple(map(add, m, p)): slopes[i].get(p, zero) - m[i] * rows.get(p, zero)
                for p in rows.keys() | slopes[i].keys()
            }
            for i, m in unknowns
        ]
        if (weights := sparse_dependence([*columns, *sides], len(columns))) is None:
            continue
        below, parts = ParamPoly(f.bottom * q**power) / ParamPoly(q), [NOUGHT] * len(letters)
        for (i, m), weight in zip(unknowns, weights):
            if weight:
                powers = (letter(name) ** e for name, e in zip(letters, m))
                parts[i] += prod(powers, start=in_letter(weight, "x"))
        left, certificates = weights[len(columns) :], [*zip(letters, (p / below for p in parts))]
        yield ConstantTerm(f, left, certificates, LinearODE(left).recurrence(0))


def recurrence(f: ParamPoly, letters: Sequence[str]) -> RecurrenceOperator:
    """For the coefficients of x in the constant term in these letters, which sort after "x"."""
    f, letters = _reduced(f, letters)
    if not f:
        return RecurrenceOperator([ONE], 0)
    if not letters:
        top, bottom = (horner(ParamPoly(p).by_powers("_x"), _X, NOUGHT) for p in (f.top, f.bottom))
        left, right = coprime([bottom, top])
        return LinearODE([left], right).recurrence(0)
    if (step := next(_telescopers(f, letters), None)) is None:
        raise NotApplicable
    record(lambda: step)
    return RecurrenceOperator([*step.operator[0]], step.operator[1])
