"""An arithmetic progression that holds every exponent of a series, proved from its form.

A step that the first terms suggest proves nothing: 1/((1 - x^20)(1 - x^25)) starts in steps of 20.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from fps.basics.budget import MILLION, budget
from fps.basics.exponents import INF, Exponent, gcd
from fps.basics.numbers import to_number
from fps.engine import build, upcalls
from fps.engine.equations.nodes import Solution, solved
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node, walk
from fps.engine.nodes import termwise
from fps.engine.nodes.analytic import Compose, Function, Revert
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import VARIABLE, Known, Recurrent, Stored
from fps.engine.sums.graph_exprs import Composition, Graph
from fps.engine.sums.nodes import Family, InfiniteFold
from fps.engine.valuation import GLANCE, first_terms
from fps.errors import OtherForm
from fps.expressions import structure
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import Add, Call, Expr, Fold, Mul, Pow, Rewritten
from fps.kernels import taylor

# So many first terms of an equation's solution suggest a step, which its symmetry must then prove.
_SUGGESTING = 48


class Progression(NamedTuple):
    """The numbers residue + step*j, for all integers j. A step of 0 leaves one number."""

    residue: Exponent
    step: Exponent

    def meets(self, residue: int, modulus: int) -> bool:
        """Whether it has a member in this residue class."""
        return not (residue - self.residue) % gcd(self.step, modulus)

    @property
    def multiples(self) -> Progression:
        """A progression that holds 0 and all sums of members."""
        return Progression(0, gcd(self.residue, self.step))


_CONSTANT = Progression(0, 0)


def support(node: Node) -> Progression | None:
    """A progression that holds the node's exponents, or None if its form shows none."""
    settle(node)
    try:
        return _Supports({}).of(node)
    except OtherForm:
        return None


def is_zero_at(node: Node, residue: int, modulus: int) -> bool:
    """Whether all the terms in a residue class are 0. False proves nothing."""
    if node.order != INF:
        return False
    if (exponents := support(node)) and not exponents.meets(residue, modulus):
        return True
    parts = [build.make(termwise.Section, node, modulus, residue)]
    if modulus % 2 == 0:
        mirrored = build.compose(node, build.scale(VARIABLE, fmpq(-1)))
        parts.insert(0, build.add(node, mirrored, -1 if residue % 2 else 1))
    with budget(MILLION, essential=False):
        return any(not run(first_terms(part, GLANCE)) and upcalls.vanishes(part) for part in parts)


def _union(parts: Iterable[Progression]) -> Progression:
    return reduce(
        lambda a, b: Progression(a.residue, gcd(gcd(a.step, b.step), a.residue - b.residue)), parts
    )


def _product(parts: Iterable[Progression]) -> Progression:
    return reduce(lambda a, b: Progression(a.residue + b.residue, gcd(a.step, b.step)), parts)


def _composed(outer: Progression, inner: Progression) -> Progression:
    """A fractional power of the inner series depends on which of its exponents is the first."""
    if outer.residue.denominator > 1 or outer.step.denominator > 1:
        raise OtherForm
    return Progression(outer.residue * inner.residue, gcd(outer.step * inner.residue, inner.step))


def _of_function(name: str, argument: Progression) -> Progression:
    return _composed(Progression(*taylor.shape(name)), argument)


class _Supports:
    """`assumed` has the supports of solutions whose equations are being examined."""

    def __init__(self, assumed: Mapping[Node, Progression]) -> None:
        self.assumed = assumed
        self._known: dict[Node, Progression] = {}

    def of(self, root: Node) -> Progression:
        for node in walk(root, lambda node: node not in self._known and not node.implicit):
            if node not in self._known:
                settle(node)
                try:
                    self._known[node] = self._of(node)
                except OtherForm:
                    if not node.whole:
                        raise
                    self._known[node] = Progression(0, 1)
        return self._known[root]

    def _of(self, node: Node) -> Progression:
        if node.delegate:
            return self.of(node.delegate)
        match node:
            case Known(block):
                return Progression(block.start, block.step) if block else _CONSTANT
            case Sum() | Product():
                return (_union if isinstance(node, Sum) else _product)(map(self.of, node.children))
            case Power(base, e):
                first = self.of(base).residue if type(e) is int else node.base_bound
                return Progression(e * first, self.of(base).step) if first != INF else _CONSTANT
            case Function(argument, name):
                return _of_function(name, self.of(argument))
            case Compose(outer, inner):
                return _composed(self.of(outer), self.of(inner))
            case Revert(series) if node.valuation_bound == 1:
                return Progression(1, self.of(series).step)
            case termwise.Derivative(series) | termwise.Integral(series):
                residue, step = self.of(series)
                return Progression(residue + (1 if type(node) is termwise.Integral else -1), step)
            case Stored() | termwise.Expect() | termwise.Borel() | termwise.Laplace():
                return self.of(node.children[0])
            case termwise.Substitute(series) | termwise.ParameterDerivative(series):
                return self.of(series)
            case termwise.Hadamard():
                return max(map(self.of, node.children), key=lambda each: each.step or INF)
            case Recurrent(weights, initial):
                lags = [Progression(0, lag) for lag, weight in enumerate(weights) if weight]
                given = [Progression(n, 0) for n, term in enumerate(initial) if term]
                return _product([_union(given or [_CONSTANT]), *lags])
            case Solution():
                return self._of_solution(node)
            case InfiniteFold(family, product):
                each = self._of_family(family)
                return each.multiples if product else each
        raise OtherForm

    def _of_solution(self, node: Solution) -> Progression:
        """If turning x by a root of unity keeps the equations and the first terms, it keeps the
        solution that those single out."""
        unknowns, residuals = node.system.memo(solved)
        if (own := unknowns[node.number]) in self.assumed:
            return self.assumed[own]
        count = _SUGGESTING + max(map(len, node.system.initial), default=0)
        heads = [expand(unknown, count) for unknown in unknowns]
        step: Exponent = reduce(gcd, (head.step for head in heads))
        if step <= 1 or not all(heads):
            raise OtherForm
        assumed: dict[Node, Progression] = {
            u: Progression(head.start, step) for u, head in zip(unknowns, heads)
        }
        trial = _Supports({**self.assumed, **assumed})
        return Progression(
            assumed[own].residue, reduce(gcd, (trial.of(r).step for r in residuals), step)
        )

    def _of_family(self, family: Family) -> Progression:
        if not family.tested or (written := family.source.general_term()) is None:
            raise OtherForm

        def values(exponent: Expr) -> Progression:
            """The values of a numeric expression, as the index runs."""
            if (p := structure.polynomial(exponent, written.symbol, written.around)) is not None:
                ks = (written.start + written.step * j for j in range(len(p) + 1))
                return _union(Progression(to_number(p(k)), 0) for k in ks)
            if structure.is_whole(exponent):
                return Progression(0, 1)
            raise OtherForm

        def of_term(term: Expr) -> Progression:
            match term:
                case _ if term.numeric:
                    return _CONSTANT
                case Graph(value):
                    return self.of(family.view(value))
                case Add() | Mul():
                    join = _union if isinstance(term, Add) else _product
                    return join(map(of_term, term.parts))
                case Pow(base, exponent) if exponent.numeric:
                    return _composed(values(exponent), of_term(base))
                case Call(name, (argument,)) if BUILTINS[name].of_series:
                    return _of_function(name, of_term(argument))
                case Composition(outer, argument):
                    return _composed(self.of(family.view(outer)), of_term(argument))
                case Rewritten(inner):
                    return of_term(inner)
                case Fold(body=body, product=product):
                    return of_term(body).multiples if product else of_term(body)
            raise OtherForm

        return of_term(written.body)
