"""Values as balls. A parameter stands for one small positive number of no significance."""

from collections.abc import Callable
from math import ceil, floor, prod
from zlib import crc32

from flint import acb, arb, fmpq, fmpq_mpoly

from fps.basics.budget import require
from fps.basics.flint_state import at_precision
from fps.basics.numbers import brief
from fps.errors import UndecidableError
from fps.rings.constants.atoms import ATOMS, Atom
from fps.rings.parameters.poly import ParamPoly, bits_of

_METHODS = {"arcsin": "asin", "arctan": "atan", "Si": "si"}

# The precision starts with the first number of extra bits. Beyond the second, a value is given up.
_GUARD_BITS, _MOST_BITS = 64, 4096
# Each integer that may be a root is tried by itself.
_MOST_CANDIDATES = 2000


def _of_atom(atom: Atom, known: dict[str, acb]) -> acb:
    u = _ball(atom.argument, known)
    if atom.kind == "pi":
        return acb.pi()
    if atom.kind == "root":
        return u.sqrt() if atom.order == 2 else (u.log() / atom.order).exp()
    value: acb = getattr(u / atom.order, _METHODS.get(atom.kind, atom.kind))()
    return value


def _ball(value: ParamPoly, known: dict[str, acb]) -> acb:
    for name in value.parameters() - known.keys():
        sample = fmpq((ord(name[0]) << 32) + crc32(name.encode()), 2**46)
        known[name] = _of_atom(ATOMS[name], known) if name in ATOMS else acb(sample)
    names = value.top.context().names()

    def of(p: fmpq_mpoly) -> acb:
        powers = ([known[n] ** e for n, e in zip(names, m) if e] for m in p.monoms())
        return sum((prod(part, start=acb(c)) for part, c in zip(powers, p.coeffs())), acb())

    return of(value.top) / of(value.bottom)


def _refined(value: ParamPoly, enough: Callable[[acb], bool], bits: int = 0) -> acb | None:
    """A ball that is good enough, or None. Cancellation may cost a multiple of the height."""
    most = _MOST_BITS + 4 * (bits + max(bits_of(value.top), bits_of(value.bottom)))
    bits += _GUARD_BITS
    while True:
        if (ball := at_precision(lambda: _ball(value, {}), bits)).is_finite() and enough(ball):
            return ball
        if bits > most:
            return None
        bits *= 4


def _doubt(value: ParamPoly) -> UndecidableError:
    return UndecidableError(
        f"the constant {brief(value)} cannot be told from 0, and its form does not show that it is "
        "0. Simplify it by hand."
    )


def certified(value: ParamPoly) -> acb:
    """A ball that holds the value and not 0."""
    if (ball := _refined(value, lambda ball: not ball.contains(0))) is None:
        raise _doubt(value)
    return ball


def sign(value: ParamPoly) -> int:
    """The sign of a nonzero value, or 0 unless it is surely real."""
    ball = certified(value)
    return 0 if not ball.imag.is_zero() else 1 if ball.real > 0 else -1


def integers_near_roots(p: ParamPoly) -> range:
    """A range that holds all the integer roots of a polynomial in x, by Cauchy's bound."""
    *lower, lead = p.by_powers()
    lead.certify()

    def ends() -> tuple[arb, arb]:
        ratios = [_ball(c, {}) / _ball(lead, {}) for c in lower]
        if len(ratios) == 1:
            return -ratios[0].real.upper(), -ratios[0].real.lower()
        bound = 1 + max(ratio.abs_upper() for ratio in ratios)
        return -bound, bound

    low, high = at_precision(ends, _MOST_BITS)
    require(high - low < _MOST_CANDIDATES and abs(high) < 2**50)
    return range(floor(float(low)) - 1, ceil(float(high)) + 2)


def approximation(value: ParamPoly, bits: int) -> acb:
    """With so many bits correct in each part, but for a part that cannot be told from 0."""

    def accurate(ball: acb) -> bool:
        return min(ball.real.rel_accuracy_bits(), ball.imag.rel_accuracy_bits()) >= bits

    if (ball := _refined(value, accurate, bits)) is None:
        more = _MOST_BITS + bits
        if (ball := _refined(value, lambda z: z.rel_accuracy_bits() >= more, more)) is None:
            raise _doubt(value)
    return ball
