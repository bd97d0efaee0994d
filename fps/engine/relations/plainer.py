"""For a node that hides what it is, another graph with the same terms."""

from collections.abc import Callable, Sequence

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, require
from fps.basics.exponents import INF
from fps.basics.numbers import rational_poly, to_number
from fps.engine import build
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, Known, Recurrent, Rule, Stored
from fps.engine.nodes.termwise import Expect
from fps.engine.relations import terms
from fps.engine.relations.attempts import derived, optional
from fps.engine.sums import forms
from fps.engine.sums.nodes import InfiniteSum
from fps.engine.sums.terms import Add, Term, Written
from fps.engine.sums.values import as_node
from fps.engine.valuation import first_terms
from fps.kernels.block import block
from fps.operators.laws import Law
from fps.rings.ring import Scalar

# The most initial terms that are worked out for the sake of a recurrence.
MOST_INITIAL = 12_000


def plainer(node: Node) -> Node | None:
    """Of a settled node. The result is settled too."""
    if node.delegate or isinstance(node, Stored | Expect):
        return node.delegate or node.children[0]
    if isinstance(node, Rule | InfiniteSum) and node.order == INF and not node.unknowns:
        return optional(lambda: derived(_plainer, node))
    return None


def plainest(node: Node) -> Node:
    settle(node)
    while (other := plainer(node)) is not None:
        node = other
    return node


def rational_values(values: Sequence[Scalar]) -> list[fmpq]:
    found = [value for value in values if isinstance(value, fmpq)]
    require(len(found) == len(values))
    return found


def from_law(law: Law, term: Callable[[int], Scalar]) -> Node:
    """The series of term(0), term(1), ..., as a quotient if the coefficients are constant."""
    require((count := max(law.regular, law.order)) <= MOST_INITIAL)
    initial = rational_values([term(n) for n in range(count)])
    if law.degree:
        return Recurrent(law.weights, initial)
    bottom = law.denominator
    return build.divide(
        Known(block((bottom * rational_poly(initial)).truncate(count))), Known(block(bottom))
    )


def _plainer(node: Node) -> Node:
    if isinstance(node, Rule) and node.law:
        found = from_law(node.law(), node.value)
    elif isinstance(node, InfiniteSum) and (written := node.family.written()):
        body = written.body
        found = build.total(
            _power_series(t, written) for t in (body.terms if isinstance(body, Add) else [body])
        )
    else:
        raise NotApplicable
    settle(found)
    return found


def _power_series(body: Term, written: Written) -> Node:
    """The sum of c(k) g^k h is a series in g."""
    index, around, value = written.letter, written.around, written.value
    k = fmpq_poly([written.start, written.step])
    numbers: list[Term] = []
    ratio: Node = UNITY
    factor: Node = UNITY
    for base, exponent in forms.factors(body):
        if base.numeric and exponent.numeric:
            numbers.append(forms.power(base, exponent))
        elif index not in base.indices | exponent.indices:
            factor = build.multiply(factor, as_node(value(forms.power(base, exponent), around)))
        else:
            if index in base.indices or (e := forms.polynomial(exponent, index, around)) is None:
                raise NotApplicable
            g, e = as_node(value(base, around)), e(k)
            require(len(e) <= 2 and (head := run(first_terms(g, 32))))
            require(e.denom() == 1 or head.lead == 1)
            factor = build.multiply(factor, build.power(g, to_number(e[0])))
            ratio = build.multiply(ratio, build.power(g, to_number(e[1])))
    require(not expand(ratio, 1) or expand(ratio, 1).start > 0)
    c = forms.times(*numbers)
    law = terms.law_in(c, {index: k} | {i: fmpq_poly([n]) for i, n in around.items()})

    def term(m: int) -> Scalar:
        found = value(c, {**around, index: written.start + written.step * m})
        return found if isinstance(found, fmpq) else expand(found, 1).coefficient(0)

    return build.multiply(factor, build.compose(from_law(law, term), ratio))
