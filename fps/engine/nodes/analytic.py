"""Elementary functions, composition and reversion."""

from collections.abc import Sequence

from fps.basics.exponents import INF, Exponent, checked, gcd, power_text, ratio, slots
from fps.basics.numbers import brief
from fps.engine import upcalls
from fps.engine.node import Node, Quotient, Task
from fps.engine.rational_form import rational_form
from fps.engine.valuation import valuation
from fps.errors import DomainError, Obstacle, PrecisionError
from fps.kernels import composition, taylor
from fps.kernels.block import ONE, ZERO, Block, add, multiply
from fps.kernels.operations import check_composition
from fps.kernels.powers import no_leading_term, power
from fps.rings import ring_of, scalar_power


def _head(node: Node) -> Task[Block]:
    """Enough terms to tell whether the valuation is positive."""
    terms: Block = yield node, node.valuation_bound if node.valuation_bound > 0 else 1
    return terms


def _require_constant_term(terms: Block, what: str) -> None:
    if terms.order <= 0 and not terms:
        raise PrecisionError(f"{what} needs the constant term of its argument, which is unknown")


class Function(Node):
    """An elementary function. Without `widened`, its argument must have the usual constant term."""

    argument: Node
    name: str
    widened: bool = False

    def settle(self) -> Task[Exponent]:
        child, name = self.argument, self.name
        assert name in taylor.PRIMITIVE
        if name == "log":
            terms = add((yield child, 1), -ONE)
        else:
            terms = yield from _head(child)
        _require_constant_term(terms, name)
        if terms.start <= 0:
            if self.widened and (other := upcalls.reduced_argument(self, (yield child, 1))):
                return (yield from self.hand_over(other))
            raise Obstacle(_outside_domain(name, terms), terms.lead)
        self.whole = child.whole
        if taylor.shape(name)[0] == 0:
            self.valuation_is_exact = True
            return 0
        self.valuation_is_exact = (
            bool(terms)
            or terms.order == INF
            or (child.valuation_is_exact and child.valuation_bound > 0)
        )
        return terms.start

    def compute(self, n: Exponent) -> Task[Block]:
        name = self.name
        terms: Block = yield self.argument, n
        return composition.elementary(name, add(terms, -ONE) if name == "log" else terms, n)


_WHERE = "if its argument holds an unknown or the index of an infinite sum"


def _outside_domain(name: str, terms: Block) -> str:
    if terms.start < 0:
        return (
            f"{name} of a series with a pole, here {power_text(terms.start)}, is not a power "
            "series. Remove the negative powers first."
        )
    if name != "log":
        c = brief(terms.lead)
        shown = f"({c})" if set(c) & set(" -") else c
        return f"{name} needs constant term 0 {_WHERE}, but it is {c}. Use {name}(f - {shown})."
    if terms.lead == -1:
        return (
            "log needs a constant term, but it is 0: log(x) is not a power series. "
            "Divide by the leading term first."
        )
    c = brief(terms.lead + 1)
    shown = c if c.isalnum() else f"({c})"
    return f"log needs constant term 1 {_WHERE}, but it is {c}. Use log(f/{shown})."


# So many terms of an outer series are sampled, before a long composition is checked for size.
_SAMPLE = 4096


class Compose(Node):
    """outer(inner). Once settled, `inner_bound` bounds the valuation of the inner series. If that
    is not positive, the outer one is a polynomial, and `outer_terms` holds it."""

    outer: Node
    inner: Node
    widened: bool = False

    def describe(self) -> None:
        outer, inner = self.outer, self.inner
        self.inner_bound: Exponent = INF
        self.outer_terms: Block | None = None
        self.stride = inner.stride
        self.heavy |= not inner.polynomial or inner.size > 1 or inner.degree != inner.stride
        if outer.degree is not None and inner.degree is not None:
            self.degree = 2 * outer.degree * inner.degree
            self.polynomial = outer.polynomial and inner.polynomial

    def settle(self) -> Task[Exponent]:
        outer, inner = self.outer, self.inner
        terms = yield from _head(inner)
        v, plain = terms.start, outer.valuation_bound >= 0 and outer.whole
        self.whole = outer.whole and inner.whole
        if v <= 0:
            _require_constant_term(terms, "composition")
            form = rational_form(outer)
            if form is None or form[1] is not ONE:
                if self.widened and (other := upcalls.reduced_argument(self, terms)):
                    return (yield from self.hand_over(other))
                fault = "a pole" if v < 0 else f"constant term {brief(terms.lead)}"
                raise Obstacle(
                    f"composition needs an inner series with constant term 0, but it has {fault}. "
                    "Only a rational function takes any argument, and in an equation only a "
                    "polynomial.",
                    terms.lead,
                )
            p = self.outer_terms = form[0]
            self.inner_bound = v
            if not p.whole:
                scalar_power(terms.lead, gcd(p.start, p.step))
            return checked(p.last * v) if p else INF
        if not plain:
            v = yield valuation(inner)
            if v == INF:
                if (yield outer, 0):
                    raise no_leading_term(INF)
                return 0
        self.inner_bound = v
        self.valuation_is_exact = outer.valuation_is_exact and (
            outer.valuation_bound == 0 or inner.valuation_is_exact or bool(terms) or not plain
        )
        return checked(outer.valuation_bound * v) if outer.valuation_bound else 0

    def compute(self, n: Exponent) -> Task[Block]:
        outer, inner = self.outer, self.inner
        v = self.inner_bound
        if (p := self.outer_terms) is not None:
            argument: Block = yield inner, n - self.valuation_bound + v
            return composition.evaluate_polynomial(p, argument, n)
        # A term x^a of the outer series needs n + (1 - a) v terms of the inner one.
        lowest: Exponent = outer.valuation_bound or (1 if outer.whole else 0)
        terms: Block = yield inner, 1 if v == INF else max(n + (1 - lowest) * v, v)
        if terms.step and terms.order >= n > _SAMPLE * terms.start and outer.order == INF:
            # An outer series that begins densely is taken to go on so, before all of it is made.
            if (head := (yield outer, _SAMPLE)) and head.step == 1 and 2 * head.last > _SAMPLE:
                length = slots(n, gcd(terms.start, terms.step))
                if not outer.polynomial:
                    check_composition(ring_of(terms.poly), slots(n, terms.start), length)
        values: Block = yield outer, 1 if terms.start == INF else ratio(n, terms.start)
        return composition.compose(values, terms, n)

    def quotient(self, parts: Sequence[Quotient]) -> Quotient | None:
        (p, q), (top, bottom) = parts
        if not (p.whole and q.whole):
            return None
        if not p:
            return ZERO, ONE
        low, high = min(p.start, 0), max(p.last, q.last)

        def homogeneous(f: Block) -> Block:
            total = ZERO
            for e, value in f.terms():
                term = multiply(power(top, e - low, INF), power(bottom, high - e, INF))
                total = add(total, term.scale(value))
            return total

        return homogeneous(p), homogeneous(q)


class Revert(Node):
    """The compositional inverse."""

    series: Node
    implicit = True

    def describe(self) -> None:
        self.heavy, self.stride = True, 1

    def settle(self) -> Task[Exponent]:
        child = self.series
        v = yield valuation(child)
        if v == INF:
            raise DomainError("the zero series has no compositional inverse")
        terms: Block = yield child, v + 1
        if v <= 0:
            fault = "a pole" if v < 0 else f"constant term {brief(terms.lead)}"
            raise Obstacle(
                f"reversion needs constant term 0, but the series has {fault}. Remove it first.",
                terms.lead,
            )
        scalar_power(terms.lead, ratio(1, v))
        self.valuation_is_exact, self.whole = True, child.whole and v == 1
        return ratio(1, v)

    def compute(self, n: Exponent) -> Task[Block]:
        v = ratio(1, self.valuation_bound)
        return composition.revert((yield self.series, (n + 1) * v - 1), n)
