"""A formula in x and an unknown A, taken apart into binomials, exponentials and monomials."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from itertools import combinations
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from fps.basics.budget import NotApplicable, require
from fps.basics.exponents import whole
from fps.basics.numbers import rational_power, to_number, to_rational
from fps.engine.equations.nodes import Solution
from fps.engine.evaluate import run
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.relations.attempts import optional
from fps.engine.relations.from_laws import rational_values
from fps.engine.relations.plainer import plainest
from fps.engine.relations.polynomials import minimal_polynomial
from fps.engine.valuation import first_terms


class Monomial(NamedTuple):
    """c x^p A^q."""

    c: fmpq
    p: fmpq
    q: fmpq


class Times(NamedTuple):
    factors: tuple[tuple[Shape, fmpq], ...]


class Plus(NamedTuple):
    """The first part is free of x."""

    first: Monomial
    rest: Shape


class Exp(NamedTuple):
    argument: Shape


Shape: TypeAlias = Monomial | Times | Plus | Exp

_RING = fmpq_mpoly_ctx.get(("x", "A"), "lex")
_ONE = Monomial(fmpq(1), fmpq(), fmpq())
_X = _ONE._replace(p=fmpq(1))


def order(shape: Shape) -> fmpq:
    """In x, with A as a letter of its own."""
    if isinstance(shape, Times):
        return sum((order(factor) * e for factor, e in shape.factors), fmpq())
    return shape.p if isinstance(shape, Monomial) else fmpq()


def _indices(shape: Shape) -> int:
    if isinstance(shape, Times):
        return sum(_indices(factor) for factor, _ in shape.factors)
    return 0 if isinstance(shape, Monomial) else 1 + _indices(shape[-1])


def _times(*factors: tuple[Shape, fmpq | int]) -> Shape:
    """With one monomial, in front, and each other factor once."""
    (c, p, q), rest = _ONE, dict[Shape, fmpq]()
    for shape, e in factors:
        for factor, k in shape.factors if isinstance(shape, Times) else [(shape, fmpq(1))]:
            if isinstance(factor, Monomial):
                c, p, q = (
                    c * rational_power(factor.c, to_number(k * e)),
                    p + factor.p * k * e,
                    q + factor.q * k * e,
                )
            else:
                rest[factor] = rest.get(factor, fmpq()) + k * e
    kept = tuple(pair for pair in rest.items() if pair[1])
    return Times(((Monomial(c, p, q), fmpq(1)), *kept)) if kept else Monomial(c, p, q)


def _plus(first: Monomial, rest: Shape) -> Shape:
    """As the monomial times 1 + ..."""
    require(order(rest) >= first.p)
    return _times((first, 1), (Plus(_ONE, _times((rest, 1), (first, -1))), 1))


def _merges(a: tuple[fmpq_mpoly, int], b: tuple[fmpq_mpoly, int]) -> bool:
    return (
        a[1] == b[1]
        and min(len(a[0]), len(b[0])) > 1
        and len(a[0] * b[0]) <= max(len(a[0]), len(b[0]))
    )


def _factored(p: fmpq_mpoly) -> Shape:
    require(not p.is_zero() and p.total_degree() <= 200)
    scale, factors = p.factor()
    found: list[tuple[Shape, int]] = [(_ONE._replace(c=scale), 1)]
    # 1 - x^3 takes one index, and its factors take three.
    while pair := next((pair for pair in combinations(factors, 2) if _merges(*pair)), None):
        factors = [f for f in factors if f not in pair] + [(pair[0][0] * pair[1][0], pair[0][1])]
    for factor, e in factors:
        (i, j), c = min(zip(factor.monoms(), factor.coeffs()))
        first, rest = Monomial(c, fmpq(i), fmpq(j)), factor - _RING.term(c, (int(i), int(j)))
        found.append((first if rest.is_zero() else _plus(first, _factored(rest)), e))
    return _times(*found)


def _multiplied_out(shape: Shape) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """The numerator and denominator of a rational function."""
    x, a = _RING.gens()
    match shape:
        case Monomial(c, p, q):
            sides = [((x, x**0), p), ((a, a**0), q), ((c * x**0, x**0), fmpq(1))]
        case Times(factors):
            sides = [(_multiplied_out(factor), e) for factor, e in factors]
        case Plus(first, rest):
            return _fraction_sum(_multiplied_out(first), _multiplied_out(rest))
        case _:
            raise NotApplicable
    top = bottom = x**0
    for (u, v), e in sides:
        require(e.q == 1 and abs(e) * max(u.total_degree(), v.total_degree()) <= 200)
        u, v = (u, v) if e > 0 else (v, u)
        top, bottom = top * u ** abs(int(e.p)), bottom * v ** abs(int(e.p))
    return top, bottom


def _fraction_sum(
    a: tuple[fmpq_mpoly, fmpq_mpoly], b: tuple[fmpq_mpoly, fmpq_mpoly]
) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    return a[0] * b[1] + b[0] * a[1], a[1] * b[1]


def _sum(parts: list[Shape]) -> Shape:
    """Factored, or as its lowest monomial and the rest, whichever takes fewer indices."""
    if len(parts) == 1:
        return parts[0]

    def factored() -> Shape:
        top, bottom = reduce(_fraction_sum, map(_multiplied_out, parts))
        return _times((_factored(top), 1), (_factored(bottom), -1))

    def nested() -> Shape:
        require(monomials := [part for part in parts if isinstance(part, Monomial)])
        rest = list(parts)
        rest.remove(first := min(monomials, key=lambda m: (m.p, m.q)))
        return _plus(first, _sum(rest))

    require(found := [shape for method in (factored, nested) if (shape := optional(method))])
    return min(found, key=_indices)


def _summands(node: Node, weight: fmpq, found: dict[Node, fmpq]) -> dict[Node, fmpq]:
    if isinstance(node, Sum):
        for term, w in zip(node.terms, node.weights):
            _summands(term, weight * w, found)
    else:
        found[node] = found.get(node, fmpq()) + weight
    return found


def _combination(weights: Mapping[Node, fmpq], x: Shape, given: Mapping[Node, Shape]) -> Shape:
    parts: list[Shape] = []
    for node, w in weights.items():
        if isinstance(node, Known):
            require(len(node.block.poly) <= 200)
            terms = ((to_rational(e), *rational_values([c])) for e, c in node.block.terms())
            parts += [_times((_ONE._replace(c=w * c), 1), (x, e)) for e, c in terms if w]
        elif w:
            parts.append(_times((_ONE._replace(c=w), 1), (_shape(node, x, given), 1)))
    require(parts)
    return _sum(parts)


def _shape(node: Node, x: Shape, given: Mapping[Node, Shape]) -> Shape:
    if (node := node if node.unknowns else plainest(node)) in given:
        return given[node]
    match node:
        case Known() | Sum():
            return _combination(_summands(node, fmpq(1), {}), x, given)
        case Product(left, right):
            return _times((_shape(left, x, given), 1), (_shape(right, x, given), 1))
        case Power(base, e):
            return _times((_shape(base, x, given), to_rational(e)))
        case Function(argument, "exp"):
            return _times((Exp(_shape(argument, x, given)), 1))
        case Compose(outer, inner) if not outer.unknowns:
            return _shape(outer, _shape(inner, x, given), {})
    raise NotApplicable


def _leading(node: Node) -> Monomial:
    """The series is this, where A = 1 + ..."""
    require((head := run(first_terms(node, 64))) and head.whole)
    return Monomial(rational_values([head.lead])[0], fmpq(whole(head.start)), fmpq(1))


def _normal(shape: Shape) -> Shape:
    """F, which has to be 1 + O(x)."""
    require(isinstance(shape, Times) and shape.factors[0][0] == _ONE)
    return shape


def of_formula(node: Node) -> tuple[Shape, Monomial]:
    return _shape(node, _X, {}), _ONE


def _is_root(node: Node) -> bool:
    return node.implicit or (isinstance(node, Function) and node.name == "lambertw")


def of_equation(node: Node) -> tuple[Shape, Monomial]:
    """F, and the series as a monomial in x and A."""
    implicit = [part for part in walk(node, lambda part: not _is_root(part)) if _is_root(part)]
    require(len(implicit) == 1)
    y = _leading(root := implicit[0])
    outer = _shape(node, _X, {root: y})
    if not isinstance(outer, Monomial):
        raise NotApplicable
    if isinstance(root, Revert):
        right = _times((_X, 1), (y, 1), (_shape(root.series, y, {}), -1))
    elif isinstance(root, Function):
        right = _times((_shape(root.argument, _X, {}), 1), (Exp(y), -1))
    elif isinstance(root, Solution) and (equation := root.defining_equation()):
        residual, unknown = equation
        right = _combination(_summands(residual, fmpq(-1), {unknown: fmpq(1)}), _X, {unknown: y})
    else:
        raise NotApplicable
    return _normal(_times((right, 1), (y._replace(q=fmpq()), -1))), outer


def of_polynomial(node: Node) -> tuple[Shape, Monomial]:
    """The same, from a minimal polynomial that is a multiple of A - 1 at x = 0."""
    a, y = _RING.gen(1), _leading(node)
    terms = {
        (i + int(y.p.p) * j, j): c * y.c**j
        for j, p in enumerate(minimal_polynomial(node))
        for i, c in enumerate(p.coeffs())
        if c
    }
    low = min(terms)[0]
    p = _RING.from_dict({(i - low, j): c for (i, j), c in terms.items()})
    scale, rest = divmod(p.subs({"x": 0}), a - 1)
    require(rest.is_zero() and scale.is_constant())
    return _normal(_factored(a - p / scale)), y
