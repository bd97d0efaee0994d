"""The sum of a series at a point: first that it converges, and then its value to enough digits."""

from collections.abc import Callable
from contextlib import suppress
from math import ceil, log2

from flint import acb, arb, fmpq

from fps.asymptotics.ball_numbers import BITS
from fps.asymptotics.precision import MOST_EXTRA_BITS, extra_bits
from fps.basics.budget import MILLION, NotApplicable, budget, failure, require
from fps.basics.exponents import INF
from fps.basics.flint_state import at_precision, call
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.leaves import Known
from fps.engine.reading import holds_symbols
from fps.engine.relations.attempts import first_of
from fps.errors import DomainError
from fps.rings import ring_of
from fps.rings.ring import Scalar
from fps.settings import check_number
from fps.values.evaluation import AtAPoint, ball_of
from fps.values.radius import check_convergence

# The work allowed for deciding convergence, and for the value. Each digit brings some more.
_CONVERGENCE_WORK, _VALUE_WORK, _WORK_OF_A_DIGIT = 12 * MILLION, 8 * MILLION, 20_000
# The first try has so many bits to spare, and the precision is doubled at most so often.
_GUARD_BITS, _DOUBLINGS = 48, 7
# After so many doublings, a ball around 0 that is narrow enough is taken for the answer.
_DOUBLINGS_FOR_ZERO = 3
# So many first terms are searched for parameters.
_SAMPLED = 16


def _enclosure(node: Node, at: Scalar, bits: int) -> acb:
    def by(method: Callable[[AtAPoint, Node], acb]) -> list[acb]:
        def evaluated() -> acb:
            return method(AtAPoint(ball_of(at), at if isinstance(at, fmpq) else None), node)

        for round_ in range(_DOUBLINGS + 1):
            ball = at_precision(evaluated, (bits + _GUARD_BITS) * 2**round_)
            is_zero = round_ >= _DOUBLINGS_FOR_ZERO and abs(ball) < arb(2) ** (-bits * 2)
            if ball.is_finite() and (ball.rel_accuracy_bits() >= bits or is_zero):
                return [ball]
            require(ball.is_finite() or node.degree or round_ < _DOUBLINGS_FOR_ZERO)
        raise NotApplicable

    # A part may be singular where the whole is not, as log(1 - x) is in (1 - x)*log(1 - x).
    return first_of(lambda: by(AtAPoint.__call__), lambda: by(AtAPoint.holonomic))[0]


def _is_real(node: Node) -> bool:
    """Whether its formula has only real numbers."""
    polynomials = (u.block.poly for u in walk(node) if isinstance(u, Known) and u.symbolic)
    values = (c for p in polynomials for c in ring_of(p).coefficients(p))
    listed = (u for u in walk(node) if u.symbolic and not u.children and not isinstance(u, Known))
    delegates = (u.delegate for u in walk(node) if u.delegate)
    return (
        not any(listed)
        and all(ball_of(c).imag.is_zero() for c in values)
        and all(map(_is_real, delegates))
    )


def _at_zero(node: Node) -> Scalar:
    if (terms := expand(node, 1)).start < 0:
        raise DomainError("the series has a pole at 0")
    return terms.coefficient(0)


def value(node: Node, at: Scalar, digits: int, written: str) -> arb | acb:
    """`written` is the point as it is shown in an error."""
    if not digits:
        raise DomainError("ask for at least one digit")
    check_number(400 * digits, "so many digits, at a hundred for each,")
    if node.order != INF:
        raise DomainError("a truncated series has no sum, since its other terms are unknown")
    p = expand(node, node.valuation_bound + _SAMPLED).poly if holds_symbols(node) else None
    if ring_of(at).parameters(at) or (p is not None and ring_of(p).parameters(p)):
        raise DomainError("a value needs numbers for all parameters; give those with subs")
    bits = ceil(digits * log2(10)) + 1

    def converges() -> None:
        height = min(at.height_bits(), MOST_EXTRA_BITS) if isinstance(at, fmpq) else 0
        with budget(_CONVERGENCE_WORK) as work, suppress(NotApplicable):
            return at_precision(
                lambda: check_convergence(node, lambda: ball_of(at), written),
                BITS + 2 * height + extra_bits(node),
            )
        unknown = f"fps cannot tell whether the series converges at {written}"
        raise failure(work, "a proof of convergence", f"{unknown}: it derives no law for its terms")

    def found() -> arb | acb:
        if not at:
            ball = at_precision(lambda: ball_of(_at_zero(node)), bits + _GUARD_BITS)
            return ball.real if ball.imag.is_zero() else ball
        converges()
        with budget(_VALUE_WORK + _WORK_OF_A_DIGIT * digits) as work, suppress(NotApplicable):
            ball, point = _enclosure(node, at, bits), ball_of(at)
            is_real = point.imag.is_zero() and (node.whole or point.real > 0)
            return (
                ball.real
                if ball.imag.is_zero() or (is_real and ball.imag.contains(0) and _is_real(node))
                else ball
            )
        no_method = f"the series converges at {written}, but fps has no method to enclose its sum"
        raise failure(work, "the value", no_method)

    return call(found, 64, 0)
