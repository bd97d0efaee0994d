"""Rational powers of a block, by named algorithms behind one dispatcher."""

from collections.abc import Callable
from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps import rings
from fps.basics import switch
from fps.basics.exponents import INF, Exponent, checked, power_text, slots
from fps.basics.switch import threshold
from fps.errors import DivisionByZero, DomainError, PrecisionError
from fps.kernels import newton, operations, unrolling
from fps.kernels.block import ONE, Block, block, unknown
from fps.rings import ring_of, scalar_power
from fps.rings.ring import Poly, Scalar
from fps.settings import check_count

# The cut-offs of `choose`, which come from benchmarks/power_methods.py. Beyond these exponents,
# exp-log beats squaring: for residues, and where coefficients grow.
_HIGH_FOR_RESIDUES, _HIGH = 200, 2**16
# For each term of the base, the recurrence pays from this length for a root or an inverse, and from
# this length and exponent for a natural power. For a binomial it pays beyond the last exponent.
_ROOT_LENGTH, _POWER_LENGTH, _POWER_EXPONENT, _BINOMIAL_EXPONENT = 64, 90, 16, 8
# It loses for a base with more terms or more bits than this.
_BASE_TERMS, _BASE_BITS = 200, 256


def gould_weights(p: fmpq_poly, e: Exponent) -> list[fmpz_poly]:
    top, bottom, values = e.numerator, e.denominator, p.numer().coeffs()
    return [fmpz_poly([-(top + bottom) * r, bottom]) * c for r, c in enumerate(values)]


def gould(p: Poly, e: Exponent, length: int) -> Poly:
    """p^e for p(0) = 1, from n b(n) = sum over r >= 1 of ((e + 1) r - n) p(r) b(n - r).

    This is J. C. P. Miller's recurrence; see Gould, "Coefficient identities for powers of Taylor
    and Dirichlet series", 1974.
    """
    top, bottom = e.numerator, e.denominator
    ring = ring_of(p)
    if isinstance(p, fmpq_poly) and len(p) == 2 and bottom == 1 == p.denom():
        b, terms = p[1].p, [fmpz(1)]
        for n in range(1, length):
            terms.append(terms[-1] * (b * (top + 1 - n)) // n)
        return fmpq_poly(fmpz_poly(terms))
    if isinstance(p, fmpq_poly):
        return unrolling.unroll(gould_weights(p, e), [fmpq(1)], length)
    base = [(r, value) for r, value in enumerate(ring.coefficients(p)) if r and value]
    values: list[Scalar] = [fmpq(1)]
    for n in range(1, length):
        parts = (a * values[n - r] * ((top + bottom) * r - bottom * n) for r, a in base if r <= n)
        values.append(sum(parts, fmpq()) / (bottom * n))
    return ring.build(values)


def binary(p: Poly, e: Exponent, length: int) -> Poly:
    """Repeated squaring, after the root or the inverse that the exponent calls for."""
    ring = ring_of(p)
    if e.denominator > 1:
        p = operations.root(p, Fraction(1 if e > 0 else -1, e.denominator), length)
    elif e < 0:
        # The inverse mostly has the larger coefficients, so it is taken last.
        return operations.inverse(newton.power(ring, p, -e.numerator, length), length)
    return newton.power(ring, p, abs(e.numerator), length)


def exp_log(p: Poly, e: Exponent, length: int) -> Poly:
    logarithm = operations.function("log", p, length) * fmpq(e.numerator, e.denominator)
    return operations.function("exp", logarithm, length)


METHODS: dict[str, Callable[[Poly, Exponent, int], Poly]] = {
    "gould": gould,
    "binary": binary,
    "exp-log": exp_log,
}


def choose(p: Poly, e: Exponent, length: int) -> str:
    """The name of the fastest method."""
    if not (ring := ring_of(p)).grows:
        # Every product costs the same here, and the logarithm and exponential about six.
        cheaper = max(abs(e.numerator), e.denominator**2) > threshold(_HIGH_FOR_RESIDUES, 5)
        possible = ring.is_unit(p[0]) and ring.inverts_up_to(length)
        return "exp-log" if cheaper and possible else "binary"
    if isinstance(p, fmpq_poly) and switch.enabled() and e not in (-1, 2):
        if e.denominator > 1 or e < 0:
            pays = length >= threshold(_ROOT_LENGTH, 1) * len(p)
        else:
            pays = length >= threshold(_POWER_LENGTH, 1) * len(p)
            pays = pays and e >= threshold(_POWER_EXPONENT, 1) * len(p)
        pays = pays or (
            len(p) == 2 and e.denominator == 1 and abs(e.numerator) > _BINOMIAL_EXPONENT
        )
        if pays and len(p) <= _BASE_TERMS and ring.height(p) <= _BASE_BITS:
            return "gould"
    if e.denominator > 2 or abs(e.numerator) > threshold(_HIGH, 5):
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
    lengths = [(len(base.poly) - 1) * e.numerator + 1] if natural else []
    if order != INF:
        lengths.append(slots(order - start, base.step))
    length = min(lengths, default=1)
    if length == 1 or not base.step:
        return block(rings.build([factor]), start, 0, order)
    check_count(length)
    p = base.poly.truncate(length)
    name = choose(p, e, length) if method == "auto" else method
    if name == "binary" and e.denominator == 1 and (-2 <= e <= 2 or not ring_of(p).grows):
        return block(binary(p, e, length), start, base.step, order)
    unit = p if lead == 1 else p / lead
    result = operations.guarded(
        lambda k: METHODS[name](unit.truncate(k), e, k),
        length,
        unit,
        extra_bits=abs(e.numerator).bit_length(),
        products=0,  # Each method pays for its own steps.
    )
    return block(result, start, base.step, order).scale(factor)


def no_leading_term(order: Exponent) -> DomainError | PrecisionError:
    """The error for a divisor or radicand that is zero, or zero as far as it is known."""
    if order == INF:
        return DivisionByZero("division by the zero series")
    return PrecisionError(
        f"the first nonzero term is needed, but the series is only known to be "
        f"O({power_text(order)}). Give more terms."
    )
