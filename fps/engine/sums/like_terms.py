"""Sieving the terms of a Python function, whose form shows only once each is built.

A term that is c x^s F(x^m) is known by a key for F, which is read off its nodes. Terms with one key
are one sieve, and no node of theirs is evaluated.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.exponents import INF, Exponent
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import UNITY, Known
from fps.engine.sums.nodes import Request, TermSource
from fps.engine.sums.partial_sums import Sieved, sieved_product
from fps.errors import FPSError
from fps.kernels.block import ONE, Block, add
from fps.kernels.sieve import Copies

# Terms with more different series than this have no common form.
_MOST_SERIES = 64
# Guards against keys that cost much to read: a graph's depth and size, and a polynomial's length.
_DEEPEST, _LARGEST, _LONGEST = 6, 30, 16
# Fewer like terms than this are not worth a sieve.
_FEWEST_TERMS = 3
# A series is expanded to this order to see where it starts.
_PROBED_ORDER = 4


class _RescaledTerm(NamedTuple):
    """The weight is a factor of a term, and an exponent of a product's factor."""

    key: Hashable
    weight: fmpq | int
    shift: int
    stride: int


def _core(node: Node, product: bool) -> tuple[Node, fmpq | int, int]:
    """The node without its exponent or its monomial factor, and that as weight and shift."""
    if product:
        if type(node) is Power and node.method == "auto":
            return node.base, fmpq(node.exponent.numerator, node.exponent.denominator), 0
        return node, 1, 0
    weight: fmpq | int = 1
    if type(node) is Sum and len(node.terms) == 1:
        weight, node = node.weights[0], node.terms[0]
    pairs = [(node.left, node.right), (node.right, node.left)] if type(node) is Product else []
    for single, rest in pairs or [(node, UNITY)]:
        if type(single) is Known and single.closed and not (terms := single.block).step:
            if type(terms.start) is int and type(lead := terms.lead) is fmpq:
                return rest, weight * lead, terms.start
    return node, weight, 0


def _key(node: Node, stride: int, depth: int = _DEEPEST) -> Hashable:
    """Equal for equal series in x^stride, and None where the node does not show one."""
    key: tuple[object, ...]
    if type(node) is Known:
        terms = node.block
        if not node.closed or not terms or type(p := terms.poly) is not fmpq_poly:
            return None
        if len(p) > _LONGEST or terms.start % stride or terms.step % stride:
            return None
        return terms.start // stride, terms.step // stride, str(p.numer().coeffs()), int(p.denom())
    if type(node) is Compose:
        key = node.outer, _key(node.inner, stride, depth - 1)
    elif type(node) in (Sum, Product, Power, Function) and depth:
        own = node.weights if type(node) is Sum else node.data()
        key = type(node).__name__, own, *[_key(child, stride, depth - 1) for child in node.children]
    else:
        return None
    return None if None in key else key


def _deflated(node: Node, stride: int) -> Node:
    if type(node) is Known:
        terms = node.block
        return Known(Block(terms.poly, terms.start // stride, terms.step // stride, INF))
    if type(node) is Compose:
        return build.compose(node.outer, _deflated(node.inner, stride))
    return node.rebuild(lambda child: _deflated(child, stride))


class LikeTerms:
    """Keeps the shape of each term, so that the function is not called again for it."""

    def __init__(self, source: TermSource) -> None:
        self._source = source
        self._shapes: dict[int, _RescaledTerm | None] = {}
        self._series: dict[Hashable, Node] = {}

    def _shape(self, node: Node, product: bool) -> _RescaledTerm | None:
        core, weight, shift = _core(node, product)
        if type(stride := core.stride or 1) is not int or (core.unknowns and stride == 1):
            return None
        if (core.size > _LARGEST and not core.unknowns) or (key := _key(core, stride)) is None:
            return None
        if key not in self._series:
            if len(self._series) >= _MOST_SERIES:
                return None
            self._series[key] = _deflated(core, stride)
        return _RescaledTerm(key, weight, shift, stride)

    def parts(self, request: Request) -> Iterator[Node | int]:
        groups: dict[Hashable, list[tuple[int, _RescaledTerm]]] = {}
        for number in request.numbers:
            if number not in self._shapes:
                self._shapes[number] = self._shape(request.template(number), request.product)
            if (shape := self._shapes[number]) is None:
                yield number
            else:
                groups.setdefault(shape.key, []).append((number, shape))
        factors = []
        for key, members in groups.items():
            series = self._series[key]
            if len(members) < _FEWEST_TERMS or not self._keeps_promises(series, members, request):
                yield from (number for number, _ in members)
                continue
            _, weights, shifts, strides = zip(*(shape for _, shape in members))
            numbers = [int(c.p) if type(c) is fmpq and c.q == 1 else c for c in weights]
            factors.append((series, Copies(numbers, list(shifts), list(strides))))
        if request.product and factors:
            yield sieved_product(factors)
        else:
            yield from (Sieved(*pair) for pair in factors)

    def _keeps_promises(
        self, series: Node, members: list[tuple[int, _RescaledTerm]], request: Request
    ) -> bool:
        """Whether the terms plainly have their promised valuations. If not, each is checked."""
        try:
            terms = expand(request.view(series), _PROBED_ORDER)
        except FPSError:
            return False
        start: Exponent = add(terms, -ONE).start if request.product else terms.start
        if request.product and start < 1:
            return False
        for number, shape in members:
            promise = self._source.promise(number)
            if promise and shape.shift + shape.stride * start < promise[1] and terms.order > start:
                return False
        return True
