"""Series operations on the polynomials of any ring: its own method, or else a general one.

Each result has `length` terms, and is refused beforehand if it would be too large.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import isqrt

from flint import fmpq, fmpq_poly

from fps.basics.budget import current, spend_on_bits
from fps.basics.exponents import Exponent
from fps.basics.forecast import forecast
from fps.basics.switch import threshold
from fps.kernels import kinoshita_li, newton, paterson_stockmeyer
from fps.kernels.integer_exp import integer_exp
from fps.rings import ring_of
from fps.rings.ring import Poly, Ring
from fps.settings import check_memory, check_size

# Up to this length, no trial on a shorter start is worth making. So many terms test integrality.
_SHORT, _TRIAL = 64, 16
# An outer series of so few terms takes so few products that it needs no forecast.
_FEW_TERMS = 8
# Beyond this length Kinoshita and Li's method takes over, where coefficients do not grow.
_KINOSHITA_LI = 200


def guarded(
    operation: Callable[[int], Poly],
    length: int,
    *operands: Poly,
    extra_bits: int = 0,
    products: int = 4,
) -> Poly:
    """operation(length), unless shorter runs show that the result would be too large.

    Its cost is given in `products` of that length. Newton's iteration takes four.
    """
    ring = ring_of(*operands)
    height = sum(map(ring.height, operands)) + extra_bits
    if not ring.grows:
        check_size(length, ring.height(operands[0]))
        spend_on_bits(products * length * height)
        return operation(length)
    forecast(lambda stage: ring.size(operation(stage)), length, height)
    if products and current():
        # The result's size is taken to grow as that of a start does, which costs little to make.
        start = min(length, max(length // 8, 8))
        grown = ring.height(operation(start)) * length // start if length > _SHORT else 0
        spend_on_bits(products * length * (max(grown, height) + 64))
    return operation(length)


def inverse(p: Poly, length: int) -> Poly:
    """1/p, where p(0) is a unit."""
    return guarded(partial(newton.inverse, ring_of(p), p), length, p)


def divide(p: Poly, q: Poly, length: int) -> Poly:
    return guarded(partial(newton.divide, ring_of(p, q), p, q), length, p, q)


def root(p: Poly, e: Exponent, length: int) -> Poly:
    """p^e for e = ±1/q, where p(0) is 1."""
    return guarded(partial(_root, ring_of(p), p, e), length, p)


def _root(ring: Ring, p: Poly, e: Exponent, length: int) -> Poly:
    if e.denominator == 2 and (native := ring.square_root(p, length, e < 0)) is not None:
        return native
    if e == Fraction(1, 2):
        return newton.square_root(ring, p, length)
    reciprocal = newton.inverse_root(ring, p, e.denominator, length)
    return reciprocal if e < 0 else newton.inverse(ring, reciprocal, length)


def function(name: str, p: Poly, length: int) -> Poly:
    """An elementary function of p, where p(0) is 1 for log and 0 for the others."""
    # A trial on a few terms spares the long derivative of any other exponential.
    if name == "exp" and isinstance(p, fmpq_poly) and length > threshold(_SHORT):
        promising = integer_exp(_slope(p.truncate(_TRIAL)), _TRIAL)
        if promising and (whole := integer_exp(_slope(p), length)):
            return whole
    return guarded(partial(_function, ring_of(p), name, p), length, p)


def _slope(p: fmpq_poly) -> fmpq_poly:
    return p.derivative().left_shift(1)


def _function(ring: Ring, name: str, p: Poly, length: int) -> Poly:
    if (native := ring.function(name, p, length)) is not None:
        return native
    if name in ("exp", "log", "tan"):
        return {"exp": newton.exp, "log": newton.log, "tan": newton.tan}[name](ring, p, length)
    if name == "lambertw":
        return newton.lambertw(ring, p, length, partial(function, "exp"))
    if name in ("sec", "sech"):
        return inverse(function(name.replace("sec", "cos"), p, length), length)
    if name.startswith("arc"):
        square = ring.multiply(p, p, length) * (1 if name in ("arctan", "arcsinh") else -1) + 1
        below = square if "tan" in name else _root(ring, square, Fraction(1, 2), length)
        return newton.divide(ring, p.derivative(), below, length).truncate(length - 1).integral()
    if name in ("sin", "cos"):
        t = newton.tan(ring, p / fmpq(2), length)
        square = ring.multiply(t, t, length)
        return newton.divide(ring, t * 2 if name == "sin" else 1 - square, square + 1, length)
    up = newton.exp(ring, p, length)
    down = newton.inverse(ring, up, length)
    if name == "tanh":
        return newton.divide(ring, up - down, up + down, length)
    return (up - down if name == "sinh" else up + down) / fmpq(2)


def check_composition(ring: Ring, count: int, length: int) -> None:
    """Brent and Kung's method keeps a table of powers, for an outer series of so many terms."""
    if ring.grows:
        check_memory(64 * length * isqrt(min(count, length)), "this composition")


def compose(p: Poly, q: Poly, length: int) -> Poly:
    """p(q), where q(0) is 0."""
    ring = ring_of(p, q)
    if len(p) <= threshold(_FEW_TERMS, 3):
        return paterson_stockmeyer.compose(ring, p, q, length)
    check_composition(ring, len(p), length)
    return guarded(partial(_compose, ring, p, q), length, p, q, products=_baby_steps(len(p)))


def _baby_steps(count: int) -> int:
    """The products that a baby-step giant-step method takes for so many terms."""
    return 2 * isqrt(count) + 2


def _compose(ring: Ring, p: Poly, q: Poly, length: int) -> Poly:
    if (native := ring.compose(p, q, length)) is not None:
        return native
    if not ring.grows and min(len(p), length) > threshold(_KINOSHITA_LI, 4):
        return kinoshita_li.compose(ring, p, q, length)
    return paterson_stockmeyer.compose(ring, p, q, length)


def revert(p: Poly, length: int) -> Poly:
    """The compositional inverse of x + ..."""
    return guarded(partial(_revert, ring_of(p), p), length, p, products=_baby_steps(length))


def _revert(ring: Ring, p: Poly, length: int) -> Poly:
    if (native := ring.revert(p, length)) is not None:
        return native
    if not ring.grows and length > threshold(_KINOSHITA_LI, 4) and ring.inverts_up_to(length):
        raised = kinoshita_li.revert(ring, p, length)
        logarithm = newton.log(ring, raised, length - 1) / fmpq(1 - length)
        return newton.exp(ring, logarithm, length - 1).left_shift(1)
    return newton.revert(ring, p, length, partial(_compose, ring))
