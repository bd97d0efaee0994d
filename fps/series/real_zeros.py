"""Whether a series vanishes as one parameter runs from 0 to 1.

x and the other parameters are taken to be small and positive, so the leading coefficient decides.
"""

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

# Guards on cost: the terms searched for a leading one, and the highest degree that is factored.
_SOUGHT, _FACTORED_DEGREE = 16, 100
# Signs are sampled at the ends of so many equal parts of [0, 1], and at one point close to 0.
_PARTS, _NEAR_ZERO = 64, fmpq(1, 1009)


def denominators(f: Series) -> list[Series]:
    """Polynomials whose zeros are the poles that f shows: all if it is rational, and else x = 0."""
    settle(node := node_of(f))
    has_pole = node.valuation_bound < 0 and (head := expand(node, 0)) and head.start <= -1
    factors = [x] if has_pole else []
    if (form := rational_form(node)) is not None and (bottom := form[1]).step:
        p = bottom.poly
        # A square keeps its sign, so it is taken apart where that is easy.
        parts = [q for q, _ in p.factor()[1]] if isinstance(p, fmpq_poly) else [p]
        factors += [wrap(Known(block(q, 0, bottom.step))) for q in parts]
    return factors


def _has_root_inside(p: ParamPoly, name: str) -> bool:
    """Whether p is 0 at a value of this parameter strictly between 0 and 1.

    The other parameters are small, so only the terms of least degree in them count.
    """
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
    samples = (lowest.substitute({name: fmpq(i, _PARTS)}) for i in range(1, _PARTS))
    return len({ring_of(c).is_negative(c) if c else None for c in samples}) > 1


def _square_free(f: Series) -> list[Series]:
    """f and, if it is rational, the factors of its numerator: a square hides a change of sign."""
    settle(node := node_of(f))
    if (
        node.degree is None
        or node.degree > _FACTORED_DEGREE
        or (form := rational_form(node)) is None
    ):
        return [f]
    if type(p := (top := form[0]).poly) is not ParamPoly:
        return [f]
    parts = (block(ParamPoly(q), 0, top.step) for q, _ in p.top.factor()[1])
    return [f, *(wrap(Known(part)) for part in parts)]


def varies_along(f: Series, name: str) -> bool:
    """Whether its first coefficient holds this parameter, other than as a factor."""
    head = run(first_terms(node_of(f), _SOUGHT))
    if not head or name not in ring_of(head.lead).parameters(head.lead):
        return False
    powers = ring_of(head.lead).by_powers(head.lead, name)
    return powers is None or sum(map(bool, powers)) > 1


def changes_along(f: Series, name: str) -> bool:
    """Whether f is 0 strictly between the values 0 and 1 of this parameter."""
    return any(_changes(part, name) for part in _square_free(f))


def _changes(f: Series, name: str) -> bool:
    if not (head := run(first_terms(node_of(f), _SOUGHT))):
        return False
    if name in ring_of(head.lead).parameters(head.lead) and _has_root_inside(own(head.lead), name):
        return True
    # A zero may also lie within x of an end.
    signs = set()
    for value in (0, _NEAR_ZERO, 1):
        with suppress(DomainError):
            if end := run(first_terms(node_of(substituted(f, {name: value})), _SOUGHT)):
                signs.add(ring_of(end.lead).is_negative(end.lead))
    return len(signs) > 1
