"""The minimal polynomial of an algebraic series, by elimination with resultants.

The symbols of its differential field are taken out one by one. Of each resultant's factors, the
terms of the series rule out all but one, which must therefore vanish.
"""

from math import prod

from flint import fmpq_mpoly

from fps.basics.budget import require, spend
from fps.engine.node import Node
from fps.engine.relations.attempts import derived
from fps.engine.relations.differential_field import RING, DifferentialField, symbols_in
from fps.operators.polynomials import Polynomial, coprime
from fps.rings.parameters.poly import ParamPoly, context

# A bound on the degree of a resultant in all its letters, times the size of its determinant.
_LARGEST_RESULTANT = 60_000


def minimal_polynomial(node: Node) -> list[Polynomial]:
    """The irreducible p0 + p1 y + ... that a settled node is a root of.

    Constants count as parameters, so it may factor further by the relations among them.
    """
    return derived(_eliminated, node)


def _eliminated(node: Node) -> list[Polynomial]:
    symbols = DifferentialField()
    value = symbols.of(node)
    relations = symbols.relations()
    y = symbols.symbol(node, node, lambda: symbols.derivative(value)).top
    (own,) = symbols_in(y)

    def series_in(p: fmpq_mpoly) -> list[int]:
        return [i for i in symbols_in(p) if i not in symbols.constants]

    def vanishing(p: fmpq_mpoly) -> fmpq_mpoly:
        return prod(symbols.vanishing_factors(p, known=True), start=RING.constant(1))

    pool = [vanishing(p) for p in (y * value.bottom - value.top, *relations)]
    while not (done := [p for p in pool if series_in(p) == [own]]):
        # A symbol that only one relation holds takes that relation with it.
        costs = [
            (sum(q.degrees()[i] > 0 for q in pool), p.degrees()[i], -i, j)
            for j, p in enumerate(pool)
            for i in series_in(p)
            if i != own
        ]
        require(costs)
        *_, i, j = min(costs)
        pivot, rest, pool = pool.pop(j), pool, []
        for p in rest:
            if (degree := p.degrees()[-i]) > 0:
                other = pivot.degrees()[-i]
                total = degree * pivot.total_degree() + other * p.total_degree()
                require(min(degree, other) == 1 or total * degree * other <= _LARGEST_RESULTANT)
                spend(len(p) * len(pivot) * int(degree * other) // 8)
                if (p := p.resultant(pivot, -i)).is_zero():
                    continue
                p = vanishing(p)
            pool.append(p)
    minimal, *rivals = symbols.vanishing_factors(done[0], known=True)
    require(not rivals and own in series_in(minimal))
    names = {own: "_y", **symbols.constants}
    ctx = context(names.values())
    places = {0: 0} | {i: ctx.variable_to_index(name) for i, name in names.items()}
    images = [ctx.gen(places[i]) if i in places else ctx.constant(0) for i in range(RING.nvars())]
    rows = ParamPoly(minimal.compose(*images, ctx=ctx)).by_powers("_y")
    require(len(rows) > 1)
    return coprime(rows)
