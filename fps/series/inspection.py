"""What the layers above may ask of a series beyond its public methods."""

from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType
from typing import NamedTuple, Protocol, TypeVar

from flint import fmpq_poly

from fps.basics.exponents import INF, Exponent
from fps.engine import evaluate, reading
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.engine.valuation import first_terms
from fps.errors import DomainError
from fps.kernels import termwise
from fps.kernels.block import ONE, Block
from fps.rings import ring_of
from fps.series import comparison
from fps.series.core import Coefficient, Series, SeriesLike, from_scalar, node_of, to_scalar, wrap

T = TypeVar("T")


class Head(NamedTuple):
    """Where some terms of a series start, and the step between them, which is 0 for one term."""

    start: Exponent
    step: Exponent


def check_domain(f: Series) -> None:
    """Refuse now what the first reading would."""
    evaluate.settle(node_of(f))


def head_below(f: Series, n: Exponent) -> Head | None:
    """None if there is no known term below x^n."""
    terms = evaluate.expand(node_of(f), n)
    return Head(terms.start, terms.step) if terms else None


def first_exponent(f: Series, count: int) -> Exponent | None:
    """The valuation, if a nonzero term is among the first `count` that there may be."""
    terms = evaluate.run(first_terms(node_of(f), count))
    return terms.start if terms else None


def proved_step(f: Series) -> int:
    """One of which the gaps between all exponents are multiples. The first terms suggest it."""
    from fps.engine.support import is_zero_at, support

    node = node_of(f)
    if not (head := evaluate.run(first_terms(node, 256))) or not head.whole:
        return 1
    head = evaluate.expand(node, head.start + 24 * max(node.grain, 1))
    step, first = int(head.step), int(head.start)
    if 1 < step <= 12 and all(is_zero_at(node, (first + r) % step, step) for r in range(1, step)):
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
    return comparison.starts_negative(node_of(f))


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


class Builder(Protocol[T]):
    """Another system's expressions, as `rebuilt` makes them."""

    def terms(self, terms: Sequence[tuple[Exponent, Coefficient]], order: Exponent) -> T: ...
    def sum(self, weights: Sequence[Coefficient], terms: Sequence[T]) -> T: ...
    def product(self, left: T, right: T) -> T: ...
    def power(self, base: T, exponent: Exponent, negative: Callable[[], bool]) -> T: ...
    def function(self, name: str, argument: T) -> T: ...


def rebuilt(f: Series, builder: Builder[T], what: str) -> T:
    """The formula of a series if it is elementary, and otherwise all of its terms."""

    def given(terms: Block) -> T:
        return builder.terms([(e, from_scalar(c)) for e, c in terms.terms()], terms.order)

    nodes = list(walk(root := node_of(f)))
    if not root.closed or any(type(n) not in (Known, Sum, Product, Power, Function) for n in nodes):
        return given(_all_terms(f, what))
    evaluate.settle(root)
    found: dict[Node, T] = {}
    for node in nodes:
        match node:
            case Known(terms):
                found[node] = given(terms)
            case Sum(parts, weights):
                found[node] = builder.sum([*map(from_scalar, weights)], [found[p] for p in parts])
            case Product(left, right):
                found[node] = builder.product(found[left], found[right])
            case Power(base, e):
                found[node] = builder.power(found[base], e, partial(starts_negative, wrap(base)))
            case Function(argument, name):
                found[node] = builder.function(name, found[argument])
    return found[root]


def parameters_of(value: Coefficient) -> frozenset[str]:
    scalar = to_scalar(value)
    return ring_of(scalar).parameters(scalar)


def coefficient_to_sympy(value: Coefficient, sympy: ModuleType) -> object:
    scalar = to_scalar(value)
    return ring_of(scalar).to_sympy(scalar, sympy)
