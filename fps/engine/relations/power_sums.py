"""An infinite sum of c(k) g^k h, with c hypergeometric or the like, as a composition."""

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import to_number
from fps.engine import build
from fps.engine.evaluate import expand, run
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY
from fps.engine.relations import formula_recurrences
from fps.engine.relations.from_recurrences import from_recurrence
from fps.engine.sums.graph_domain import as_node
from fps.engine.sums.graph_exprs import GeneralTerm
from fps.engine.valuation import first_terms
from fps.expressions import structure
from fps.expressions.tree import Add, Expr
from fps.rings.ring import Scalar


def composition(written: GeneralTerm) -> Node:
    body = written.body
    parts = body.terms if isinstance(body, Add) else [body]
    return build.total(_power_series(part, written) for part in parts)


def _power_series(body: Expr, written: GeneralTerm) -> Node:
    """The sum of c(k) g^k h is a series in g."""
    index, around, value = written.symbol, written.around, written.value
    k = fmpq_poly([written.start, written.step])
    numbers: list[Expr] = []
    ratio: Node = UNITY
    factor: Node = UNITY
    for base, exponent in structure.power_factors(body):
        if base.numeric and exponent.numeric:
            numbers.append(structure.raised(base, exponent))
        elif index not in base.free | exponent.free:
            factor = build.multiply(
                factor, as_node(value(structure.raised(base, exponent), around))
            )
        else:
            if index in base.free or (e := structure.polynomial(exponent, index, around)) is None:
                raise NotApplicable
            g, e = as_node(value(base, around)), e(k)
            require(len(e) <= 2 and (head := run(first_terms(g, 32))))
            require(e.denom() == 1 or head.lead == 1)
            factor = build.multiply(factor, build.power(g, to_number(e[0])))
            ratio = build.multiply(ratio, build.power(g, to_number(e[1])))
    require(not expand(ratio, 1) or expand(ratio, 1).start > 0)
    c = structure.times(*numbers)
    recurrence = formula_recurrences.recurrence_in(
        c, {index: k} | {i: fmpq_poly([n]) for i, n in around.items()}
    )

    def term(m: int) -> Scalar:
        weight = value(c, {**around, index: written.start + written.step * m})
        return weight if isinstance(weight, fmpq) else expand(weight, 1).coefficient(0)

    return build.multiply(factor, build.compose(from_recurrence(recurrence, term), ratio))
