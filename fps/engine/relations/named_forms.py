"""A formula for a D-finite series, in elementary, Bessel and hypergeometric functions.

The singular points of its differential equation suggest a few functions b: products of radicals
and exponentials, those times a logarithm, and pairs such as cos and sin. A Hermite-Pade
approximant then gives polynomials with p0 f + p1 b1 + ... = 0, and the test for zero proves that.
An equation of order 1 is solved by an integral, and a recurrence with two terms by a
hypergeometric series.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import combinations, islice, product
from math import gcd, lcm, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics import modular
from fps.basics.budget import NotApplicable, if_applicable, require, spend
from fps.basics.generic import taylor_shift
from fps.basics.numbers import factorial, to_number
from fps.engine import build, upcalls
from fps.engine.evaluate import expand, settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, Known, Recurrent
from fps.engine.nodes.termwise import Integral
from fps.engine.relations import p_recursive
from fps.engine.relations.attempts import first_of
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.relations.p_recursive import PRecursiveSequence
from fps.expressions.simplify import add, call, factors_of, multiply, power, terms_of
from fps.expressions.tree import ONE, Antiderivative, Expr, Hyper, Rational, X, number
from fps.expressions.usual_form import tidied
from fps.kernels.block import block
from fps.operators import differential, formulas, local_exponents, ore
from fps.operators.formulas import square_part
from fps.operators.polynomials import pivot, row_reduced

# A relation has at most so many unknown coefficients, and degree, since it is meant to be read.
_MOST_UNKNOWNS, _HIGHEST_DEGREE = 120, 14
# So many further terms test it before a proof is tried, and so many primes may lift it.
_SPARE, _MOST_PRIMES = 16, 6
# Guards on the functions that are tried together, and on the parts of a hypergeometric formula.
_MOST_CLASSES, _MOST_PARTS = 12, 4
_HALF, _X = fmpq(1, 2), fmpq_poly([0, 1])


class NamedSeries(NamedTuple):
    formula: Expr
    node: Node

    def times(self, other: NamedSeries) -> NamedSeries:
        return NamedSeries(
            multiply(self.formula, other.formula), build.multiply(self.node, other.node)
        )

    def raised(self, e: fmpq | int) -> NamedSeries:
        parts = (
            call("exp", multiply(e, *u.parts)) if getattr(u, "name", "") == "exp" else power(u, e)
            for u in (factors_of(self.formula) if fmpq(e).q == 1 else [self.formula])
        )
        return NamedSeries(multiply(*parts), build.power(self.node, to_number(fmpq(e))))

    def within(self, name: str) -> NamedSeries:
        return NamedSeries(call(name, self.formula), build.function(name, self.node))


_ONE = NamedSeries(ONE, UNITY)


def _polynomial(p: fmpq_poly) -> NamedSeries:
    terms = (multiply(c, power(X, e)) for e, c in enumerate(p.coeffs()))
    return NamedSeries(add(*terms), Known(block(p)))


def _factors(p: fmpq_poly) -> list[tuple[fmpq_poly, int]]:
    """The irreducible ones, each with 1 for its lowest coefficient."""
    found = (fmpq_poly(q) for q, _ in p.numer().factor()[1])
    counts = (int(e) for _, e in p.numer().factor()[1])
    return [(q / (q[0] or q[1]), e) for q, e in zip(found, counts)]


def _in_factors(p: fmpq_poly) -> NamedSeries:
    if any(q.denom() > 1 for q, _ in _factors(p)):
        return NamedSeries(formulas.in_factors(p, X, False), Known(block(p)))
    parts = (power(_polynomial(q).formula, e) for q, e in _factors(p))
    whole = multiply(next(c for c in p.coeffs() if c), *parts)
    return NamedSeries(formulas.shortest(whole, formulas.in_factors(p, X, False)), Known(block(p)))


def _sum(parts: Sequence[NamedSeries]) -> NamedSeries:
    terms = sorted((part.formula for part in parts), key=formulas.is_subtracted)
    return NamedSeries(add(*terms), build.total(part.node for part in parts))


def _with_common_factors(u: Expr) -> Expr:
    """A sum with what its terms share in front, if that is shorter."""
    terms = [factors_of(term) for term in terms_of(u)]
    numbers = [term[0].value if isinstance(term[0], Rational) else fmpq(1) for term in terms]
    scale = fmpq(gcd(*(int(c.p) for c in numbers)), lcm(*(int(c.q) for c in numbers)))
    shared = [f for f in terms[0] if f.free and all(f in term for term in terms)]
    front = multiply(scale if max(numbers) > 0 else -scale, *shared)
    rest = add(*(tidied(multiply(*term, power(front, -1))) for term in terms))
    return formulas.shortest(multiply(front, rest), add(*map(tidied, terms_of(u))))


def _relation(nodes: Sequence[Node]) -> list[fmpq_poly]:
    """Polynomials of least degree that combine the first terms of these series to 0."""
    width = min(_MOST_UNKNOWNS // len(nodes), _HIGHEST_DEGREE + 1)
    count = width * len(nodes) + _SPARE
    for node in nodes:
        settle(node)
    terms = [rational_values([*map(expand(u, count).coefficient, range(count))]) for u in nodes]

    def columns(p: int) -> list[list[int]] | None:
        spend(count * count // 4)
        reduced = [modular.residues(each, p) for each in terms]
        if None in reduced:
            return None
        return [[0] * j + each[: count - j] for j in range(width) for each in reduced if each]

    found = modular.relation(islice(modular.primes(terms[0][:8]), _MOST_PRIMES), columns, 0)
    if found is None:
        raise NotApplicable
    weights = [fmpq_poly(found.weights[i :: len(nodes)]) for i in range(len(nodes))]
    require(weights[0])
    return weights


def _combination(f: Node, basis: Sequence[NamedSeries]) -> NamedSeries:
    below, *above = _relation([f, *(b.node for b in basis)])
    sign = -1 if next(c for c in below.coeffs() if c) > 0 else 1
    parts = [
        _in_factors(sign * p).times(b) if b.formula != ONE else _polynomial(sign * p)
        for p, b in zip(above, basis)
        if p
    ]
    top = _sum(parts)
    top = top._replace(formula=_with_common_factors(top.formula))
    return top.times(_in_factors(-sign * below).raised(-1))


def _integral_of_quotient(top: fmpq_poly, bottom: fmpq_poly) -> NamedSeries:
    """exp of the integral of top/bottom, but for a power of x, if its residues are rational."""
    factors = _factors(bottom)
    repeated = prod((p ** (e - 1) for p, e in factors), start=fmpq_poly([1]))
    # The integral is u/repeated plus multiples of logarithms, where u has unknown coefficients.
    size = max(len(repeated), len(top) - len(bottom) + len(repeated) + 1)
    images = [
        (u.derivative() * repeated - u * repeated.derivative()) * bottom // repeated**2
        for u in (_X**j for j in range(size))
    ] + [p.derivative() * bottom // p for p, _ in factors]
    circles = [p for p, _ in factors if p.degree() == 2 and p == _X**2 + 1]
    images += [bottom // p for p in circles]
    length = max(map(len, [*images, top]))
    values = [fmpq()] * len(images)
    for row in row_reduced([[p[i] for p in (*images, top)] for i in range(length)]):
        require((j := pivot(row)) < len(images))
        values[j] = fmpq(row[-1])
    u, found = fmpq_poly(values[:size]), _ONE
    require(repeated[0] or not u % repeated)
    quotient = divmod(u, repeated)
    u -= repeated * (u[0] / repeated[0] if repeated[0] else quotient[0][0])
    for (p, _), e in zip(factors, values[size:]):
        found = found.times(_polynomial(p).raised(e)) if p[0] and e else found
    exponent = [_polynomial(u // repeated)] if u and not quotient[1] else []
    if quotient[1]:
        exponent = [_in_factors(u).times(_in_factors(repeated).raised(-1))]
    if circles and values[-1]:
        exponent.append(_polynomial(_X).within("arctan").times(_polynomial(_X**0 * values[-1])))
    return found.times(_sum(exponent).within("exp")) if exponent else found


def _of_first_order(f: Node, integrals: bool) -> NamedSeries:
    """Where p f' + q f + r = 0, f is h times the integral of -r/(p h), and h'/h = -q/p."""
    p, q, r = _relation([build.derivative(f), f, UNITY])
    common = p.gcd(q)
    h = _integral_of_quotient(-q // common, p // common)
    if not integrals:
        basis = [h] if h.node.degree is None else []
        return first_of(*(partial(_combination, f, b) for b in _with_logarithms([_ONE, *basis], p)))
    lowest = next(i for i, c in enumerate(p.coeffs()) if c)
    shift = -q[lowest - 1] / p[lowest] if lowest else fmpq()
    require(shift.q == 1 and not q.truncate(max(lowest - 1, 0)))
    h = h.times(_polynomial(_X).raised(shift))
    settle(quotient := build.divide(f, h.node))
    require(not expand(quotient, 0))
    common = p.gcd(r)
    body = _in_factors(-r // common).times(_in_factors(p // common).times(h).raised(-1))
    return h.times(_integrated(quotient, body))


def _integrated(f: Node, slope: NamedSeries) -> NamedSeries:
    first = _polynomial(fmpq_poly(rational_values([expand(f, 1).coefficient(0)])))
    integral = NamedSeries(Antiderivative(slope.formula, X), build.make(Integral, slope.node))
    return _sum([first, integral])


def _with_logarithms(basis: list[NamedSeries], singular: fmpq_poly) -> Iterator[list[NamedSeries]]:
    """The basis, and then with its multiples by what an integral may have brought in."""
    factors = [p for p, _ in _factors(singular) if p[0] and p.degree() <= 2][:_MOST_PARTS]
    logs = [_polynomial(p).within("log") for p in factors]
    choices = [[], logs, *([log, log.raised(2)] for log in logs)]
    for p in [*factors, *(p * q for p, q in combinations(factors, 2))]:
        mean = _sum([_ONE, _polynomial(p).raised(_HALF)]).times(_polynomial(_X**0 / 2))
        choices.append([mean.within("log")])
        if p.degree() == 2 and not p[1] and (scale := _square_root(abs(p[2]))):
            names = ("arctan", "arcsinh") if p[2] > 0 else ("arcsin",)
            choices += [[_polynomial(scale * _X).within(name)] for name in names]
    for more in choices:
        if len(basis) * (len(more) + 1) <= _MOST_CLASSES:
            yield [*basis, *(b.times(t) for t in more for b in basis)]


def _square_root(c: fmpq) -> fmpq | None:
    return fmpq(c.p.isqrt(), c.q.isqrt()) if c > 0 and (c.p * c.q).is_square() else None


def _root(c: fmpq) -> Expr:
    scale, rest = square_part(c)
    return multiply(scale, power(rest, _HALF))


def _pairs(square: fmpq) -> Iterator[list[NamedSeries]]:
    """cosh and sinh of b x, and then Bessel's functions of orders 0 and 1, where b^2 is this."""
    b, inverse = _root(abs(square)), _root(1 / abs(square))
    z, bessel = multiply(b, X), "bessel_i" if square > 0 else "bessel_j"

    def series(lead: list[int], *first: fmpq | int) -> Node:
        weights = [fmpz_poly(lead) * square.q, fmpz_poly(), fmpz_poly([-square.p])]
        return Recurrent(weights, [*map(fmpq, first)])

    h = "h" * (square > 0)
    yield [
        NamedSeries(call(f"cos{h}", z), series([0, -1, 1], 1, 0)),
        NamedSeries(multiply(inverse, call(f"sin{h}", z)), series([0, -1, 1], 0, 1)),
    ]
    yield [
        NamedSeries(call(bessel, 0, z), series([0, 0, 1], 1, 0)),
        NamedSeries(multiply(inverse, call(bessel, 1, z)), series([-1, 0, 1], 0, _HALF)),
    ]


def _bases(coefficients: Sequence[fmpq_poly]) -> Iterator[list[NamedSeries]]:
    singular = coefficients[-1]
    choices = [
        [_polynomial(p).raised(e) for e in sorted({fmpq(), *(e - e.floor() for e in found)})]
        for p, _ in _factors(singular)
        if p[0] and (found := local_exponents.exponents(coefficients, p))
    ]
    rates = local_exponents.characteristic_polynomial(coefficients)
    roots = sorted({fmpq(), *(root for root, _ in rates.roots())}, key=abs)

    def exponential(a: fmpq) -> NamedSeries:
        return _polynomial(a * _X).within("exp") if a else _ONE

    choices.append([*map(exponential, roots)])
    require(prod(map(len, choices)) <= _MOST_CLASSES)
    basis = [reduce(NamedSeries.times, each) for each in product(*choices)]
    yield from _with_logarithms(basis, singular)
    quadratics = [p for p, _ in _factors(rates) if p.degree() == 2]
    for p in quadratics + [(_X - a) * (_X - b) for a, b in combinations(roots, 2)]:
        middle = -p[1] / (2 * p[2])
        for pair in islice(_pairs(middle**2 - p[0] / p[2]), p not in quadratics, None):
            yield [*basis, *(exponential(middle).times(b) for b in pair)]


def _proved(f: Node, named: NamedSeries) -> NamedSeries:
    settle(difference := build.add(f, named.node, -1))
    require(upcalls.vanishes(difference))
    return named


def elementary(f: Node, integrals: bool = False) -> NamedSeries:
    """Bessel's functions count as elementary here. With `integrals`, it has one of those."""
    a = p_recursive.of(f).shortened()
    require(a.is_rational and a.first >= 0 and any(a.terms(0, _SPARE)))
    with suppress(NotApplicable):
        return _proved(f, _of_first_order(f, integrals))
    if integrals:
        return _integrated(f, elementary(build.derivative(f)))
    ode = differential.from_recurrence(a.recurrence, a.term, 0)
    for basis in _bases([*map(fmpq_poly, ode.coefficients)]):
        if named := if_applicable(partial(_combination, f, basis)):
            return _proved(f, named)
    raise NotApplicable


def _series_from(a: PRecursiveSequence, first: int) -> Expr:
    """The terms at first, first + order, ..., for a recurrence with two terms."""
    step = a.recurrence.order
    # Term k + 1 is term k times -above/below.
    below, above = (
        taylor_shift(fmpq_poly(a.recurrence.weights[j]), first + step, step) for j in (0, step)
    )
    upper, lower = (sorted(-r for r, e in p.roots() for _ in range(e)) for p in (above, below))
    require([len(upper), len(lower)] == [above.degree(), below.degree()])
    if 1 in lower:
        lower.remove(fmpq(1))
    else:
        upper.append(fmpq(1))
    c = -above.leading_coefficient() / below.leading_coefficient()
    front, z = multiply(fmpq(a.term(first)), power(X, first)), multiply(c, power(X, step))
    if not upper and len(lower) == 1 and lower[0].q == 1 and _square_root(abs(c)):
        order = int(lower[0].p) - 1
        half = multiply(_root(abs(c)), power(X, fmpq(step, 2)))
        bessel = call("bessel_i" if c > 0 else "bessel_j", order, multiply(2, half))
        return multiply(front, factorial(order), bessel, power(half, -order))
    if not lower and len(upper) < 2:
        return multiply(
            front, power(add(1, multiply(-1, z)), -upper[0]) if upper else call("exp", z)
        )
    return multiply(front, Hyper(tuple(map(number, sorted(upper))), tuple(map(number, lower)), z))


def hypergeometric(f: Node) -> Expr:
    a = p_recursive.of(f).shortened()
    a.recurrence = recurrence = ore.tightened(a.recurrence, a.term, a.lowest)
    require(a.is_rational and recurrence.order and not any(recurrence.weights[1:-1]))
    start = max(recurrence.regular - recurrence.order, a.lowest)
    parts = [multiply(fmpq(a.term(n)), power(X, n)) for n in range(a.lowest, start) if a.term(n)]
    parts += [_series_from(a, n) for n in range(start, start + recurrence.order) if a.term(n)]
    require(0 < len(parts) <= _MOST_PARTS)
    return add(*parts)
