"""Laplace's method for a sum of positive terms, as in de Bruijn, "Asymptotic Methods in Analysis".

Where k = t n, Stirling's formula gives the logarithm of the term as n phi(t) and smaller parts. If
phi is concave and largest inside the range, the terms near there make a Gaussian bell. The sum is
the largest term times the width of that bell, with a relative error of O(1/n).
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import lcm
from typing import NamedTuple, cast

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from fps.asymptotics.ball_numbers import Num, num, pi, polynomial_at, root_of
from fps.asymptotics.log_puiseux import UNIT, ExponentialSum, LogPuiseuxSeries, plain
from fps.asymptotics.stirling import INDEX, Expansion, rational_of
from fps.basics.budget import NotApplicable, require, spend
from fps.engine.compiled.linear_forms import affine
from fps.expressions import structure
from fps.expressions.tree import Add, Call, Expr, Index, Mul, N, Pow, RangeFold, Rational, Symbol
from fps.kernels.rational_functions import RationalFunction
from fps.operators.polynomials import parts

# The equation for the peak is solved exactly only up to this degree.
_HIGHEST_DEGREE = 60
# So many halvings bring Newton's iteration close enough to converge.
_HALVINGS = 60


class _Logarithm(NamedTuple):
    """The part weight(t) log(argument(t)) of phi. Both are of degree at most 1."""

    weight: fmpq_poly
    argument: fmpq_poly


def peak(slope: Callable[[arb], arb], bend: Callable[[arb], arb], low: arb, high: arb) -> arb:
    """The zero of a falling function, which has to lie inside the interval."""
    ends = low, high
    for _ in range(_HALVINGS):
        middle = ((low + high) / 2).mid()
        low, high = (middle, high) if slope(middle).mid() > 0 else (low, middle)
    require(low is not ends[0] and high is not ends[1])
    t = low
    for _ in range(ctx.prec.bit_length()):
        t = (t - slope(t) / bend(t)).mid()
    error = arb(2) ** (40 - ctx.prec)
    require(slope(t - error) > 0 > slope(t + error))
    return t + arb(0, error)


class _Profile:
    """phi, and the range of t in which the term is not 0."""

    def __init__(self, fold: RangeFold, expansion: Expansion) -> None:
        self.k, self.expansion = cast(Index, fold.symbol), expansion
        if fold.product or not fold.first or not fold.last:
            raise NotApplicable
        self.ends = [expansion.series(end) for end in (fold.first, fold.last)]
        self.low, self.high = slopes = [*map(_slope, self.ends)]
        self.range = slopes
        self.logarithms: list[_Logarithm] = []
        # The coefficients of t in phi, and of t n log n in the logarithm of the term.
        self.drift, self.tilt = fmpq(), fmpq()
        self._read(fold.body, fmpq(1))
        require(self.low < self.high and not self.tilt)

    def _line(self, u: Expr) -> fmpq_poly:
        """u/n as a function of t."""
        form = affine(u)
        if form is None or form.keys() - {N, self.k, None}:
            raise NotApplicable
        return fmpq_poly([form.get(N, 0), form.get(self.k, 0)])

    def _never_negative(self, u: Expr) -> None:
        for t, end in zip(self.range, self.ends):
            at_end = rational_of(self.expansion.where(self.k, end).series(u))
            require(self._line(u)(t) > 0 or (at_end is not None and at_end >= 0))

    def _factorial(self, line: fmpq_poly, e: fmpq) -> None:
        if line:
            self.logarithms.append(_Logarithm(e * line, line))
            self.drift -= e * line[1]
            self.tilt += e * line[1]
        if line[1]:
            end = -line[0] / line[1]
            self.low, self.high = (
                (max(self.low, end), self.high) if line[1] > 0 else (self.low, min(self.high, end))
            )

    def _read(self, u: Expr, e: fmpq) -> None:
        if self.k not in u.free or _is_rational_function(u):
            return
        match u:
            case Mul(factors):
                for factor in factors:
                    self._read(factor, e)
            case Pow(base, Rational(c)):
                self._read(base, e * c)
            case Pow(base, exponent) if (fixed := structure.polynomial(base, None)) is not None:
                require(fixed[0] > 0)
                self.logarithms.append(_Logarithm(e * self._line(exponent), fixed))
            case Pow(base, exponent):
                self._never_negative(base)
                require(argument := self._line(base))
                self.logarithms.append(_Logarithm(weight := e * self._line(exponent), argument))
                self.tilt += weight[1]
            case Call("factorial", (top,)):
                self._factorial(self._line(top), e)
            case Call("catalan", (top,)):
                self.logarithms.append(_Logarithm(e * self._line(top), fmpq_poly([4])))
            case Call("binomial", (top, bottom)):
                self._never_negative(top)
                above, below = self._line(top), self._line(bottom)
                for line, sign in ((above, 1), (below, -1), (above - below, -1)):
                    self._factorial(line, e * sign)
            case _:
                raise NotApplicable

    def bend(self) -> tuple[fmpq_poly, fmpq_poly]:
        """The second derivative of phi, which is a rational function."""
        total = RationalFunction(fmpq_poly())
        for w, p in self.logarithms:
            total += RationalFunction(2 * w[1] * p[1] * p - w * p[1] ** 2, p * p)
        return parts(total)

    def slope(self, t: arb) -> arb:
        spend(5 * len(self.logarithms))
        values = ((w, p, p[0] + p[1] * t) for w, p in self.logarithms)
        terms = (w[1] * v.log() + (w[0] + w[1] * t) * p[1] / v for w, p, v in values)
        return sum(terms, arb(self.drift))

    def _equations(self) -> Iterator[fmpq_poly]:
        """Without powers such as k^n, the slope is the logarithm of a rational function."""
        rest = RationalFunction(fmpq_poly([self.drift]))
        for w, p in self.logarithms:
            rest += RationalFunction(w * p[1], p)
        scale = lcm(*(int(w[1].q) for w, _ in self.logarithms))
        if not rest and sum(abs(w[1]) for w, _ in self.logarithms) * scale <= _HIGHEST_DEGREE:
            sides = [fmpq_poly([1]), fmpq_poly([1])]
            for w, p in self.logarithms:
                sides[w[1] < 0] *= p ** abs(int((w[1] * scale).p))
            yield from (fmpq_poly(p) for p, _ in (sides[0] - sides[1]).numer().factor()[1])

    def largest_at(self) -> Num:
        top, bottom = self.bend()
        require(top)
        zeros = cast(list[tuple[acb, int]], top.complex_roots())
        turns = sorted((z.real for z, _ in zeros if z.imag.is_zero()), key=arb.mid)
        places = [arb(self.low), *(z for z in turns if self.low < z < self.high), arb(self.high)]

        def bend(t: arb) -> arb:
            return (acb_poly(top)(acb(t)) / acb_poly(bottom)(acb(t))).real

        require(all(bend((a + b) / 2) < 0 for a, b in pairwise(places)))
        ball = acb(peak(self.slope, bend, places[0], places[-1]))
        exact = [p for p in self._equations() if acb_poly(p)(ball).contains(0)]
        return root_of(exact[0].numer(), ball) if exact else Num(ball)


def _slope(end: LogPuiseuxSeries) -> fmpq:
    require(end.start >= -UNIT and end.order > -UNIT)
    if (value := end.terms.get(-UNIT, num(0)).rational()) is None:
        raise NotApplicable
    return value


def _is_rational_function(u: Expr) -> bool:
    if isinstance(u, Pow):
        e = structure.polynomial(u.exponent, None)
        return e is not None and e[0].q == 1 and _is_rational_function(u.base)
    is_arithmetic = isinstance(u, Add | Mul | Rational | Symbol)
    return is_arithmetic and all(map(_is_rational_function, u.parts))


def of_a_sum(expansion: Expansion, u: Expr) -> ExponentialSum:
    if not isinstance(u, RangeFold):
        raise NotApplicable
    summand = _Profile(u, expansion)
    t = summand.largest_at()
    top, bottom = (polynomial_at([*map(num, p.coeffs())], t) for p in summand.bend())
    width = LogPuiseuxSeries({-UNIT // 2: (pi() * -2 * bottom / top).power(fmpq(1, 2))}, UNIT // 2)

    def term_at(t: Num) -> tuple[LogPuiseuxSeries, LogPuiseuxSeries]:
        at = Expansion(2, values={u.symbol: INDEX.scaled(t)})
        at.residue, at.modulus = expansion.residue, expansion.modulus
        return at(u.body).single()

    # A factor such as n - 2k that is 0 at the peak would leave a smaller sum, of another shape.
    (head, series), nearby = term_at(t), term_at(Num(t.ball + arb(2) ** -50))[1]
    require(series.terms and series.start == nearby.start)
    return ExponentialSum([(head, series)]) * plain(width)
