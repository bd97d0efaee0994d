"""Making nodes: small polynomials are worked out at once, and equal subexpressions are merged."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import ParamSpec, cast
from weakref import WeakValueDictionary

from flint import fmpq

from fps.basics import switch
from fps.basics.exponents import INF, Exponent, checked, gcd
from fps.basics.switch import threshold
from fps.engine import upcalls
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import NOTHING, UNITY, VARIABLE, Known
from fps.engine.nodes.termwise import Derivative
from fps.errors import DomainError
from fps.kernels import block, powers, taylor
from fps.kernels.block import Block
from fps.rings import ring_of, scalar_power
from fps.rings.ring import Scalar

# Given terms are combined at once while the result has at most this many coefficients of at most
# this many bits. Anything larger waits to learn how many terms are wanted.
_FOLDED_TERMS, _FOLDED_BITS = 48, 4096

_ONE = fmpq(1)
_shared: WeakValueDictionary[tuple[object, ...], Node] = WeakValueDictionary()

Fields = ParamSpec("Fields")


def make(kind: Callable[Fields, Node], *fields: Fields.args, **_: Fields.kwargs) -> Node:
    """The node for this operation, by hash-consing: an equal one still in use is shared."""
    data = [field.identity() if isinstance(field, Node) else field for field in fields]
    return _merged((kind, *data), kind, fields)


def _merged(key: tuple[object, ...], kind: Callable[..., Node], fields: Iterable[object]) -> Node:
    if not switch.enabled():
        return kind(*fields)
    if (node := _shared.get(key)) is None:
        node = _shared[key] = kind(*fields)
    return node


def _combination(terms: tuple[Node, ...], weights: tuple[fmpq, ...]) -> Node:
    data = [(term.identity(), weight.p, weight.q) for term, weight in zip(terms, weights)]
    return _merged((Sum, *data), Sum, (terms, weights))


def constant(value: Scalar) -> Node:
    return Known(block.monomial(value))


def _small(node: Node) -> Block | None:
    if type(node) is Known and len(node.block.poly) <= threshold(_FOLDED_TERMS, 2):
        return node.block
    return None


def _height(terms: Block) -> int:
    return ring_of(terms.poly).height(terms.poly)


def _unscaled(node: Node) -> tuple[fmpq, Node]:
    if type(node) is Sum and len(node.terms) == 1:
        return node.weights[0], node.terms[0]
    return _ONE, node


def scale(node: Node, factor: fmpq) -> Node:
    if factor == 1:
        return node
    if not factor:
        return NOTHING
    if (terms := _small(node)) is not None:
        return Known(terms.scale(factor))
    weight, node = _unscaled(node)
    weight *= factor
    return node if weight == 1 else _combination((node,), (weight,))


def add(a: Node, b: Node, sign: int = 1) -> Node:
    """a + b, or with sign -1, a - b."""
    p, q = _small(a), _small(b)
    if p is not None and q is not None:
        step = gcd(gcd(p.step, q.step), p.start - q.start) if p and q else 0
        if not step or max(p.last, q.last) - min(p.start, q.start) <= _FOLDED_TERMS * step:
            return Known(block.add(p, q if sign == 1 else -q))
    if q is not None and q.start == INF:
        return a
    if p is not None and p.start == INF:
        return scale(b, fmpq(sign))
    (u, a), (v, b) = _unscaled(a), _unscaled(b)
    if a is b and a.order == INF:
        return scale(a, u + sign * v)
    return _combination((a, b), (u, sign * v))


def total(nodes: Iterable[Node]) -> Node:
    return reduce(add, nodes, cast(Node, NOTHING))


def multiply(a: Node, b: Node) -> Node:
    p, q = _small(a), _small(b)
    if p is not None and q is not None:
        if not p or not q:
            return Known(block.multiply(p, q))
        span = p.last - p.start + q.last - q.start
        if span <= _FOLDED_TERMS * gcd(p.step, q.step) and _height(p) + _height(q) <= _FOLDED_BITS:
            checked(p.last + q.last)
            return Known(block.multiply(p, q))
    for known, terms, other in ((a, p, b), (b, q, a)):
        if terms is not None and known.degree == 0 and isinstance(lead := terms.lead, fmpq):
            return scale(other, lead)
    (u, a), (v, b) = _unscaled(a), _unscaled(b)
    return scale(power(a, 2) if a is b else make(Product, a, b), u * v)


def may_widen(operand: Node) -> bool:
    """Whether an operand outside a node's usual domain is met by argument reduction, or refused.

    The solver learns its conditions from such refusals, and the bounds on sums rely on them.
    """
    return not operand.unknowns and not switch.only_rational()


def _has_root(terms: Block, e: Exponent) -> bool:
    try:
        return not terms or bool(scalar_power(terms.lead, e))
    except DomainError:
        return False


def power(base: Node, e: Exponent, method: str = "auto") -> Node:
    e = checked(e)
    if e == 0:
        return UNITY
    if e == 1:
        return base
    widened = type(e) is not int and may_widen(base)
    if method == "auto" and (p := _small(base)) is not None:
        if widened and not _has_root(p, e):
            node = make(Power, base, e, method, widened)
            return node if p.step else upcalls.reduced_argument(node, p) or node
        if not p.step and p.order == INF and p.poly == block.ONE.poly:
            return Known(Block(p.poly, checked(p.start * e), 0, INF))
        if not p or (not p.step and p.order == INF and p.lead == -1):
            return Known(powers.power(p, e, INF))
        short = not p.step or (type(e) is int and 0 < e * (len(p.poly) - 1) <= _FOLDED_TERMS)
        if short and max(e, -e) * _height(p) <= _FOLDED_BITS and (p.order == INF or not p.step):
            return Known(powers.power(p, e, INF))
    if type(base) is Power and type(e) is int and type(base.exponent) is int:
        # A negative power stays in place, since it is what refuses a zero base.
        if method == base.method and base.exponent > 0:
            return power(base.base, e * base.exponent, method)
    return make(Power, base, e, method, widened)


def divide(a: Node, b: Node) -> Node:
    inverse = power(b, -1)
    # 0/b is still a division, so it keeps the node that refuses a zero b.
    if type(a) is Known and a.valuation_bound == INF and type(inverse) is not Known:
        return make(Product, a, inverse)
    return multiply(a, inverse)


def function(name: str, argument: Node) -> Node:
    widened = may_widen(argument)
    if type(argument) is Known and argument.degree == 0:
        terms = argument.block
        if terms.coefficient(0) == int(name == "log"):
            return UNITY if taylor.shape(name)[0] == 0 else NOTHING
        if widened and (value := upcalls.reduced_argument(Function(argument, name), terms)):
            return value
    return make(Function, argument, name, widened)


def compose(outer: Node, inner: Node) -> Node:
    if is_variable(inner) or (type(outer) is Known and outer.degree == 0):
        return outer
    return inner if is_variable(outer) else make(Compose, outer, inner, may_widen(inner))


def is_variable(node: Node) -> bool:
    return type(node) is Known and node.identity() == VARIABLE.identity()


def revert(node: Node) -> Node:
    return make(Revert, node)


def derivative(node: Node) -> Node:
    return make(Derivative, node)
