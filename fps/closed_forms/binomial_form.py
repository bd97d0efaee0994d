"""A formula in x and an unknown A, in the form that Lagrange inversion expands.

That is an `Expr` which is a number times rational powers of x, of A, of binomials 1 + u and of
exponentials exp(u), where each u has the same form.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from itertools import combinations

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
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.relations.resultants import minimal_polynomial
from fps.engine.relations.rewrite import rewritten
from fps.engine.valuation import first_terms
from fps.expressions.simplify import as_power, call, factors_of, multiply, power
from fps.expressions.tree import ONE, Add, Call, Expr, Rational, Symbol, X

A = Symbol("A")
_RING = fmpq_mpoly_ctx.get(("x", "A"), "lex")
# Polynomials of a higher degree are not factored, since their binomial forms would be unreadable.
_HIGHEST_DEGREE = 200
# A series is searched through this many terms for its first.
SEARCHED_TERMS = 64

# A numerator and a denominator.
_Fraction = tuple[fmpq_mpoly, fmpq_mpoly]


def coefficient(u: Expr) -> fmpq:
    return first.value if isinstance(first := factors_of(u)[0], Rational) else fmpq(1)


def exponents(u: Expr) -> dict[Expr, fmpq]:
    """The exponent of each factor but the number."""
    pairs = (as_power(factor) for factor in factors_of(u) if not isinstance(factor, Rational))
    return {base: coefficient(e) for base, e in pairs}


def order(u: Expr, letter: Symbol = X) -> fmpq:
    return exponents(u).get(letter, fmpq())


def _is_monomial(u: Expr) -> bool:
    return exponents(u).keys() <= {X, A}


def _indices(u: Expr) -> int:
    """How many indices its expansion takes."""
    return sum(1 + _indices(base.parts[-1]) for base in exponents(u) if base.parts)


def _raised(u: Expr, e: fmpq | int) -> Expr:
    """Every factor but the number starts with 1 or is a letter, so any power goes inside."""
    c = rational_power(coefficient(u), to_number(fmpq(e)))
    return multiply(c, *(power(base, k * e) for base, k in exponents(u).items()))


def _plus(first: Expr, rest: Expr) -> Expr:
    """first + rest, written as first*(1 + rest/first) for a monomial `first`."""
    require(order(rest) >= order(first))
    return multiply(first, Add((ONE, multiply(rest, _raised(first, -1)))))


def _merges(a: tuple[fmpq_mpoly, int], b: tuple[fmpq_mpoly, int]) -> bool:
    """Whether two factors have one exponent, and a product with no more terms than the longer."""
    (p, e), (q, f) = a, b
    return e == f and min(len(p), len(q)) > 1 and len(p * q) <= max(len(p), len(q))


def _factored(p: fmpq_mpoly) -> Expr:
    require(not p.is_zero() and p.total_degree() <= _HIGHEST_DEGREE)
    scale, factors = p.factor()
    # 1 - x^3 takes one index, and its factors take three.
    while pair := next((pair for pair in combinations(factors, 2) if _merges(*pair)), None):
        factors = [f for f in factors if f not in pair] + [(pair[0][0] * pair[1][0], pair[0][1])]
    parts = []
    for factor, e in factors:
        (i, j), c = min(zip(factor.monoms(), factor.coeffs()))
        first = multiply(c, power(X, i), power(A, j))
        rest = factor - _RING.term(c, (int(i), int(j)))
        parts.append(_raised(first if rest.is_zero() else _plus(first, _factored(rest)), e))
    return multiply(scale, *parts)


def _multiplied_out(u: Expr) -> _Fraction:
    """The numerator and denominator of a rational function."""
    top, bottom = _RING.constant(coefficient(u)), _RING.constant(1)
    for base, e in exponents(u).items():
        require(not isinstance(base, Call))
        if isinstance(base, Add):
            p, q = _fraction_sum(*map(_multiplied_out, base.terms))
        else:
            p, q = _RING.gen(int(base == A)), _RING.constant(1)
        require(e.q == 1 and abs(e) * max(p.total_degree(), q.total_degree()) <= _HIGHEST_DEGREE)
        p, q = (p, q) if e > 0 else (q, p)
        top, bottom = top * p ** abs(int(e.p)), bottom * q ** abs(int(e.p))
    return top, bottom


def _fraction_sum(a: _Fraction, b: _Fraction) -> _Fraction:
    return a[0] * b[1] + b[0] * a[1], a[1] * b[1]


def _sum(parts: list[Expr]) -> Expr:
    """Factored, or as its lowest monomial and the rest, whichever takes fewer indices."""
    if len(parts) == 1:
        return parts[0]

    def factored() -> Expr:
        top, bottom = reduce(_fraction_sum, map(_multiplied_out, parts))
        return multiply(_factored(top), _raised(_factored(bottom), -1))

    def nested() -> Expr:
        require(monomials := [*filter(_is_monomial, parts)])
        rest = list(parts)
        rest.remove(first := min(monomials, key=lambda m: (order(m), order(m, A))))
        return _plus(first, _sum(rest))

    require(shapes := [shape for method in (factored, nested) if (shape := optional(method))])
    return min(shapes, key=_indices)


def _summands(node: Node, weight: fmpq, weights: dict[Node, fmpq]) -> dict[Node, fmpq]:
    if isinstance(node, Sum):
        for term, w in zip(node.terms, node.weights):
            _summands(term, weight * w, weights)
    else:
        weights[node] = weights.get(node, fmpq()) + weight
    return weights


def _combination(weights: Mapping[Node, fmpq], x: Expr, given: Mapping[Node, Expr]) -> Expr:
    parts: list[Expr] = []
    for node, w in weights.items():
        if isinstance(node, Known):
            require(len(node.block.poly) <= _HIGHEST_DEGREE)
            terms = ((to_rational(e), *rational_values([c])) for e, c in node.block.terms())
            parts += [multiply(w * c, _raised(x, e)) for e, c in terms if w]
        elif w:
            parts.append(multiply(w, _shape(node, x, given)))
    require(parts)
    return _sum(parts)


def _shape(node: Node, x: Expr, given: Mapping[Node, Expr]) -> Expr:
    if (node := node if node.unknowns else rewritten(node)) in given:
        return given[node]
    match node:
        case Known() | Sum():
            return _combination(_summands(node, fmpq(1), {}), x, given)
        case Product(left, right):
            return multiply(_shape(left, x, given), _shape(right, x, given))
        case Power(base, e):
            return _raised(_shape(base, x, given), to_rational(e))
        case Function(argument, "exp"):
            return call("exp", _shape(argument, x, given))
        case Compose(outer, inner) if not outer.unknowns:
            return _shape(outer, _shape(inner, x, given), {})
    raise NotApplicable


def _leading(node: Node) -> Expr:
    """The series as its first term times A, so that A = 1 + O(x)."""
    require((head := run(first_terms(node, SEARCHED_TERMS))) and head.whole)
    return multiply(*rational_values([head.lead]), power(X, whole(head.start)), A)


def _normal(shape: Expr) -> Expr:
    """The right side F of A = F(x, A), once it is checked to be 1 + O(x)."""
    require(coefficient(shape) == 1 and exponents(shape) and not exponents(shape).keys() & {X, A})
    return shape


def of_formula(node: Node) -> tuple[Expr, Expr]:
    return _shape(node, X, {}), ONE


def _is_root(node: Node) -> bool:
    return node.implicit or (isinstance(node, Function) and node.name == "lambertw")


def of_equation(node: Node) -> tuple[Expr, Expr]:
    """The F of an equation A = F(x, A), and the series as a monomial in x and A."""
    implicit = [part for part in walk(node, lambda part: not _is_root(part)) if _is_root(part)]
    require(len(implicit) == 1)
    y = _leading(root := implicit[0])
    outer = _shape(node, X, {root: y})
    require(_is_monomial(outer))
    if isinstance(root, Revert):
        right = multiply(X, y, _raised(_shape(root.series, y, {}), -1))
    elif isinstance(root, Function):
        right = multiply(_shape(root.argument, X, {}), power(call("exp", y), -1))
    elif isinstance(root, Solution) and (equation := root.defining_equation()):
        residual, unknown = equation
        right = _combination(_summands(residual, fmpq(-1), {unknown: fmpq(1)}), X, {unknown: y})
    else:
        raise NotApplicable
    return _normal(multiply(right, A, _raised(y, -1))), outer


def of_polynomial(node: Node) -> tuple[Expr, Expr]:
    """As `of_equation`, from a minimal polynomial that is a multiple of A - 1 at x = 0."""
    require(not node.symbolic)
    a, y = _RING.gen(1), _leading(node)
    terms = {
        (i + int(order(y)) * j, j): c * coefficient(y) ** j
        for j, p in enumerate(minimal_polynomial(node))
        for i, c in enumerate(p.coeffs())
        if c
    }
    low = min(terms)[0]
    p = _RING.from_dict({(i - low, j): c for (i, j), c in terms.items()})
    scale, rest = divmod(p.subs({"x": 0}), a - 1)
    require(rest.is_zero() and scale.is_constant())
    return _normal(_factored(a - p / scale)), y
