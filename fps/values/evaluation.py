"""The value of a graph in ball arithmetic, operation by operation.

A logarithm or a root takes its principal value. That is the right one if the argument avoids the
cut all the way from 0, which a chain of balls over the path shows. On the real line it is also
enough that the part has no singularity in the disc. The root of an equation is followed along the
path by the interval form of Newton's method, which proves that it stays on one branch.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from flint import acb, acb_poly, acb_series, arb, ctx, fmpq, fmpq_poly

from fps.asymptotics import envelopes, majorants
from fps.asymptotics.ball_numbers import BITS, widened
from fps.asymptotics.continuation import LEAD_SEARCH
from fps.basics.budget import MILLION, NotApplicable, budget, require, spend
from fps.basics.flint_state import at_precision
from fps.basics.generic import horner
from fps.basics.numbers import to_rational
from fps.engine import build
from fps.engine.equations.nodes import Solution
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known, Pentagonal, Recurrent, Rule, Stored
from fps.engine.nodes.termwise import Derivative, Integral
from fps.engine.relations.attempts import derived, first_of
from fps.engine.relations.rewrite import rewritten
from fps.engine.sums.nodes import InfiniteFold
from fps.engine.valuation import first_terms
from fps.errors import DomainError
from fps.kernels.block import Block, monomial
from fps.rings import ring_of
from fps.rings.parameters.ring import own
from fps.rings.ring import Scalar
from fps.values.holonomic import HolonomicSeries
from fps.values.radius import check_convergence, is_inside

# An `acb`, or an `acb_series` that also carries a derivative.
Ball = Any

# A path is covered by balls that are no shorter than this part of it.
_SHORTEST_PIECE = 2.0**-24
# On the circle of convergence, the disc that is checked for singularities is this much smaller.
_JUST_INSIDE = 1 - 2.0**-38
# No infinite sum is taken further than this.
_MOST_TERMS = 10**6
# The work allowed for following one part along the path.
_PATH_WORK = MILLION // 2

_FUNCTIONS: dict[str, Callable[[Ball], Ball]] = {
    "exp": lambda u: u.exp(),
    "log": lambda u: u.log(),
    "sin": lambda u: u.sin(),
    "cos": lambda u: u.cos(),
    "tan": lambda u: u.tan(),
    "sec": lambda u: 1 / u.cos(),
    "sinh": lambda u: (u.exp() - (-u).exp()) / 2,
    "cosh": lambda u: (u.exp() + (-u).exp()) / 2,
    "tanh": lambda u: 1 - 2 / ((2 * u).exp() + 1),
    "sech": lambda u: 2 / (u.exp() + (-u).exp()),
    "arctan": lambda u: u.atan(),
    "arctanh": lambda u: ((1 + u).log() - (1 - u).log()) / 2,
    "arcsinh": lambda u: (u + (1 + u * u).sqrt()).log(),
    "arcsin": lambda u: (u * 1j + (1 - u * u).sqrt()).log() * -1j,
    "lambertw": lambda u: u.lambertw(),
}
# For each function with a cut, what has to stay off the negative real axis.
_CUTS: dict[str, Callable[[acb], acb]] = {
    "log": lambda u: u,
    "arctan": lambda u: 1 + u * u,
    "arcsinh": lambda u: 1 + u * u,
    "arctanh": lambda u: 1 - u * u,
    "arcsin": lambda u: 1 - u * u,
    "lambertw": lambda u: u + acb(-1).exp(),
}


class _TooWide(NotApplicable):
    """A ball meets a cut or a pole, though a narrower one may not."""


def ball_of(value: Scalar) -> acb:
    if isinstance(value, fmpq):
        return acb(value)
    if ring_of(value).parameters(value):
        raise DomainError("a value needs numbers for all parameters; give those with subs")
    from fps.rings.constants import approximation  # Most programs do without.

    return approximation(own(value), ctx.prec) if value else acb()


def _raised(u: Ball, e: fmpq) -> Ball:
    if e.q == 1:
        return u ** int(e.p) if e >= 0 else 1 / u ** int(-e.p)
    if isinstance(u, acb) and e > 0 and u.contains(0):
        return widened(acb(), u.abs_upper() ** arb(e))
    return (u.log() * acb(e)).exp()


def _of_block(terms: Block, x: Ball) -> Ball:
    if not terms:
        return acb()
    p, y = terms.poly, _raised(x, to_rational(terms.step))
    spend(5 + len(p))
    if isinstance(p, fmpq_poly) and isinstance(y, acb):
        inner = acb_poly(p)(y)
    else:
        *lower, top = map(ball_of, ring_of(p).coefficients(p))
        inner = horner(lower, y, top)
    return inner * _raised(x, to_rational(terms.start))


def _plain(u: Ball) -> acb:
    return u if isinstance(u, acb) else acb(u[0])


def _slope(u: Ball) -> acb:
    return acb() if isinstance(u, acb) else acb(u[1])


def _off_the_cut(u: acb) -> None:
    if not u.is_finite() or (u.imag.contains(0) and not u.real > 0):
        raise _TooWide


def _leading(node: Node) -> Block:
    require(head := run(first_terms(node, LEAD_SEARCH)))
    return monomial(head.lead, head.start)


def along(end: acb, visit: Callable[[acb, acb], None]) -> None:
    """Cover the segment from 0 with balls, each given with its last point. A ball for which
    `visit` raises _TooWide is halved."""
    reached, step = 0.0, 1.0
    while reached < 1:
        spend(50)
        step = min(step, 1 - reached)
        try:
            visit(end * arb(reached + step / 2, step / 2), end * (reached + step))
        except (_TooWide, ValueError, ZeroDivisionError):
            require((step := step / 2) > _SHORTEST_PIECE)
            continue
        reached, step = reached + step, 2 * step


class OnABall:
    """Elementary graphs, for all x in a ball at once. `known` has the values of any unknowns."""

    def __init__(self, x: Ball, known: Mapping[Node, Ball] = {}) -> None:
        self.x, self.known = x, dict(known)

    def __call__(self, node: Node) -> Ball:
        if node not in self.known:
            spend(8 + ctx.prec // 200)
            self.known[node] = self._value(node if node.unknowns else self._plainer(node))
        return self.known[node]

    def _plainer(self, node: Node) -> Node:
        while isinstance(node, Stored):
            node = node.series
        has_bounds = isinstance(node, InfiniteFold) or (isinstance(node, Rule) and node.symbolic)
        return node if has_bounds and node.settled else rewritten(node)

    def _value(self, node: Node) -> Ball:
        match node:
            case Known(terms):
                return _of_block(terms, self.x)
            case Sum(terms, weights):
                return sum((self(term) * acb(w) for term, w in zip(terms, weights)), acb())
            case Product(left, right):
                return self(left) * self(right)
            case Power(base, int() as e):
                return _raised(self(base), fmpq(e))
            case Function(argument, name) if name not in _CUTS:
                return _FUNCTIONS[name](self(argument))
        return self._other(node)

    def _other(self, node: Node) -> Ball:
        match node:
            case Power(base, e):
                if not base.unknowns:
                    require(not _leading(base).start and ball_of(_leading(base).lead).real > 0)
                _off_the_cut(_plain(self(base)))
                return _raised(self(base), to_rational(e))
            case Function(argument, name):
                _off_the_cut(_CUTS[name](_plain(self(argument))))
                return _FUNCTIONS[name](self(argument))
            case Compose(outer, inner) if not outer.unknowns and outer.whole:
                return OnABall(self(inner))(outer)
        raise NotApplicable


def _root(residual: Callable[[acb, Ball], Ball], start: acb, end: acb) -> acb:
    """The y at `end` with residual(x, y) = 0, on the branch that has y = `start` at 0."""

    def newton(x: acb, y: acb) -> acb:
        """It holds every root in y, and there is just one if it lies within y."""
        slope = _slope(residual(x, acb_series([y, 1], 2)))
        return acb(y.mid() - residual(x, y.mid()) / slope)

    def narrowed(x: acb, y: acb, rounds: int) -> acb:
        for _ in range(rounds):
            if not (better := newton(x, y)).rad() < y.rad():
                break
            y = better
        return y

    def visit(piece: acb, last: acb) -> None:
        nonlocal start
        around = widened(start, 4 * abs(newton(piece, start) - start) + arb(2) ** -40)
        if not around.is_finite() or not around.contains_interior(newton(piece, around)):
            raise _TooWide
        start = narrowed(last, around, 4)

    at_precision(lambda: along(end, visit), BITS // 3)
    return narrowed(end, start, 3 * ctx.prec.bit_length())


class AtAPoint(OnABall):
    """Any graph that can be evaluated, at one point. `exact` is that point, if it is rational.

    With `regular`, the point is real, and no part is singular on the way there.
    """

    def __init__(self, x: acb, exact: fmpq | None = None, regular: bool = False) -> None:
        super().__init__(x)
        self.exact, self.regular = exact, regular

    def _has_no_singularity(self, node: Node) -> bool:
        """In the open disc."""
        radius = abs(self.x)
        return at_precision(
            lambda: any(is_inside(node, radius * c) for c in (1, _JUST_INSIDE)), BITS
        )

    def _is_real(self, node: Node) -> bool:
        return self.x.imag.is_zero() and not node.symbolic

    def _check_branches(self, node: Node) -> None:
        if not self.regular and not self._stays_principal(node):
            require(self._is_real(node) and self._has_no_singularity(node))

    def _stays_principal(self, node: Node) -> bool:
        with budget(_PATH_WORK, essential=False), suppress(NotApplicable):
            along(self.x, lambda piece, _: OnABall(piece)(node))
            return True
        return False

    def holonomic(self, node: Node) -> acb:
        """Given that it converges."""
        return derived(HolonomicSeries, node).value(self.x, self.exact)

    def _other(self, node: Node) -> Ball:
        def as_a_series() -> acb:
            derived(HolonomicSeries, node)
            at_precision(lambda: check_convergence(node, lambda: self.x, None), BITS)
            return self.holonomic(node)

        # Quadrature is far slower than a recurrence.
        methods = [lambda: [self._by_its_form(node)], lambda: [as_a_series()]]
        return first_of(*methods[:: -1 if isinstance(node, Integral) else 1])[0]

    def _by_its_form(self, node: Node) -> acb:
        match node:
            case Power(base, e):
                unit = rewritten(build.divide(base, Known(_leading(base))))
                if not self(unit).contains(0):  # At a zero, all the branches meet.
                    self._check_branches(build.power(unit, e))
                return acb(_of_block(_leading(node), self.x) * _raised(self(unit), to_rational(e)))
            case Function(argument, name):
                self._check_branches(node)
                return acb(_FUNCTIONS[name](self(argument)))
            case Compose(outer, inner) if outer.whole:
                if self._stays_principal(node):
                    return acb(OnABall(self.x)(node))
                require(self.regular or self._has_no_singularity(node))
                if self._is_real(node):
                    return acb(AtAPoint(acb(self(inner).real), regular=True)(outer))
                require(isinstance(inner, Known) and not inner.block.step)
                return acb(AtAPoint(self(inner))(outer))
            case Revert(series):
                return _root(lambda x, y: OnABall(y)(series) - x, acb(), self.x)
            case Solution(system) if len(system.placeholders) == 1:
                (unknown,), (residual, *_) = system.placeholders, system.residuals
                start = ball_of(expand(node, 1).coefficient(0))
                require(node.valuation_bound >= 0)
                return _root(lambda x, y: OnABall(x, {unknown: y})(residual), start, self.x)
            case Derivative(series):
                require(self._stays_principal(series))
                return _slope(OnABall(acb_series([self.x, 1], 2))(series))
            case Integral(series):
                return self._integral(series)
            case Pentagonal() | Rule() | Recurrent(symbolic=True):
                radius = abs(self.x).upper()
                count, error = _far_enough(lambda k: envelopes.tail_bound(node, k, radius))
                return widened(_of_block(expand(node, count).cut(count), self.x), error)
            case InfiniteFold():
                return self._fold(node)
        raise NotApplicable

    def _integral(self, series: Node) -> acb:
        faults: list[BaseException] = []

        def integrand(x: acb, _: bool) -> acb:
            """No exception may pass through FLINT, so any but a ball that is too wide waits."""
            try:
                return acb() if faults else acb(OnABall(x)(series))
            except _TooWide:
                return acb("nan")
            except BaseException as error:
                faults.append(error)
                return acb()

        along(self.x, lambda piece, _: _off_the_cut(acb(1 + abs(OnABall(piece)(series)).upper())))
        total = acb.integral(integrand, 0, self.x)
        if faults:
            raise faults[0]
        return acb(total)

    def _fold(self, node: InfiniteFold) -> acb:
        family, total, radius = node.family, acb(int(node.product)), abs(self.x).upper()
        size = getattr(family.source, "size", None)

        def tail(first: int) -> arb | None:
            def largest(f: Node, reach: arb) -> arb:
                return arb(
                    OnABall(widened(acb(), reach))(
                        build.add(f, Known(expand(f, 1).exact()), -1)
                    ).abs_upper()
                )

            return majorants.tail_bound(family, node.product, first, radius, is_inside, largest)

        size, error = _far_enough(tail) if size is None else (size, arb())
        for k in range(size):
            term = self(family.term(k))
            total = total * term if node.product else total + term
        return _with_tail(total, error, node.product)


def _far_enough(tail: Callable[[int], arb | None]) -> tuple[int, arb]:
    """A number of terms after which the bound on the tail is below the precision, and the bound."""
    count = 4
    while (count := count * 3 // 2) < _MOST_TERMS:
        error = at_precision(partial(tail, count), BITS)
        if error is not None and error < arb(2) ** -ctx.prec:
            return count, error
    raise NotApplicable


def _with_tail(total: acb, error: arb, product: bool) -> acb:
    """`error` bounds the sum of the other terms, or of their distances from 1."""
    return widened(total, abs(total) * error.expm1() if product else error)
