"""Constants as people write them."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import prod

from flint import fmpq, fmpq_mpoly, fmpz

from fps.basics.numbers import text
from fps.rings.constants.atoms import ATOMS
from fps.rings.parameters.poly import ParamPoly


def _raised(base: str, e: Fraction, enclosed: bool) -> str:
    if e == Fraction(1, 2):
        return f"sqrt({base})"
    base = base if enclosed or e == 1 and " " not in base else f"({base})"
    return base if e == 1 else f"{base}^{e}" if e.denominator == 1 else f"{base}^({e})"


def _monomial(names: Sequence[str], exponents: Sequence[int]) -> list[str]:
    """The roots of one thing are merged, and so are like roots of primes, and exponentials."""
    powers: dict[tuple[str, bool], Fraction] = defaultdict(Fraction)
    primes: dict[int, Fraction] = defaultdict(Fraction)
    arguments: dict[str, list[ParamPoly]] = defaultdict(list)
    unit = []
    for name, e in zip(names, exponents):
        if not e:
            continue
        if (atom := ATOMS.get(name)) is None:
            powers[name, True] += e
        elif atom.kind == "exp":
            arguments[str(atom.argument.bottom)].append(atom.argument * fmpq(e, atom.order))
        elif atom.kind != "root":
            powers["Pi" if atom.kind == "pi" else f"{atom.kind}({atom.argument})", True] += e
        elif atom.argument == -1:
            unit = ["I"]
        elif isinstance(prime := atom.argument.simplest(), fmpq):
            primes[int(prime.p)] += Fraction(e, atom.order)
        else:
            alone = len(atom.argument.top) == 1 and "*" not in str(atom.argument)
            powers[str(atom.argument), alone] += Fraction(e, atom.order)
    found = [
        _raised(text(prod(p for p in primes if primes[p] == e)), e, True)
        for e in sorted(set(primes.values()))
    ]
    found += [_raised(base, e, enclosed) for (base, enclosed), e in sorted(powers.items())]
    exponential = [f"exp({sum(alike[1:], alike[0])})" for alike in arguments.values()]
    return [*found, *unit, *exponential]


def _sum(p: fmpq_mpoly, less: Sequence[int]) -> str:
    parts = []
    for exponents, c in list(p.terms())[::-1]:
        factors = _monomial(p.context().names(), [int(e) - d for e, d in zip(exponents, less)])
        shown = [text(abs(c))] * (abs(c) != 1 or not factors) + factors
        parts.append((c < 0, "*".join(shown)))
    joined = "".join(f" {'-' if negative else '+'} {part}" for negative, part in parts)
    return "-" * (joined[1:2] == "-") + joined[3:] or "0"


def fraction(value: ParamPoly) -> tuple[str, str]:
    """A numerator and a denominator. Exponentials that are factors of the latter go above."""
    top, bottom = value.whole_parts()
    common: Sequence[int | fmpz] = bottom.term_content().monoms()[0]
    less = [
        int(e) if name in ATOMS and ATOMS[name].kind == "exp" else 0
        for name, e in zip(top.context().names(), common)
    ]
    sign = -1 if bottom.coeffs()[-1] < 0 else 1
    return _sum(sign * top, less), _sum(sign * bottom, less)


def whole(value: ParamPoly) -> str:
    top, bottom = fraction(value)
    if bottom == "1":
        return top
    above = f"({top})" if len(value.top) > 1 else top
    return f"{above}/({bottom})" if set(bottom) & set(" *") else f"{above}/{bottom}"
