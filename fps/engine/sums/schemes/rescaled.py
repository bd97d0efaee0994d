"""Terms c(k) x^s(k) F(r(k) x^m(k)), and factors F(r(k) x^m(k))^c(k): a sieve.

These are Lambert series, theta series, Euler products, and sums over A(x^k) in an equation.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.exponents import Exponent
from fps.engine import build
from fps.engine.evaluate import expand, settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, VARIABLE
from fps.engine.sums import monomials
from fps.engine.sums.graph_exprs import Composition, Graph
from fps.engine.sums.monomials import Monomial
from fps.engine.sums.partial_sums import Sieved, sieved_product
from fps.engine.sums.schemes.job import Job, Outcome
from fps.errors import OtherForm
from fps.expressions import structure
from fps.expressions.tree import ONE, ZERO, Add, Call, Expr, Mul, Pow, Rewritten, number
from fps.kernels import block
from fps.kernels.sieve import Copies
from fps.rings.ring import Operand


class Rescaled(NamedTuple):
    """series(ratio * x^stride)."""

    series: Node
    ratio: Expr
    stride: Expr


def _replaced(term: Expr, job: Job, seen: dict[Expr, Monomial], new: dict[Expr, Expr]) -> Expr:
    """The term with `new` for its monomials in the index, each of which is noted in `seen`."""
    if job.index not in term.free:
        if not term.numeric and job.node(term).degree != 0:
            raise OtherForm
        return term
    if (single := monomials.monomial(term)) is not None:
        seen[term] = single
        return new.get(term, term)
    match term:
        case Pow() if job.index in term.exponent.free:
            pass
        case Add() | Mul() | Pow() | Call() | Composition():
            return term.map(lambda part: _replaced(part, job, seen, new))
        case Rewritten():
            inner = term.form if type(term.form) is Composition else term.original
            return _replaced(inner, job, seen, new)
    raise OtherForm


def as_rescaled(term: Expr, job: Job) -> Rescaled | None:
    seen: dict[Expr, Monomial] = {}
    try:
        _replaced(term, job, seen, {})
    except OtherForm:
        return None
    monomials = list(seen.values())
    if not monomials or any(single.exponent == ZERO for single in monomials):
        return None
    if any(job.index in single.coefficient.free for single in monomials):
        # A root of -x^k is not that of x at -x^k.
        roots = (isinstance(t, Pow) and not structure.is_whole(t.exponent) for t in term.walk())
        if len(set(monomials)) > 1 or any(roots):
            return None
        new: dict[Expr, Expr] = dict.fromkeys(seen, Graph(VARIABLE))
        return Rescaled(job.node(_replaced(term, job, {}, new)), *monomials[0])
    if (multiples := _as_multiples([single.exponent for single in monomials], job)) is None:
        return None
    stride, degrees = multiples
    new = {
        old: structure.times(single.coefficient, Graph(build.power(VARIABLE, degree)))
        for (old, single), degree in zip(seen.items(), degrees)
    }
    return Rescaled(job.node(_replaced(term, job, {}, new)), ONE, stride)


def _as_multiples(exponents: list[Expr], job: Job) -> tuple[Expr, list[int]] | None:
    """A stride of which each is a constant multiple, and those multiples."""
    if len(set(exponents)) == 1:
        return exponents[0], [1] * len(exponents)
    polys = [structure.polynomial(e, job.index, job.around) or fmpq_poly() for e in exponents]
    leads = [p.leading_coefficient() for p in polys]
    if not all(lead and p * leads[0] == polys[0] * lead for p, lead in zip(polys, leads)):
        return None
    whole = fmpq_poly(leads).numer()
    degrees = [int(c // whole.content()) for c in whole.coeffs()]
    return structure.times(exponents[0], number(fmpq(1, degrees[0]))), degrees


def _integers(values: list[Operand]) -> list[Operand]:
    if set(map(type, values)) <= {int}:
        return values
    return [v if type(v) is int else int(v.p) if v.q == 1 else None for v in values]


def _copies(
    job: Job, form: Rescaled, weight: Expr, shift: Expr, valuation: Exponent, n: Exponent
) -> tuple[Copies, list[int]]:
    """The copies that reach below x^n, and the indices that do not fit.

    In an equation, the copy with stride 1 is left out, since it moves with the unknown at once.
    """
    ks: Sequence[int] = job.ks
    shifts, strides = (_integers(job.column(term, ks)) for term in (shift, form.stride))
    least = 2 if form.series.unknowns else 1
    left: list[int] = []
    if None in shifts or None in strides or min(strides, default=least) < least:
        fits = [s is not None and m is not None and m >= least for s, m in zip(shifts, strides)]
        left = [k for k, fit in zip(ks, fits) if not fit]
        ks, shifts, strides = (list(compress(column, fits)) for column in (ks, shifts, strides))
    if ks and max(shifts) + max(min(strides) * valuation, max(strides) * valuation) >= n:
        keep = [s + m * valuation < n for s, m in zip(shifts, strides)]
        ks, shifts, strides = (list(compress(column, keep)) for column in (ks, shifts, strides))
    ratios = None if form.ratio == ONE else job.column(form.ratio, ks)
    return Copies(job.column(weight, ks), shifts, strides, ratios), left


def add_up(job: Job) -> Outcome:
    (weight, shift), fixed, rest = monomials.split(job.term, job.index)
    form: Rescaled | None = Rescaled(UNITY, ONE, ONE)
    if rest:
        form = as_rescaled(structure.times(*(structure.raised(*factor) for factor in rest)), job)
    if form is None:
        return None
    outside = job.node(fixed)
    series, factor = job.view(form.series), job.view(outside)
    settle(series)
    settle(factor)
    start = series.valuation_bound
    copies, left = _copies(job, form, weight, shift, start, job.n - factor.valuation_bound)
    # A ratio of 0 evaluates the series at 0, which takes a power series.
    if copies.ratios and not all(copies.ratios) and (start < 0 or not series.whole):
        return None
    return [build.multiply(outside, Sieved(form.series, copies))], left


def factor_forms(job: Job) -> list[tuple[Rescaled, Expr]] | None:
    """Each factor as a rescaled series that starts with 1, and its exponent."""
    forms = []
    for base, exponent in structure.power_factors(job.term):
        # Powers of a series that starts with 1 multiply, whatever the exponents.
        while isinstance(base, Pow) and monomials.monomial(base) is None:
            exponent = structure.times(base.exponent, exponent)
            base = base.base
        if (single := monomials.monomial(exponent)) is None or single.exponent != ZERO:
            return None
        if (form := as_rescaled(base, job)) is None:
            return None
        excess = block.add(expand(job.view(form.series), 1), -block.ONE)
        if excess.start < 1:
            return None
        forms.append((form, exponent))
    return forms


def multiply_up(job: Job) -> Outcome:
    if (forms := factor_forms(job)) is None:
        return None
    tables = [_copies(job, form, exponent, ZERO, 1, job.n) for form, exponent in forms]
    left = sorted({k for _, ks in tables for k in ks})
    if left:
        # Those at the start go one by one, with all their factors.
        done = max(map(job.ks.index, left)) + 1
        rest = multiply_up(replace(job, ks=job.ks[done:])) if done < len(job.ks) else None
        return rest and (rest[0], job.ks[:done])
    return [sieved_product([(f.series, t) for (f, _), (t, _) in zip(forms, tables)])], []
