"""Rational powers of a block, by named algorithms behind one dispatcher."""

from collections.abc import Callable

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.errors import DivisionByZero, DomainError, PrecisionError
from fps.kernels import newton, recurrence, switch
from fps.kernels.block import ONE, Block, block, unknown
from fps.kernels.exponents import INF, Exponent, checked, power_text, slots
from fps.kernels.growth import staged
from fps.kernels.parametric import ring_of, scalar_power
from fps.kernels.rationals import QQ
from fps.kernels.ring import Poly
from fps.kernels.switch import threshold


def gould(p: Poly, e: Exponent, length: int) -> Poly:
    """p^e for p(0) = 1, from n b(n) = sum over r >= 1 of ((e + 1) r - n) p(r) b(n - r)."""
    top, bottom = e.numerator, e.denominator
    ring = ring_of(p)
    if ring is QQ:
        weights = [
            fmpz_poly([-(top + bottom) * r, bottom]) * value
            for r, value in enumerate(p.numer().coeffs())
        ]
        return recurrence.unroll(weights, [fmpq(1)], length)
    base = [(r, value) for r, value in enumerate(ring.coefficients(p)) if r and value]
    found = [fmpq(1)]
    for n in range(1, length):
        parts = (a * found[n - r] * ((top + bottom) * r - bottom * n) for r, a in base if r <= n)
        found.append(sum(parts, fmpq()) / (bottom * n))
    return ring.build(found)


def binary(p: Poly, e: Exponent, length: int) -> Poly:
    """Repeated squaring, after the root or the inverse that the exponent calls for."""
    ring = ring_of(p)
    if e.denominator == 2 and ring is QQ:
        p = QQ.square_root(p, length, reciprocal=e < 0)
    elif e.denominator > 1:
        p = exp_log(p, e / abs(e.numerator), length)
    elif e < 0:
        p = ring.inverse(p, length)
    return newton.power(ring, p, abs(e.numerator), length)


def exp_log(p: Poly, e: Exponent, length: int) -> Poly:
    ring = ring_of(p)
    logarithm = ring.function("log", p, length) * fmpq(e.numerator, e.denominator)
    return ring.function("exp", logarithm, length)


METHODS: dict[str, Callable[[Poly, Exponent, int], Poly]] = {
    "gould": gould,
    "binary": binary,
    "exp-log": exp_log,
}


def choose(p: Poly, e: Exponent, length: int) -> str:
    """The fastest method. The cut-offs come from benchmarks/power_methods.py."""
    if ring_of(p) is QQ and switch.enabled() and e not in (-1, 2):
        if e.denominator > 1 or e < 0:
            pays = length >= threshold(64, 1) * len(p)
        else:
            pays = length >= threshold(90, 1) * len(p) and e >= threshold(16, 1) * len(p)
        if pays and len(p) <= 200 and QQ.height(p) <= 256:
            return "gould"
    if e.denominator > 2 or abs(e.numerator) > threshold(2**16, 5):
        return "exp-log"
    return "binary"


def power(base: Block, e: Exponent, n: Exponent, method: str = "auto") -> Block:
    """base^e below x^n. n may be INF only where the result is a polynomial or is truncated."""
    natural = e.denominator == 1 and e > 0
    if e == 0:
        return ONE
    if not base:
        if natural or (base.order == INF and e > 0):
            return unknown(checked(base.order * e))
        raise no_leading_term(base.order)
    if e == 1:
        return base.cut(n)
    start = checked(base.start * e)
    order = base.order - base.start + start
    if order != INF or (base.step and (not natural or base.last * e >= n)):
        order = min(order, n)
    if start >= min(order, n):
        return unknown(min(order, n))
    lead = base.lead
    factor = scalar_power(lead, e)
    length = (len(base.poly) - 1) * e + 1 if natural else INF
    if order != INF:
        length = min(length, slots(order - start, base.step))
    if length == 1 or not base.step:
        return block(fmpq_poly([1]) * factor, start, 0, order)
    p = base.poly.truncate(length)
    name = choose(p, e, length) if method == "auto" else method
    ring = ring_of(p)
    if name == "binary" and e.denominator == 1 and abs(e) <= 2:
        return block(binary(p, e, length), start, base.step, order)
    unit = p if lead == 1 else p / lead
    height = ring.height(unit) + abs(e.numerator).bit_length()
    result = staged(ring, lambda k: METHODS[name](unit.truncate(k), e, k), height, length)
    return block(result, start, base.step, order).scale(factor)


def no_leading_term(order: Exponent) -> DomainError | PrecisionError:
    """The error for a divisor or radicand that is zero, or zero as far as it is known."""
    if order == INF:
        return DivisionByZero("division by the zero series")
    return PrecisionError(
        f"the first nonzero term is needed, but the series is only known to be "
        f"O({power_text(order)}). Give more terms."
    )
