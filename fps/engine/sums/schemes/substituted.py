"""Terms in which x occurs only through powers g^m(k) of one series: a composition with g."""

from dataclasses import replace
from math import ceil

from fps.basics.exponents import INF, ratio
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE
from fps.engine.sums.graph_exprs import Graph
from fps.engine.sums.schemes.job import Job
from fps.errors import OtherForm
from fps.expressions import structure
from fps.expressions.tree import MINUS_ONE, Add, Call, Expr, Mul, Pow


def _sign_apart(exponent: Expr) -> tuple[int, Expr]:
    match exponent:
        case Mul((a, b)) if MINUS_ONE in (a, b):
            sign, rest = _sign_apart(b if a == MINUS_ONE else a)
            return -sign, rest
    return 1, exponent


def _flat(term: Expr) -> list[Expr]:
    return [f for part in term.factors for f in _flat(part)] if type(term) is Mul else [term]


def _in_x(term: Expr, job: Job, bases: list[Node]) -> Expr:
    """With x for each series that is raised to a power with the index. Those go in `bases`."""
    if term.numeric:
        return term
    if job.index not in term.free:
        raise OtherForm
    kept, groups = [], dict[Expr, Node]()
    for factor in _flat(term):
        match factor:
            case _ if factor.numeric:
                kept.append(factor)
            case Pow(base, e) if job.index not in base.free and structure.is_whole(e):
                sign, e = _sign_apart(e)
                series = build.power(job.node(base), sign)
                groups[e] = build.multiply(groups[e], series) if e in groups else series
            case Pow(base, e) if e.numeric:
                kept.append(Pow(_in_x(base, job, bases), e))
            case Add() | Call():
                kept.append(factor.map(lambda part: _in_x(part, job, bases)))
            case _:
                raise OtherForm
    bases += groups.values()
    return structure.times(*kept, *(Pow(Graph(VARIABLE), e) for e in groups))


def outer_job(job: Job) -> tuple[Job, Node] | None:
    """The job in x, and the g to compose its outcome with."""
    bases: list[Node] = []
    try:
        term = _in_x(job.term, job, bases)
    except OtherForm:
        return None
    if len({g.identity() for g in bases}) != 1 or (g := bases[0]).identity() == VARIABLE.identity():
        return None
    if not 0 < (v := expand(job.view(g), 2).start) < INF:
        return None
    # A linearisation takes the derivative, and so a term more.
    return replace(job, term=term, n=ceil(ratio(job.n, v)) + 2), g
