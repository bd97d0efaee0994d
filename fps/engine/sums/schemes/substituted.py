"""Terms in which x occurs only through powers g^m(k) of one series: a composition with g."""

from dataclasses import replace
from math import ceil

from fps.basics.exponents import INF, ratio
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE
from fps.engine.sums import forms
from fps.engine.sums.schemes.context import Job
from fps.engine.sums.terms import Add, Elementary, Fixed, Multiply, Power, Term


class _OtherForm(Exception):
    pass


def _sign_apart(exponent: Term) -> tuple[int, Term]:
    match exponent:
        case Multiply((a, b)) if forms.MINUS_ONE in (a, b):
            sign, rest = _sign_apart(b if a == forms.MINUS_ONE else a)
            return -sign, rest
    return 1, exponent


def _flat(term: Term) -> list[Term]:
    return [f for part in term.factors for f in _flat(part)] if type(term) is Multiply else [term]


def _in_x(term: Term, job: Job, found: list[Node]) -> Term:
    """With x for each series that is raised to a power with the index. Those go in `found`."""
    if term.numeric:
        return term
    if job.index not in term.indices:
        raise _OtherForm
    kept, groups = [], dict[Term, Node]()
    for factor in _flat(term):
        match factor:
            case _ if factor.numeric:
                kept.append(factor)
            case Power(base, e) if job.index not in base.indices and forms.is_whole(e):
                sign, e = _sign_apart(e)
                series = build.power(job.node(base), sign)
                groups[e] = build.multiply(groups[e], series) if e in groups else series
            case Power(base, e) if e.numeric:
                kept.append(Power(_in_x(base, job, found), e))
            case Add(terms):
                kept.append(Add(tuple(_in_x(part, job, found) for part in terms)))
            case Elementary(argument):
                kept.append(replace(factor, argument=_in_x(argument, job, found)))
            case _:
                raise _OtherForm
    found += groups.values()
    return forms.times(*kept, *(Power(Fixed(VARIABLE), e) for e in groups))


def outer_job(job: Job) -> tuple[Job, Node] | None:
    """The job in x, and the g to compose its outcome with."""
    found: list[Node] = []
    try:
        term = _in_x(job.term, job, found)
    except _OtherForm:
        return None
    if len({g.identity() for g in found}) != 1 or (g := found[0]).identity() == VARIABLE.identity():
        return None
    if not 0 < (v := expand(job.view(g), 2).start) < INF:
        return None
    # A linearisation takes the derivative, and so a term more.
    return replace(job, term=term, n=ceil(ratio(job.n, v)) + 2), g
