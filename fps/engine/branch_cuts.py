"""The side from which a series meets a branch cut, as x falls to 0 through positive values."""

from flint import acb, arb

from fps.basics.exponents import INF
from fps.basics.flint_state import at_precision
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.errors import UndecidableError
from fps.kernels.block import Block
from fps.rings.constants import numerics
from fps.rings.constants.atoms import held
from fps.rings.parameters.ring import own
from fps.rings.ring import Scalar

# So many terms are searched for one that leaves the cut.
_SEARCHED = 32

# A relative step this small changes a continuous function by far less than _JUMP, even at a
# square-root branch point. The working precision, in bits, resolves such a step.
_STEP, _JUMP, _PRECISION = 2.0**-80, 2.0**-20, 256

_BALLS = {
    "log": acb.log, "arcsin": acb.asin, "arctan": acb.atan, "arcsinh": acb.asinh,
    "arctanh": acb.atanh, "lambertw": acb.lambertw,
}  # fmt: skip


def _ball(c: Scalar) -> acb:
    return numerics.certified(own(c))


def _jumps(name: str, c: acb, direction: acb) -> bool:
    """Whether the principal value jumps as its argument leaves c in this direction."""

    def gap() -> arb:
        point = acb(*(part.mid() for part in (c.real, c.imag)))
        nearby = point + direction.mid() / abs(direction).mid() * abs(point).mid() * _STEP
        return abs(_BALLS[name](nearby.mid()) - _BALLS[name](point))

    return bool(at_precision(gap, _PRECISION) > _JUMP)


def leaves_by_the_far_side(name: str, u: Node, head: Block) -> bool:
    """Whether u starts on the cut of this function, and then runs to the side that the principal
    value is not continuous with. `head` has its first term."""
    if name not in _BALLS or not u.symbolic or not head:
        return False
    c = _ball(head.lead)
    across = acb(1) if name in ("arctan", "arcsinh") else acb(0, 1)
    if not (c / across).real.is_zero() or not any(_jumps(name, c, across * s) for s in (1, -1)):
        return False
    count = _SEARCHED
    if u.degree is not None and rational_form(u):
        count = max(count, 2 * int(u.degree) + 2)
    terms = expand(u, head.start + count * max(u.stride, 1))
    for _, value in terms.terms():
        if not (off := (_ball(value) / across).real).contains(0):
            return _jumps(name, c, across * off)
    if terms.order != INF and u.degree is None and across.real.is_zero() and _may_be_complex(u):
        raise UndecidableError(
            "this series starts on a branch cut, and its first terms do not show on which side of "
            "the cut it goes on"
        )
    return False


def _may_be_complex(root: Node) -> bool:
    given = (c for node in walk(root) if isinstance(node, Known) for _, c in node.block.terms())
    return any(any(held(own(c))) and not numerics.sign(own(c)) for c in given)
