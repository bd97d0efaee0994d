"""What the layers above may ask of a series beyond its public methods."""

from typing import NamedTuple

from flint import fmpq_poly

from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import to_rational
from fps.engine import evaluate, reading
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.engine.valuation import first_terms, valuation
from fps.errors import DomainError
from fps.expressions.tree import Add, Call, Expr, Mul, Pow, X, number
from fps.kernels import termwise
from fps.kernels.block import ONE, Block
from fps.rings import ring_of
from fps.series.core import Coefficient, Series, SeriesLike, node_of, to_scalar, wrap

# A step between exponents is guessed from the first term, sought among so many, and from a sample
# of those after it. Each residue class takes a proof, so a longer step is not tried.
_SOUGHT, _SAMPLE, _LONGEST_STEP = 256, 24, 12


class ExponentGrid(NamedTuple):
    """Where some terms of a series start, and the step between them, which is 0 for one term."""

    start: Exponent
    step: Exponent


def check_domain(f: Series) -> None:
    """Raise now any error that the first reading of a term would raise."""
    evaluate.settle(node_of(f))


def head_below(f: Series, n: Exponent) -> ExponentGrid | None:
    """The grid of the known terms below x^n, or None if there are none."""
    terms = evaluate.expand(node_of(f), n)
    return ExponentGrid(terms.start, terms.step) if terms else None


def first_exponent(f: Series, count: int) -> Exponent | None:
    """The valuation, if a nonzero term is among the first `count` that there may be."""
    terms = evaluate.run(first_terms(node_of(f), count))
    return terms.start if terms else None


def proved_step(f: Series) -> int:
    """A number that is proved to divide every gap between exponents, which may be just 1."""
    from fps.engine.support import is_zero_at, support

    node = node_of(f)
    if not (head := evaluate.run(first_terms(node, _SOUGHT))) or not head.whole:
        return 1
    head = evaluate.expand(node, head.start + _SAMPLE * max(node.stride, 1))
    step, first = int(head.step), int(head.start)
    others = ((first + r) % step for r in range(1, step))
    if 1 < step <= _LONGEST_STEP and all(is_zero_at(node, r, step) for r in others):
        return step
    known = support(node)
    return max(int(known.step), 1) if known and known.step.denominator == 1 else 1


def is_same(f: Series, g: Series) -> bool:
    """Whether they are one node of the graph."""
    return node_of(f) is node_of(g)


def is_constant(f: SeriesLike) -> bool:
    """Whether it is plainly free of x."""
    return not isinstance(f, Series) or node_of(f).degree == 0


def is_polynomial(f: Series) -> bool:
    return node_of(f).polynomial


def holds_unknowns(f: SeriesLike) -> bool:
    return bool(node_of(f).unknowns)


def may_hold_parameters(f: SeriesLike) -> bool:
    return node_of(f).symbolic


def starts_negative(f: SeriesLike) -> bool:
    """Whether it is negative for small positive x and parameters."""
    if (v := evaluate.run(valuation(node := node_of(f)))) == INF:
        return False
    lead = evaluate.expand(node, v + 1).lead
    return ring_of(lead).is_negative(lead)


def _all_terms(f: Series, what: str) -> Block:
    node = node_of(f)
    if (order := reading.order_of(node)) != INF:
        return reading.terms_below(node, order).limit(order)
    evaluate.settle(node)
    if (form := rational_form(node)) is None or form[1] is not ONE:
        raise DomainError(f"this series is endless, so {what} needs an n to cut it at")
    return form[0]


def as_fmpq_poly(f: Series) -> fmpq_poly:
    """All the terms of a polynomial or a truncated series."""
    terms = _all_terms(f, "an fmpq_poly")
    termwise.require_power_series(terms, "an fmpq_poly")
    if not isinstance(p := terms.spread(0, 1), fmpq_poly):
        raise DomainError("an fmpq_poly cannot hold parameters or irrational constants")
    return fmpq_poly(p)


def formula_of(f: Series, what: str) -> Expr:
    """The formula of a series if it is elementary, and otherwise all of its terms.

    An odd root is of a base that starts positive, so that its principal value is the real one.
    """

    def given(terms: Block) -> Expr:
        parts: list[Expr] = [
            Mul((ring_of(c).expression(c), Pow(X, number(to_rational(e)))))
            for e, c in terms.terms()
        ]
        if terms.order != INF:
            parts.append(Call("order", (Pow(X, number(to_rational(terms.order))),)))
        return Add(tuple(parts))

    nodes = list(walk(root := node_of(f)))
    if not root.closed or any(type(n) not in (Known, Sum, Product, Power, Function) for n in nodes):
        return given(_all_terms(f, what))
    evaluate.settle(root)
    forms: dict[Node, Expr] = {}
    for node in nodes:
        match node:
            case Known(terms):
                forms[node] = given(terms)
            case Sum(parts, weights):
                forms[node] = Add(tuple(Mul((number(c), forms[p])) for p, c in zip(parts, weights)))
            case Product(left, right):
                forms[node] = Mul((forms[left], forms[right]))
            case Power(base, e):
                odd = e.denominator > 1 and e.denominator % 2
                sign = -1 if odd and starts_negative(wrap(base)) else 1
                root_of = Pow(Mul((number(sign), forms[base])), number(to_rational(e)))
                forms[node] = Mul((number(sign ** (e.numerator % 2)), root_of))
            case Function(argument, name):
                forms[node] = Call(name, (forms[argument],))
    return forms[root]


def parameters_of(value: Coefficient) -> frozenset[str]:
    scalar = to_scalar(value)
    return ring_of(scalar).parameters(scalar)
