"""Whether a series vanishes as a parameter runs from 0 to 1, for small positive x and other
parameters."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly

from fps.basics.numbers import to_rational
from fps.engine.evaluate import expand, run, settle
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.engine.valuation import first_terms
from fps.errors import DomainError
from fps.kernels.block import block
from fps.rings import ring_of
from fps.rings.parameters.poly import CONSTANT, ParamPoly
from fps.rings.parameters.ring import own
from fps.series.auxiliary import substituted
from fps.series.core import Series, node_of, wrap
from fps.series.making import x


def denominators(f: Series) -> list[Series]:
    """Polynomials whose zeros are the poles that f shows: all if it is rational, and else x = 0."""
    settle(node := node_of(f))
    found = (
        [x] if node.valuation_bound < 0 and (head := expand(node, 0)) and head.start <= -1 else []
    )
    if (form := rational_form(node)) is not None and (bottom := form[1]).step:
        p = bottom.poly
        # A square keeps its sign, so it is taken apart where that is easy.
        parts = [q for q, _ in p.factor()[1]] if isinstance(p, fmpq_poly) else [p]
        found += [wrap(Known(block(q, 0, bottom.step))) for q in parts]
    return found


def _has_root_inside(p: ParamPoly, name: str) -> bool:
    """The other parameters are small, so only the terms of least degree in them count."""
    names = p.top.context().names()
    others = [i for i, each in enumerate(names) if each != name and not each.startswith(CONSTANT)]
    degrees = [sum(int(monomial[i]) for i in others) for monomial in p.top.monoms()]
    kept = {m: c for m, c, d in zip(p.top.monoms(), p.top.coeffs(), degrees) if d == min(degrees)}
    lowest = ParamPoly(p.top.context().from_dict(kept))
    values = ring_of(lowest).by_powers(lowest, name) or []
    if all(isinstance(c, int | fmpq | Fraction) for c in values):
        roots: list[Any] = fmpq_poly(list(map(to_rational, values))).complex_roots()
        return any(z.imag.is_zero() and 0 < z.real < 1 for z, _ in roots)
    # With constants, the signs at many points have to tell.
    samples = (lowest.substitute({name: fmpq(i, 64)}) for i in range(1, 64))
    return len({ring_of(c).is_negative(c) if c else None for c in samples}) > 1


def _square_free(f: Series) -> list[Series]:
    """A square keeps its sign, so a rational function is taken apart."""
    settle(node := node_of(f))
    if node.degree is None or node.degree > 100 or (form := rational_form(node)) is None:
        return [f]
    if type(p := (top := form[0]).poly) is not ParamPoly:
        return [f]
    parts = (block(ParamPoly(q), 0, top.step) for q, _ in p.top.factor()[1])
    return [f, *(wrap(Known(part)) for part in parts)]


def varies_along(f: Series, name: str) -> bool:
    """Whether its first coefficient holds this parameter, other than as a factor."""
    head = run(first_terms(node_of(f), 16))
    if not head or name not in ring_of(head.lead).parameters(head.lead):
        return False
    powers = ring_of(head.lead).by_powers(head.lead, name)
    return powers is None or sum(map(bool, powers)) > 1


def changes_along(f: Series, name: str) -> bool:
    """Whether f is 0 strictly between the values 0 and 1 of this parameter."""
    return any(_changes(part, name) for part in _square_free(f))


def _changes(f: Series, name: str) -> bool:
    if not (head := run(first_terms(node_of(f), 16))):
        return False
    if name in ring_of(head.lead).parameters(head.lead) and _has_root_inside(own(head.lead), name):
        return True
    # A zero may also lie within x of an end.
    signs = set()
    for value in (0, fmpq(1, 1009), 1):
        with suppress(DomainError):
            if end := run(first_terms(node_of(substituted(f, {name: value})), 16)):
                signs.add(ring_of(end.lead).is_negative(end.lead))
    return len(signs) > 1
