"""The convergence of an infinite sum or product on a disc, by comparison with a geometric series.

The term is evaluated for all indices from some first one at once. At s steps past that index, each
part of it is within size*ratio^s of a number, wherever x is in the disc.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from itertools import zip_longest
from math import factorial
from typing import NamedTuple

from flint import arb, fmpq

from fps.asymptotics.term_balls import TermBalls
from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import to_number
from fps.engine import build
from fps.engine.evaluate import expand, settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, VARIABLE
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.sums import valuation_bounds
from fps.engine.sums.bounding import TermBounder
from fps.engine.sums.graph_exprs import Composition, GeneralTerm, Graph
from fps.engine.sums.nodes import Family
from fps.engine.sums.symbolic_terms import new_domain
from fps.engine.sums.valuation_bounds import SLACK, NoBound, SlackPolynomial, ValuationBound
from fps.errors import FPSError
from fps.expressions import structure
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import Add, Call, Expr, Mul, Pow, RangeFold, Rational, Rewritten, number

# A fixed series is bounded by so many of its terms, once it is known to converge further out.
_MAJORANT_TERMS, _FURTHER_OUT = 96, 1.01
# If the last quarter of them is below 1/_TAIL_RATIO of their sum, a margin is left for the rest.
_TAIL_RATIO, _TAIL_MARGIN = 1000, 1.1


class Geometric(NamedTuple):
    """A value that is within size*ratio^s of the centre after s steps."""

    centre: fmpq
    size: arb
    ratio: arb

    def plus(self, other: Geometric) -> Geometric:
        ratios = [each.ratio.upper() for each in (self, other) if not each.size.is_zero()]
        ratio = max(ratios, default=arb())
        return Geometric(self.centre + other.centre, self.size + other.size, ratio)

    def times(self, other: Geometric) -> Geometric:
        parts = [
            Geometric(self.centre * other.centre, self.size * other.size, self.ratio * other.ratio),
            Geometric(fmpq(), abs(other.centre) * self.size, self.ratio),
            Geometric(fmpq(), abs(self.centre) * other.size, other.ratio),
        ]
        return reduce(Geometric.plus, parts)

    def about_zero(self) -> Geometric:
        return self._replace(centre=fmpq()).plus(Geometric(fmpq(), arb(abs(self.centre)), arb(1)))


def _number(value: fmpq | int) -> Geometric:
    return Geometric(fmpq(value), arb(), arb())


def _coefficients(p: SlackPolynomial | None) -> list[fmpq]:
    """The coefficients of a polynomial in the number of steps, padded to at least two."""
    if (q := valuation_bounds.in_first_slack(p)) is None:
        raise NotApplicable
    return [q[j] for j in range(max(len(q), 2))]


class _TailMajorant:
    """The terms from number `first` on. `converges` says whether a fixed series does on a disc.

    `largest` bounds |f(x) - f(0)| on a disc. Without it, that is estimated from the first terms.
    """

    def __init__(
        self,
        family: Family,
        written: GeneralTerm,
        first: int,
        radius: arb,
        converges: Callable[[Node, arb], bool],
        largest: Callable[[Node, arb], arb] | None,
    ) -> None:
        self.view, self.converges, self.largest = family.view, converges, largest
        self.family, self.written = family, written
        self.x = Geometric(fmpq(), radius, arb(1))
        self.bounder = TermBounder(new_domain(), written.around, family.view)
        index = written.start + written.step * (first + SLACK.gen(0))
        self.running = {written.symbol: ValuationBound(valuation_bounds.polynomial(index))}

    def of(self, term: Expr) -> Geometric:
        if term.numeric:
            with suppress(NotApplicable, NoBound):
                return self._of_polynomial_size(term)
        match term:
            case Graph(node):
                return self._composed(self.view(node), self.x)
            case Add() | Mul():
                join = Geometric.plus if isinstance(term, Add) else Geometric.times
                return reduce(join, map(self.of, term.parts))
            case Pow(RangeFold(product=True) as fold, e) if not e.free:
                return self.of(fold.replace(body=structure.raised(fold.body, e)))
            case RangeFold(body, j, True, Rational(start)) if body.free == {j} and start.q == 1:
                # Every partial product is within the bound for the infinite one.
                inner = self.written._replace(body=body, symbol=j, start=int(start.p), step=1)
                others = self.x.size, self.converges, self.largest
                factor = _TailMajorant(self.family, inner, 0, *others).of(body)
                require(factor.centre == 1 and factor.ratio < 1)
                return Geometric(fmpq(), (factor.size / (1 - factor.ratio)).exp(), arb(1))
            case Pow(base, exponent):
                return self._power(self.of(base), exponent)
            case Call(name, (argument,)) if BUILTINS[name].of_series:
                return self._function(name, self.of(argument))
            case Composition(outer, argument):
                return self._composed(self.view(outer), self.of(argument))
            case Rewritten(inner):
                return self.of(inner)
            case Call("divisorsigma", (Rational(j), n)):
                return self.of(structure.raised(n, number(max(j, fmpq()) + 1)))
        raise NotApplicable

    def _of_polynomial_size(self, term: Expr) -> Geometric:
        """Each c*s^j is at most size*(rate*s)^j/j!, so their sum is at most size*exp(rate*s)."""
        value = self.bounder.quantity(term, self.running)
        if not value.atoms:
            return _number(value.factor)
        low, high = _coefficients(value.low), _coefficients(value.high)
        sizes = [arb(max(map(abs, pair))) for pair in zip_longest(low, high, fillvalue=fmpq())]
        size = sizes[0] if sizes[0] > 0 else arb(1)
        rates = [
            (c * factorial(j) / size).root(j).upper() for j, c in enumerate(sizes) if j and c > 0
        ]
        return Geometric(fmpq(), size, max(rates, default=arb()).exp())

    def _power(self, base: Geometric, exponent: Expr) -> Geometric:
        e = self.of(exponent) if base.centre == 1 or not exponent.free else None
        if e and e.size.is_zero() and base.centre and (e.centre.q == 1 or base.centre == 1):
            unit = base.times(_number(1 / base.centre)).plus(_number(-1))
            shape = build.power(build.add(UNITY, VARIABLE), to_number(e.centre))
            scale = base.centre ** int(e.centre.p)
            return self._composed(shape, unit).times(_number(scale))
        if e and base.centre == 1:
            return self._function("exp", e.times(self._function("log", base)))
        value = self.bounder.quantity(exponent, self.running)
        if base.size.is_zero():
            base = Geometric(fmpq(), arb(abs(base.centre)), arb(1))
        else:
            # Only a number is bounded from below as well, so only that may divide.
            require(valuation_bounds.nonnegative(value.low))
            base = base.about_zero()
        if not value.atoms:
            k = arb(value.factor)
            return Geometric(fmpq(), base.size**k, base.ratio**k)
        require(base.ratio <= 1)
        # A small base is largest at the least exponent, and a large one at the greatest.
        small = base.size <= 1
        at, slope, *higher = _coefficients(value.low if small else value.high)
        require(all(c >= 0 if small else c <= 0 for c in higher))
        return Geometric(fmpq(), base.size ** arb(at), base.size ** arb(slope))

    def _function(self, name: str, u: Geometric) -> Geometric:
        inner = build.add(UNITY, VARIABLE) if name == "log" else VARIABLE
        return self._composed(build.function(name, inner), u.plus(_number(-(name == "log"))))

    def _composed(self, f: Node, u: Geometric) -> Geometric:
        """By Schwarz's lemma, f(u) - f(0) shrinks as fast as the first power of u in it."""
        settle(f)
        require(not u.centre and u.ratio <= 1 and f.valuation_bound >= 0 and not f.symbolic)
        reach = u.size.upper()
        require(self.converges(f, reach * _FURTHER_OUT))
        values = TermBalls(f).reach(_MAJORANT_TERMS)
        parts = [abs(c) * reach**n for n, c in enumerate(values)][1:]
        first = next((n for n, c in enumerate(values) if n and not c.is_zero()), len(values))
        size = sum(parts, arb())
        if not f.polynomial or (f.degree or 0) >= len(values):
            require(self.largest or sum(parts[len(parts) * 3 // 4 :], arb()) < size / _TAIL_RATIO)
            size = self.largest(f, reach) if self.largest else size * _TAIL_MARGIN
        (constant,) = rational_values([expand(f, 1).coefficient(0)])
        return Geometric(constant, size, u.ratio**first)


def tail_bound(
    family: Family,
    product: bool,
    first: int,
    radius: arb,
    converges: Callable[[Node, arb], bool],
    largest: Callable[[Node, arb], arb] | None = None,
) -> arb | None:
    """A bound on the disc for the sum of the terms from number `first` on, or for a product of
    their distances from 1. Those terms are then analytic there. None proves nothing."""
    if not family.tested or (written := family.source.general_term()) is None:
        return None
    with suppress(NotApplicable, NoBound, FPSError):
        term = _TailMajorant(family, written, first, radius, converges, largest).of(written.body)
        if term.centre == int(product) and term.ratio < 1 and term.size.is_finite():
            return term.size / (1 - term.ratio)
    return None
