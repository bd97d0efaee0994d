"""Making nodes: small polynomials are worked out at once, and equal subexpressions are merged."""

from collections.abc import Iterable, Sequence
from typing import Any
from weakref import WeakValueDictionary

from flint import fmpq

from fps.engine.analytic import Compose, Function, Revert
from fps.engine.arithmetic import Power, Product, Sum
from fps.engine.leaves import NOTHING, UNITY, VARIABLE, Known
from fps.engine.node import Node
from fps.engine.termwise import Derivative
from fps.kernels import block, powers, switch
from fps.kernels.block import Block
from fps.kernels.exponents import INF, Exponent, checked, gcd
from fps.kernels.parametric import ring_of
from fps.kernels.ring import Scalar
from fps.kernels.switch import threshold

# Given terms are combined at once while the result has at most this many coefficients of at most
# this many bits. Anything larger waits to learn how many terms are wanted.
_FOLDED_TERMS, _FOLDED_BITS = 48, 4096

_ONE = fmpq(1)
_shared: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def make(kind: type[Node], children: Sequence[Node], *args: Any) -> Node:
    """The node for this operation, which is an existing one if that is still in use."""
    if not switch.enabled():
        return kind(children, *args)
    data = [(arg.p, arg.q) if type(arg) is fmpq else arg for arg in args]
    key = (kind, *data, *[child.identity() for child in children])
    node = _shared.get(key)
    if node is None:
        node = _shared[key] = kind(children, *args)
    return node


def constant(value: Scalar) -> Node:
    return Known(block.monomial(value))


def _small(node: Node) -> Block | None:
    if type(node) is Known and len(node.block.poly) <= threshold(_FOLDED_TERMS, 2):
        return node.block
    return None


def _height(terms: Block) -> int:
    return ring_of(terms.poly).height(terms.poly)


def _unscaled(node: Node) -> tuple[fmpq, Node]:
    if type(node) is Sum and len(node.args) == 1:
        return node.args[0], node.children[0]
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
    return node if weight == 1 else make(Sum, (node,), weight)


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
    return make(Sum, (a, b), u, sign * v)


def total(nodes: Iterable[Node]) -> Node:
    result: Node = NOTHING
    for node in nodes:
        result = add(result, node)
    return result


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
        if terms is not None and known.degree == 0 and not known.symbolic:
            return scale(other, terms.lead)
    (u, a), (v, b) = _unscaled(a), _unscaled(b)
    return scale(power(a, 2) if a is b else make(Product, (a, b)), u * v)


def power(base: Node, e: Exponent, method: str = "auto") -> Node:
    e = checked(e)
    if e == 0:
        return UNITY
    if e == 1:
        return base
    if method == "auto" and (p := _small(base)) is not None:
        if not p.step and p.order == INF and p.poly == block.ONE.poly:
            return Known(Block(p.poly, checked(p.start * e), 0, INF))
        if not p or (not p.step and p.order == INF and p.lead == -1):
            return Known(powers.power(p, e, INF))
        short = not p.step or (type(e) is int and 0 < e * (len(p.poly) - 1) <= _FOLDED_TERMS)
        if short and abs(e) * _height(p) <= _FOLDED_BITS and (p.order == INF or not p.step):
            return Known(powers.power(p, e, INF))
    if type(base) is Power and type(e) is int and type(base.args[0]) is int:
        # A negative power stays in place, since it is what refuses a zero base.
        if method == base.args[1] and base.args[0] > 0:
            return power(base.children[0], e * base.args[0], method)
    return make(Power, (base,), e, method)


def divide(a: Node, b: Node) -> Node:
    inverse = power(b, -1)
    # 0/b is still a division, so it keeps the node that refuses a zero b.
    if type(a) is Known and a.floor == INF and type(inverse) is not Known:
        return make(Product, (a, inverse))
    return multiply(a, inverse)


def function(name: str, argument: Node) -> Node:
    return make(Function, (argument,), name)


def compose(outer: Node, inner: Node) -> Node:
    if is_variable(inner) or (type(outer) is Known and outer.degree == 0):
        return outer
    return inner if is_variable(outer) else make(Compose, (outer, inner))


def is_variable(node: Node) -> bool:
    return type(node) is Known and node.identity() == VARIABLE.identity()


def revert(node: Node) -> Node:
    return make(Revert, (node,))


def derivative(node: Node) -> Node:
    return make(Derivative, (node,))
