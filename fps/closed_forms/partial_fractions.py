"""The coefficients of a rational function, by partial fractions.

A pole 1/r of order e gives r^n times a polynomial in n of degree e - 1. Conjugate poles are taken
together, in the field of r.
"""

from collections import Counter
from collections.abc import Iterator
from math import comb
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from fps.basics.budget import spend
from fps.basics.number_fields import RootAlgebra
from fps.expressions.functions import BUILTINS
from fps.expressions.printer import text
from fps.expressions.simplify import (
    add,
    call,
    collected,
    congruent,
    expanded,
    multiply,
    power,
    terms_of,
)
from fps.expressions.tree import Add, Dummy, Expr, Rewritten, RootSum
from fps.expressions.usual_form import absorbed
from fps.operators.formulas import is_subtracted, polynomial, shortest, square_part
from fps.operators.polynomials import rising

_ROOT = Dummy("r")
# Fibonacci and Lucas numbers are looked for at these multiples of n, and these shifts.
_MULTIPLES, _SHIFTS = range(1, 7), sorted(range(-8, 9), key=abs)


class PolePart(NamedTuple):
    """The sum of r^n (c0 + c1 n + ...) over the roots r of the field's polynomial.

    For simple poles, c0 is also given as a quotient, which is often far shorter.
    """

    field: RootAlgebra
    coefficients: list[fmpq_poly]
    quotient: tuple[fmpq_poly, fmpq_poly]


def pole_parts(top: fmpq_poly, bottom: fmpq_poly) -> list[PolePart]:
    """One part for each irreducible factor of a bottom that is coprime to the top and to x."""
    poles, degree = [], max(top.degree(), bottom.degree())
    for factor, order in bottom.numer().factor()[1]:
        spend(100)
        field = RootAlgebra(fmpq_poly(factor.coeffs()[::-1]) * (1 if factor[0] > 0 else -1))

        def taylor(p: fmpq_poly, j: int) -> fmpq_poly:
            """The coefficient of t^j in r^degree p((1 - t)/r)."""
            values = [(-1) ** j * comb(i, j) * c for i, c in enumerate(p.coeffs())]
            return fmpq_poly(values[::-1]).left_shift(degree + 1 - len(p)) % field.modulus  # noqa: B023

        below = [taylor(bottom, order + j) for j in range(order)]
        inverse, series = field.inverse(below[0]), list[fmpq_poly]()
        coefficients = [fmpq_poly()] * order
        for j in range(order):
            spend(100)
            known = sum((a * b for a, b in zip(series[::-1], below[1:])), fmpq_poly())
            series.append(field.product([taylor(top, j) - known, inverse]))
            # 1/t^(k+1) has the coefficients binomial(n + k, k) r^n.
            counts = rising(fmpq_poly([1, 1]), k := order - 1 - j) / fmpz.fac_ui(fmpz(k))
            coefficients = [c + counts[i] * series[-1] for i, c in enumerate(coefficients)]
        poles.append(PolePart(field, coefficients, (taylor(top, 0), below[0])))
    return poles


def surd_roots(modulus: fmpq_poly) -> tuple[fmpq, fmpq, Expr]:
    """a, b and a square root w, where the roots are a + b w and a - b w, with b positive."""
    middle = -modulus[1] / (2 * modulus[2])
    scale, rest = square_part(middle**2 - modulus[0] / modulus[2])
    return middle, scale, multiply(power(abs(rest), fmpq(1, 2)), call("unit") if rest < 0 else 1)


def surd(a: fmpq, b: fmpq, root: Expr) -> Expr:
    """a + b root, over one denominator."""
    common = a.q.lcm(b.q)
    return multiply(fmpq(1, common), add(a * common, multiply(b * common, root)))


def _radicals(pole: PolePart, n: Expr) -> Expr:
    middle, scale, root = surd_roots(pole.field.modulus)
    even = fmpq_poly([c(middle) for c in pole.coefficients])
    odd = fmpq_poly([c[1] * scale for c in pole.coefficients])
    plus, minus = (power(surd(middle, sign * scale, root), n) for sign in (1, -1))
    apart = add(
        multiply(polynomial(even, n), add(plus, minus)),
        multiply(polynomial(odd, n), root, add(plus, multiply(-1, minus))),
    )
    if len(pole.coefficients) > 1:
        return apart
    binet = (multiply(surd(even[0], s * odd[0], root), p) for s, p in ((1, plus), (-1, minus)))
    return shortest(apart, add(*binet))


def _by_fibonacci(pole: PolePart, n: Expr) -> Iterator[Expr]:
    """If the roots are powers of the golden ratio and its conjugate, any two independent sequences
    of Fibonacci or Lucas numbers span the solutions."""
    modulus, values = (
        pole.field.modulus,
        {name: BUILTINS[name].at for name in ("fibonacci", "lucas")},
    )
    for k in _MULTIPLES:
        if modulus / modulus[2] != fmpq_poly([(-1) ** k, -values["lucas"](k), 1]):
            continue
        # The polynomials in n that stand at r^0 and r^1.
        u, v = by_residues(pole, 2)
        pairs = [((name, j), (name, j + 1)) for name in values for j in _SHIFTS]
        for pair in [(("fibonacci", 0), ("lucas", 0)), *pairs]:
            (a, b), (c, d) = ([values[name](j + k * i) for i in (0, 1)] for name, j in pair)
            weights = (u * d - v * c) / (a * d - b * c), (v * a - u * b) / (a * d - b * c)
            places = (add(*(multiply(k, term) for term in terms_of(n)), j) for _, j in pair)
            named = (call(name, place) for (name, _), place in zip(pair, places))
            terms = (multiply(polynomial(w, n), f) for w, f in zip(weights, named))
            yield add(*sorted(terms, key=is_subtracted))


def _over_roots(pole: PolePart, n: Expr) -> Expr:
    parts = [multiply(collected(c, _ROOT), power(n, j)) for j, c in enumerate(pole.coefficients)]
    factor, modulus = add(*parts[::-1]), pole.field.modulus
    if len(parts) == 1:
        top, bottom = (collected(p, _ROOT) for p in pole.quotient)
        factor = shortest(factor, multiply(top, power(bottom, -1)))
    if modulus.degree() == 2:
        over_roots = RootSum(multiply(factor, power(_ROOT, n)), _ROOT, expanded(modulus, _ROOT))
        return Rewritten(over_roots, shortest(_radicals(pole, n), *_by_fibonacci(pole, n)))
    sign = -1 if text(factor).startswith("-") and not isinstance(factor, Add) else 1
    body = multiply(sign, factor, power(_ROOT, n))
    return multiply(sign, RootSum(body, _ROOT, expanded(modulus, _ROOT)))


def by_residues(pole: PolePart, period: int) -> list[fmpq_poly]:
    """For poles at roots of unity, the polynomial in n that they give in each residue class."""
    field, values, table = pole.field, pole.coefficients, []
    for _ in range(period):
        spend(100)
        table.append(fmpq_poly([field.trace(c) for c in values]))
        values = [c.left_shift(1) % field.modulus for c in values]
    return table


def _quasi_polynomial(periodic: dict[int, PolePart], n: Expr) -> list[Expr]:
    """Each period that divides no other gets one table, from which its commonest entry is taken."""
    tables: dict[int, list[fmpq_poly]] = {}
    for d in sorted(periodic, reverse=True):
        period = next((period for period in tables if period % d == 0), d)
        values = by_residues(periodic[d], d) * (period // d)
        before = tables.get(period, [fmpq_poly()] * period)
        tables[period] = [a + b for a, b in zip(values, before)]
    shared, parts = fmpq_poly(), []
    for period, table in tables.items():
        if period == 2:
            shared += (table[0] + table[1]) / 2
            parts.append(multiply(polynomial((table[0] - table[1]) / 2, n), power(-1, n)))
            continue
        counts = Counter(tuple(p.coeffs()) for p in table)
        shared += (usual := fmpq_poly(list(max(counts, key=lambda p: (counts[p], not p)))))
        parts += [
            multiply(polynomial(p - usual, n), congruent(n, period, r)) for r, p in enumerate(table)
        ]
    return [polynomial(shared, n), *parts]


def formula(top: fmpq_poly, bottom: fmpq_poly, n: Expr) -> Expr:
    """Coefficient n of top/bottom, beyond the degree of its polynomial part."""
    parts, periodic = [], {}
    for pole in pole_parts(top, bottom):
        modulus = pole.field.modulus
        if period := modulus.numer().is_cyclotomic():
            periodic[int(period)] = pole
        elif modulus.degree() == 1:
            factor = polynomial(fmpq_poly([c[0] for c in pole.coefficients]), n)
            parts.append(
                (abs(pole.field.root[0]), absorbed(multiply(factor, power(pole.field.root[0], n))))
            )
        else:
            size = abs(modulus[0]) + abs(modulus[modulus.degree() - 1])
            parts.append((size, _over_roots(pole, n)))
    parts.sort(key=lambda pair: -pair[0])  # Roughly, the fastest growing comes first.
    return add(*(part for _, part in parts), *_quasi_polynomial(periodic, n))
