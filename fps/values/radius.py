"""Whether a series converges at a point, from its form or else from the law of its terms."""

from collections.abc import Callable, Sequence
from math import lcm

from flint import acb, arb

from fps.asymptotics.ball_numbers import num
from fps.asymptotics.classes import Piece, class_laws
from fps.asymptotics.components import AsymptoticTerm, Scale, first_scale, known_terms
from fps.asymptotics.convergence import Convergence
from fps.asymptotics.exact_forms import expression
from fps.asymptotics.log_puiseux import ENDLESS, LogPuiseuxSeries
from fps.asymptotics.search import LawSearch
from fps.basics.budget import MILLION, NotApplicable, attempt, require
from fps.basics.flint_state import at_precision
from fps.engine.node import Node
from fps.errors import DomainError
from fps.expressions.domains import BallDomain
from fps.expressions.printer import text

# On the circle, so many terms of the law usually leave an error that converges absolutely.
_TERMS = 3
# A point counts as on the circle if it is so to this many bits, by an exact form of the radius.
_CIRCLE_BITS = 2**16

# It gives a ball at the working precision.
Point = Callable[[], acb]


def is_inside(node: Node, radius: arb) -> bool:
    """Whether its form shows that it converges a little beyond this radius."""
    wider = (radius * (1 + arb(2) ** -40)).upper()
    return bool(attempt(3 * MILLION, lambda: Convergence()(node, wider), essential=False))


def _growth(scale: Scale, point: Point) -> int:
    """1 if terms of this scale, times z^n, outgrow every power of n, and -1 if they fall so."""
    gap = scale.modulus.ball.real * abs(point()) - 1
    if not scale.factorial and gap.contains(0):
        if (form := scale.modulus.form) is None or "?" in text(exact := expression(form)):
            raise NotApplicable
        gap = at_precision(lambda: abs(BallDomain().value(exact) * point()) - 1, _CIRCLE_BITS)
    stretched = (scale.stretched[p].ball.real for p in sorted(scale.stretched, reverse=True))
    signs = [arb(scale.factorial), gap, *stretched]
    return next((1 if s > 0 else -1 for s in signs if not s.contains(0)), 0)


def _mean(term: AsymptoticTerm, z: acb) -> acb:
    """That of its coefficient times z^n over all n. Where it is 0, Dirichlet's test applies."""
    total = acb()
    for component in term.components:
        step, period = component.base.ball * z, len(component.pattern) or 1
        if (step**period).contains(1):
            values = (component.periodic_factor(r) * step**r for r in range(period))
            total += component.lead.ball * sum(values, acb()) / period
    return total


def _patterned(piece: Piece) -> Piece:
    """With its mask in the patterns of its components."""
    components = []
    for each in piece.components:
        period = lcm(len(piece.mask), len(each.pattern) or 1)
        own = each.pattern or (num(1),)
        pattern = (own[r % len(own)] * int(piece.mask[r % len(piece.mask)]) for r in range(period))
        components.append(each._replace(pattern=tuple(pattern)))
    return Piece(components)


def _fault(pieces: Sequence[Piece], point: Point) -> str:
    """Why the series diverges, or nothing if it converges."""
    components, z = [each for piece in pieces for each in _patterned(piece).components], point()
    for scale in (law.terms[0].scale for law in class_laws(pieces, 1) if law.terms):
        if scale.factorial > 0:
            return "its radius of convergence is 0"
        if (growth := _growth(scale, point)) > 0 or not (growth or scale.power.ball.real < 0):
            if (scale.modulus.ball.real * abs(z)).contains(1):
                return "its terms there do not tend to 0"
            radius = (1 / scale.modulus.ball.real).str(10, radius=False)
            return f"its radius of convergence is about {radius}"
    for term in known_terms(components)[0]:
        is_large = not _growth(term.scale, point) and not term.scale.power.ball.real < -1
        if is_large and not _mean(term, z).contains(0):
            return "its terms there fall no faster than 1/n"
    for each in components:
        if each.series.order < ENDLESS:
            error = first_scale(each._replace(series=LogPuiseuxSeries({}, each.series.order)))
            growth = _growth(error, point)
            require(growth < 0 or (not growth and error.power.ball.real < -1))
    return ""


def check_convergence(node: Node, point: Point, written: str | None) -> None:
    """It raises NotApplicable if it cannot tell, or if it diverges and the point is
    not `written`.
    """
    if is_inside(node, abs(point())):
        return
    answer = LawSearch(node, False, _TERMS).best(estimates=False)
    if answer is None or answer.pieces is None:
        raise NotApplicable
    if fault := _fault(answer.pieces, point):
        require(written)
        raise DomainError(f"the series diverges at {written}: {fault}")
