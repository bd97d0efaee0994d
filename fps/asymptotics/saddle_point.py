"""Entire functions, by the saddle point, after Hayman (1956) and Harris and Schoenfeld (1968).

With k_j = (r d/dr)^j log f(r), the saddle has k_1 = n, and the corrections are Edgeworth's.
"""

import cmath
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from math import factorial, gcd, log, pi, prod, remainder
from typing import Any, NamedTuple

from flint import acb, acb_series, arb, fmpq, fmpq_poly

from fps.asymptotics import ball_numbers, stirling
from fps.asymptotics.components import AsymptoticComponent
from fps.asymptotics.log_puiseux import UNIT, LogPuiseuxSeries, fixed, key_of, plain
from fps.asymptotics.result import Asymptotics
from fps.asymptotics.term_balls import TermBalls, log_radius
from fps.basics.budget import MILLION, NotApplicable, require, spend
from fps.basics.generic import horner
from fps.basics.numbers import to_rational
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.nodes.termwise import Laplace
from fps.engine.relations.rewrite import rewritten
from fps.engine.support import is_zero_at, support
from fps.errors import DomainError
from fps.expressions import structure
from fps.expressions.compiler import Bindings
from fps.expressions.domains import BallDomain
from fps.expressions.simplify import (
    ExprLike,
    add,
    call,
    congruent,
    expanded,
    factors_of,
    multiply,
    power,
    terms_of,
)
from fps.expressions.tree import ZERO, Add, Call, Expr, Mul, N, Pow, Rational, Symbol

_R = Symbol("r")

# The peaks on half a circle are looked for at so many angles.
_SAMPLES = 180

# It stands for a height that is too large to work out.
_IMMENSE = arb(2) ** 10**100
# So many terms give a radius. Newton's iteration and a peak's search stop after so many steps.
_TERMS, _NEWTON_STEPS, _GOLDEN_STEPS = 96, 60, 40
# On the way to n, the saddle is needed only well enough to start the next iteration from.
_ROUGH = 1e-6
# The saddle is compared with the other peaks at n = 10^digits, for these numbers of digits.
_FAR_DIGITS = (6, 12, 24, 48, 72)
# The saddle is shown as a float, so its logarithm has to be below this.
_LARGEST_LOG = 700

_DERIVATIVES = {
    "exp": ("exp", 1),
    "sin": ("cos", 1),
    "cos": ("sin", -1),
    "sinh": ("cosh", 1),
    "cosh": ("sinh", 1),
}


def _formula(node: Node, at: Expr) -> Expr:
    """The function as a formula in `at`. It has to be entire by its form, but for a pole at 0."""
    match node := rewritten(node):
        case Known(terms) if terms.whole and (terms.start >= 0 or at == _R) and not node.symbolic:
            descending = reversed(list(terms.terms()))
            return add(
                *(multiply(to_rational(c), power(at, to_rational(e))) for e, c in descending)
            )
        case Sum(terms, weights):
            return add(*(multiply(w, _formula(term, at)) for term, w in zip(terms, weights)))
        case Product(left, right):
            return multiply(_formula(left, at), _formula(right, at))
        case Power(base, e) if node.natural or (isinstance(base, Function) and base.name == "exp"):
            return power(_formula(base, at), to_rational(e))
        case Function(argument, name) if name in _DERIVATIVES:
            return call(name, _formula(argument, at))
        case Compose(outer, inner):
            return _formula(outer, _formula(inner, at))
    raise NotApplicable


def _theta(e: Expr) -> Expr:
    """The image of e under Euler's operator r d/dr."""
    match e:
        case Add(terms):
            return add(*map(_theta, terms))
        case Mul(factors):
            cofactors = (factors[:i] + factors[i + 1 :] for i in range(len(factors)))
            return add(*(_spread(_theta(f), *rest) for f, rest in zip(factors, cofactors)))
        case Pow(base, Rational(k)):
            return _spread(_theta(base), k, power(base, k - 1))
        case Call("log", (u,)):
            return multiply(_theta(u), power(u, -1))
        case Call(name, (u,)):
            return _spread(_theta(u), _DERIVATIVES[name][1], call(_DERIVATIVES[name][0], u))
    return e if e == _R else ZERO


def _spread(first: Expr, *others: ExprLike) -> Expr:
    return add(*(multiply(term, *others) for term in terms_of(first)))


def _multiplied_out(e: Expr) -> Expr:
    match e:
        case Add(terms):
            return add(*map(_multiplied_out, terms))
        case Pow(Add() as base, Rational(fmpq(q=1) as k)) if k > 1:
            return _multiplied_out(Mul((base, power(base, k - 1))))
        case Mul((first, *others)):
            spend(100)
            rest = _multiplied_out(multiply(*others))
            return add(*(_spread(_multiplied_out(first), term) for term in terms_of(rest)))
    return e


def _logarithm(e: Expr) -> Expr:
    match e:
        case Mul(factors):
            return add(*map(_logarithm, factors))
        case Pow(base, k):
            return multiply(k, _logarithm(base))
        case Call("exp", (u,)):
            return u
    return call("log", e)


def _partitions(total: int, least: int = 1) -> Iterator[list[int]]:
    if not total:
        yield []
    for part in range(least, total + 1):
        yield from ([part, *rest] for rest in _partitions(total - part, part))


def _cumulant(j: int) -> Symbol:
    return Symbol(f"k{j}")


def _correction(order: int) -> Iterator[Expr]:
    for parts in _partitions(2 * order):
        half, counts = order + len(parts), Counter(part + 2 for part in parts)
        weight = fmpq(
            (-1) ** half * prod(range(1, 2 * half, 2)),
            prod(factorial(j) ** m * factorial(m) for j, m in counts.items()),
        )
        yield multiply(
            weight, *(power(_cumulant(j), m) for j, m in counts.items()), power(_cumulant(2), -half)
        )


def of_a_polynomial_exponent(node: Node) -> list[AsymptoticComponent]:
    """The first term for a polynomial times exp of one with positive coefficients, as in Moser and
    Wyman (1956). The saddle is then a series in a root of 1/n."""
    scale = fmpq()
    if isinstance(node := rewritten(node), Laplace):
        scale, node = fmpq(1), node.series
    factors = factors_of(_formula(node, _R))
    exponents = [u.arguments[0] for u in factors if isinstance(u, Call) and u.name == "exp"]
    others = [u for u in factors if not (isinstance(u, Call) and u.name == "exp")]
    p, q = (structure.polynomial(u, _R) for u in (add(*exponents), multiply(*others)))
    if not p or not q or min(p.coeffs()[1:], default=-1) < 0:
        raise NotApplicable
    require(gcd(*(e for e, c in enumerate(p.coeffs()) if c)) == 1)
    slope, d = p.derivative().left_shift(1), p.degree()
    expansion = stirling.Expansion(2)

    def at(p: fmpq_poly, r: LogPuiseuxSeries) -> LogPuiseuxSeries:
        return horner([*map(fixed, p.coeffs())], r, LogPuiseuxSeries({}))

    # Each round of r = ((n - lower terms)/lead)^(1/d) gains one power of n^(1/d).
    r, end = LogPuiseuxSeries({}), key_of(fmpq(1, d))
    for _ in range(d + 2):
        rest = stirling.INDEX + at(-slope.truncate(d), r)
        r = LogPuiseuxSeries(rest.cut(end).scaled(1 / slope[d]).power(fmpq(1, d)).terms)
    r = r.cut(UNIT)
    height = at(p, r) + (stirling.INDEX * r.log()).scaled(-1)
    width = at(slope.derivative().left_shift(1), r).scaled(ball_numbers.pi() * 2).power(fmpq(-1, 2))
    found = stirling.components(expansion.exp(height) * plain(at(q, r) * width), 2)
    return [each._replace(factorial=each.factorial + scale) for each in found]


class Saddle:
    """The saddle as a function of n, followed from one at a known n."""

    def __init__(self, f: Expr, count: int, start: complex, at: int) -> None:
        self.slope, self.count, self.start, self.at = _theta(_logarithm(f)), count, start, at

    @cached_property
    def _compiled_slope(self) -> Callable[[Bindings], Any]:
        return BallDomain().compile(self.slope)

    def __getstate__(self) -> dict[str, object]:
        """Compiled code cannot be pickled, and is made again."""
        return {key: value for key, value in vars(self).items() if key != "_compiled_slope"}

    def _cumulants(self, log: acb, count: int) -> list[acb]:
        spend(200)
        series = self._compiled_slope({_R: acb_series([log, 1], count).exp()})
        return [series[j] * factorial(j) for j in range(count)]

    def _near(self, log: acb, n: float | int, tolerance: arb) -> acb:
        """Newton's iteration on the logarithms, in which the equation is nearly linear."""
        for _ in range(_NEWTON_STEPS):
            first, second = self._cumulants(log, 2)
            step = ((first / n).log() * first / second).mid()
            if not step.is_finite():
                break
            log = (log - step).mid()
            if abs(step) < tolerance:
                return log
        raise DomainError(f"the saddle point of this law was not found for n = {n}")

    def log(self, n: int) -> acb:
        log, reached = acb(self.start), self.at
        while reached != n:
            reached = min(n, 4 * reached) if n > reached else max(n, reached // 2)
            log = self._near(log, reached, arb(_ROUGH))
        return self._near(log, n, arb(2) ** -(100 + n.bit_length()))

    def __call__(self, n: int) -> dict[Symbol, acb]:
        log = self.log(max(n, 1))
        values = self._cumulants(log, 2 * self.count)
        return {_R: log.exp(), **{_cumulant(j): value for j, value in enumerate(values, 1)}}


class _Compiled(NamedTuple):
    value: Callable[[Bindings], acb]
    logarithm: Callable[[Bindings], acb]


def _height(f: _Compiled, radius: arb, angle: float | arb) -> arb:
    """log |f| on the circle. Where that is too large to work out, it tops every other height."""
    spend(150)
    point = {_R: (radius * acb(0, angle).exp()).mid()}
    if (size := abs(f.value(point))).is_finite():
        return size.mid().log().mid() if size.mid() > 0 else -_IMMENSE
    height = f.logarithm(point).real
    return height.mid() if height.is_finite() else _IMMENSE


def _summit(f: _Compiled, radius: arb, low: float, high: float) -> arb:
    """The height of the peak between two angles, by golden-section search."""
    golden, a, b = (arb(5).sqrt() - 1) / 2, arb(low), arb(high)
    inner = (a + (b - a) * golden).mid()
    best = _height(f, radius, inner)
    for _ in range(_GOLDEN_STEPS):
        other = (a + b - inner).mid()
        if (height := _height(f, radius, other)) > best:
            a, b = (inner, b) if other > inner else (a, inner)
            inner, best = other, height
        else:
            a, b = (a, other) if other > inner else (other, b)
    return best


def _constants(e: Expr) -> Iterator[fmpq]:
    """The numerical factors in a formula."""
    match e:
        case Add(parts) | Call(_, parts):
            yield from (
                c for part in parts if not isinstance(part, Rational) for c in _constants(part)
            )
        case Mul(parts):
            yield from (c for part in parts for c in _constants(part))
        case Pow(base):
            yield from _constants(base)
        case Rational(value):
            yield value


def _by_lambert(formula: Expr, slope: Expr, cumulants: int) -> tuple[Expr, Expr] | None:
    """The law in r and n alone, and r, if the saddle has c r exp(a r) = n as for the
    Bell numbers.
    """
    growing = next((u for u in factors_of(slope) if isinstance(u, Call) and u.name == "exp"), None)
    if growing is None:
        return None
    c, a = (
        multiply(u, power(_R, -1)) for u in (multiply(slope, power(growing, -1)), *growing.parts)
    )
    if not (isinstance(c, Rational) and isinstance(a, Rational) and c.value > 0 < a.value):
        return None
    values: dict[Expr, Expr] = {growing: multiply(N, power(multiply(c, _R), -1))}
    factor = fmpq_poly([1])
    for j in range(2, cumulants + 1):
        factor = factor * fmpq_poly([1, a.value]) + factor.derivative().left_shift(1)
        values[_cumulant(j)] = multiply(N, expanded(factor, _R))

    def substituted(u: Expr) -> Expr:
        if u in values:
            return values[u]
        u = u.map(substituted) if u.parts else u
        if isinstance(u, Pow):
            return power(u.base, u.exponent)
        return multiply(*u.parts) if isinstance(u, Mul) else u

    root = multiply(call("lambertw", multiply(a, N, power(c, -1))), power(a, -1))
    return substituted(formula), root


class SaddleAnalysis:
    """The highest saddle. `certain` says that no other can overtake it, however large n gets."""

    def __init__(self, node: Node, terms: TermBalls, count: int) -> None:
        self.f, values = _formula(node, _R), terms.reach(_TERMS, 2 * MILLION)
        self._compiled = _Compiled(*map(BallDomain().compile, (self.f, _logarithm(self.f))))
        present = [n for n, c in enumerate(values) if not c.is_zero() and 2 * n > len(values)]
        require(present)
        self.stride = stride = gcd(*(m - present[0] for m in present)) or 1
        self.residue, self.at = present[0] % stride, len(values) * 3 // 4
        # The arc that symmetry leaves.
        self.angles = [pi * j / (_SAMPLES * stride) for j in range(_SAMPLES + 1)]
        radius = arb(log_radius(values)).exp()
        self.angle = max(self.angles, key=partial(_height, self._compiled, radius))
        self.saddle = Saddle(self.f, count, complex(float(radius.log()), self.angle), self.at)
        try:
            self.saddle.start = complex(self.saddle.log(self.at))
            # A peak whose share of the terms falls as n^-p spoils the expansion from term p + 1 on.
            leads = [self._lead(self.saddle.log(n)) for n in (10**3, 10**6)]
            require(leads[1] > 1 and leads[1] > leads[0] + max(count - 2, 0.1) * log(10**3))
            self.certain = self._stays_highest(node) and all(
                is_zero_at(node, r, stride) for r in range(stride) if r != self.residue
            )
        except DomainError:
            raise NotApplicable from None

    def _lead(self, saddle: acb, exactly: bool = True) -> arb:
        """By how much log |f| at the saddle, given by its logarithm, tops all other peaks."""
        radius, gap, own = saddle.real.exp(), self.angles[1], abs(float(saddle.imag))
        heights = [_height(self._compiled, radius, angle) for angle in self.angles]
        padded = [heights[1], *heights, heights[-2]]
        peaks = [
            (height, angle)
            for j, (height, angle) in enumerate(zip(heights, self.angles))
            if padded[j] <= height >= padded[j + 2] and abs(angle - own) > gap
        ]
        rivals = [
            _summit(self._compiled, radius, angle - gap, angle + gap) if exactly else height
            for height, angle in sorted(peaks)[-3:]
        ]
        # Without a rival, the lead grows as the height itself does.
        top = _height(self._compiled, radius, saddle.imag)
        return (top - max(rivals) if rivals else abs(top)).mid()

    def _stays_highest(self, node: Node) -> bool:
        """With positive coefficients, the peak on the real axis is the highest, and only a periodic
        part can come to tie with it. With others, it is followed until the radius dwarfs every
        constant, unless two transcendental parts compete, whose balance may tip at any size."""
        parts = list(walk(node))
        sums = (part.terms for part in parts if isinstance(part, Sum))
        transcendental = ([term for term in terms if not term.polynomial] for terms in sums)
        competing = [terms for terms in transcendental if len(terms) > 1]
        constants = [fmpq(1), *_constants(self.f)]
        circular = any(isinstance(p, Function) and p.name in ("sin", "cos") for p in parts)
        if min(constants) > 0 and not circular:
            steps = (support(term) for terms in competing for term in terms)
            return all(each and each.step == 1 for each in steps)
        far = 8 * max(map(abs, constants)) / min(map(abs, constants))
        for digits in () if competing else _FAR_DIGITS:
            if not self._lead(point := self.saddle.log(10**digits), exactly=False) > 0:
                raise NotApplicable
            if point.real.exp() > far:
                return True
        return False

    def moments(self, first: Node, second: Node) -> list[Asymptotics]:
        """Estimates of the mean and variance of a parameter, from the series for its first and
        second powers. They treat the parameter and the size as jointly normal at the saddle."""
        require(not self.angle)
        inverse = power(self.f, -1)
        mean, square = (
            _multiplied_out(multiply(_formula(g, _R), inverse)) for g in (first, second)
        )
        spread = add(square, _multiplied_out(multiply(-1, power(mean, 2))))
        variance = add(spread, multiply(-1, power(_theta(mean), 2), power(_cumulant(2), -1)))
        clauses = [(self.saddle.slope, N), (_cumulant(2), _theta(self.saddle.slope))]
        return [
            Asymptotics(formula, {}, "from the saddle point", clauses[:count], self.saddle)
            for count, formula in enumerate((mean, variance), 1)
        ]

    def law(self, count: int, egf: bool = False, basis: str = "") -> Asymptotics:
        saddle, stride = self.saddle, self.stride
        paired = abs(remainder(saddle.start.imag * stride / pi, 1)) > 1e-9
        width = multiply(2, call("pi"), _cumulant(2))
        front = multiply(
            stride,
            congruent(N, stride, self.residue) if stride > 1 else 1,
            call("factorial", N) if egf else 1,
        )
        clauses = [(saddle.slope, N), (_cumulant(2), _theta(saddle.slope))]
        series = add(1, *(term for order in range(1, count) for term in _correction(order)))
        body = multiply(self.f, power(_R, multiply(-1, N)), power(width, fmpq(-1, 2)), series)
        remarks = []
        if self.angle:
            require(abs(saddle.start.real) < _LARGEST_LOG)
            root = f"{cmath.exp(saddle.start):.3f}".replace("j", "*I")
            remarks.append(f"r is the root that is about {root} at n = {self.at}")
        remarks += ["each further k is r*d/dr of the one before"] * (count > 1)
        formula = multiply(front, multiply(2, call("Re", body)) if paired else body)
        if not self.angle and (solved := _by_lambert(formula, saddle.slope, 2 * count)):
            return Asymptotics(solved[0], {}, basis, [(_R, solved[1])], saddle)
        return Asymptotics(formula, {}, basis, clauses, saddle, "; ".join(remarks))
